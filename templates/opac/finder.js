// What site/search.js asks of a finder, answered by the service.
(() => {
  "use strict";
  const address = new URL("matches.json", document.currentScript.src);
  window.xrefgenFinder = {
    async find(q, limit) {
      const response = await fetch(`${address}?${new URLSearchParams({ q, limit })}`);
      if (!response.ok) throw response.status === 400 ? new RangeError() : new Error(response.statusText);
      return response.json();
    },
  };
})();
