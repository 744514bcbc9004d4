// The search box and the page of results. A classic script, because a page opened from disk may
// not load modules. finder.js does the finding, and is loaded when it is first needed.
(() => {
  "use strict";
  const SUGGESTED = 10;
  const PAGE = 20;
  const PAUSE = 120; // milliseconds
  const words = {
{% for name in ("search_see", "matches", "nothing", "search_failed", "results", "corrected", "missed", "unfinished", "too_long", "more") %}
    {{ name }}: {{ words("site." ~ name) | tojson }},
{% endfor %}
    list: {{ words("punctuation.list") | tojson }},
  };
  const root = new URL(".", document.currentScript.src).href;
  const asked = new URLSearchParams(location.search);
  let loaded;

  function finder() {
    return (loaded ??= new Promise((resolve, reject) => {
      const script = element("script", { src: `${root}finder.js` });
      script.onload = () => resolve(window.xrefgenFinder);
      script.onerror = () => { loaded = null; reject(new Error("finder.js")); };
      document.head.append(script);
    }));
  }

  function element(name, properties, ...children) {
    const made = Object.assign(document.createElement(name), properties);
    made.append(...children);
    return made;
  }

  const filled = (text, values) => text.split(/\{(\w+)\}/).map((part, at) => (at % 2 ? values[part] : part));
  const marked = (way) => element("bdi", {}, ...way.map(([role, text]) => (role === "mark" ? element("mark", {}, text) : text)));
  const failure = (error) => (error instanceof RangeError ? words.too_long : words.search_failed);
  const resultsFor = (text) => `${root}search.html?q=${encodeURIComponent(text.toWellFormed?.() ?? text)}`;

  function suggest(form) {
    const input = form.querySelector("input");
    const list = form.querySelector("[role=listbox]");
    const status = form.querySelector("[role=status]");
    let shown = [];
    let chosen = -1;

    function option(result, at) {
      const way = marked(result.way);
      const targets = result.leads_to.map(([, text]) => text).join(words.list);
      const values = { variant: way, heading: element("b", {}, element("bdi", {}, targets)) };
      const parts = targets ? filled(words.search_see, values) : [element("b", {}, way)];
      const item = element("li", { id: `match-${at}` }, ...parts);
      item.setAttribute("role", "option");
      item.addEventListener("mousedown", (event) => event.preventDefault());
      item.addEventListener("click", () => go(root + result.link));
      return item;
    }

    function go(address) {
      show([], "");
      location.href = address;
    }

    function choose(at) {
      chosen = at;
      [...list.children].forEach((item, n) => item.setAttribute("aria-selected", n === at));
      if (at < 0) return input.removeAttribute("aria-activedescendant");
      input.setAttribute("aria-activedescendant", `match-${at}`);
      list.children[at].scrollIntoView({ block: "nearest" });
    }

    function show(results, message, isTold = !results.length) {
      shown = results;
      list.replaceChildren(...results.map(option));
      list.hidden = !results.length;
      input.setAttribute("aria-expanded", results.length > 0);
      status.textContent = message;
      status.classList.toggle("unmatched", isTold && message !== "");
      choose(-1);
    }

    async function update() {
      const text = input.value;
      const isWanted = () => input.value === text && document.activeElement === input;
      if (!text.trim()) return show([], "");
      // The pause spares a quick typist a search for every letter.
      await new Promise((resolve) => setTimeout(resolve, PAUSE));
      if (!isWanted()) return;
      try {
        const { results, corrected, unfinished } = await (await finder()).find(text, SUGGESTED);
        if (!isWanted()) return;
        if (corrected) show(results, filled(words.corrected, { query: text, corrected }).join(""), true);
        else if (results.length) show(results, filled(words.matches, { number: results.length }).join(""));
        else show([], unfinished ? words.unfinished : words.nothing);
      } catch (error) {
        if (isWanted()) show([], failure(error));
      }
    }

    input.addEventListener("input", () => { choose(-1); update(); });
    input.addEventListener("focus", update);
    input.addEventListener("blur", () => show([], ""));
    input.addEventListener("keydown", (event) => {
      if (event.key === "Escape") {
        if (shown.length) event.preventDefault();
        show([], "");
      } else if (event.key === "ArrowDown" || event.key === "ArrowUp") {
        event.preventDefault();
        if (!shown.length) return update();
        choose((event.key === "ArrowDown" ? chosen + 1 : Math.max(chosen, 0) + shown.length - 1) % shown.length);
      }
    });
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      if (input.value.trim()) go(chosen < 0 ? resultsFor(input.value) : root + shown[chosen].link);
    });
    input.value = asked.get("q") ?? asked.get("missed") ?? input.value;
    form.hidden = false;
  }

  // As search.html draws one on the live service.
  function item(result) {
    const className = result.established ? "established" : "variant";
    const link = element("a", { href: root + result.link, className }, marked(result.way));
    const targets = result.leads_to.flatMap(([, text, address]) => {
      const heading = element("bdi", {}, text);
      return [words.list, address ? element("a", { href: root + address }, heading) : heading];
    });
    const phrase = element("i", { className: "phrase" }, result.phrase);
    const leads = targets.length ? [element("p", {}, phrase, " ", ...targets.slice(1))] : [];
    return element("li", {}, link, " ", element("small", {}, result.kind), ...leads);
  }

  async function answer(place, query, pages) {
    const notice = (...parts) => element("p", { className: "notice" }, ...parts);
    try {
      const { find, pageFor } = await finder();
      const { results, corrected, unfinished } = await find(query, PAGE * pages + 1, pages);
      const page = !results.length && !unfinished && (await pageFor(query));
      if (page) return location.replace(`${root}${page}?missed=${encodeURIComponent(query)}`);
      const caption = filled(words.results, { query: corrected || query }).join("");
      const title = document.querySelector("h1");
      document.title = document.title.replace(title.textContent, () => caption);
      title.textContent = caption;
      const list = element("ol", { className: "results" }, ...results.slice(0, PAGE * pages).map(item));
      place.replaceChildren(...(corrected ? [notice(...filled(words.corrected, { query, corrected }))] : []), list);
      if (unfinished) place.append(notice(words.unfinished));
      if (unfinished || results.length > PAGE * pages) {
        const onclick = () => answer(place, query, pages + 1);
        place.append(element("p", { className: "pager" }, element("button", { onclick }, words.more)));
      }
      if (pages > 1) list.children[PAGE * (pages - 1)]?.firstChild.focus();
    } catch (error) {
      place.replaceChildren(notice(failure(error)));
    }
  }

  async function land(query) {
    const { formOf } = await finder();
    const entries = [...document.querySelectorAll(".entry")];
    const form = await formOf(query);
    const forms = await Promise.all(entries.map((entry) => formOf(entry.querySelector("dt").textContent)));
    const next = entries[forms.findIndex((each) => each >= form)];
    const notice = element("p", { className: "missed", id: "missed" }, ...filled(words.missed, { query }));
    if (next) next.before(notice);
    else entries.at(-1)?.after(notice);
    notice.scrollIntoView();
  }

  const form = document.querySelector("form.search");
  const place = document.getElementById("results");
  const query = asked.get("q")?.trim();
  if (form) suggest(form);
  if (query && place) answer(place, query, 1);
  else if (query && !document.querySelector(".results, .notice")) location.replace(resultsFor(query));
  if (asked.get("missed") && !document.getElementById("missed")) land(asked.get("missed"));
})();
