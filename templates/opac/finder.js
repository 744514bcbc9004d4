// Stands in for site/finder.js on the live service, by passing each search to the server.
(() => {
  "use strict";
  const matchesAddress = new URL("matches.json", document.currentScript.src);

  // Searches for what was typed. It throws RangeError if the query is too long.
  async function find(typed, limit) {
    const response = await fetch(`${matchesAddress}?${new URLSearchParams({ q: typed, limit })}`);
    if (response.status === 400) throw new RangeError();
    if (!response.ok) throw new Error(response.statusText);
    return response.json();
  }

  window.xrefgenFinder = { find };
})();
