// Type-ahead search. A classic script, because a page opened from disk may not load modules.
(() => {
  "use strict";
  const SHOWN = 12;
  const PAUSE = 120; // milliseconds
  const form = document.querySelector("form.search");
  if (!form) return;
  const input = form.querySelector("input");
  const list = form.querySelector("[role=listbox]");
  const status = form.querySelector("[role=status]");
  const words = form.dataset;
  const root = new URL(".", document.currentScript.src).href;
  const loading = new Map();
  const waiting = new Map();
  let rows = [];
  let chosen = -1;
  let latest = Promise.resolve();

  window.xrefgenSearch = (name, data) => waiting.get(name)?.(data);

  function load(name) {
    if (!loading.has(name)) {
      loading.set(name, new Promise((resolve, reject) => {
        const script = document.createElement("script");
        waiting.set(name, resolve);
        script.src = `${root}search/${name}.js`;
        script.onerror = () => { loading.delete(name); reject(new Error(name)); };
        document.head.append(script);
      }));
    }
    return loading.get(name);
  }

  // This must agree with search_form in xrefgen/index/normalise.py.
  function searchForm(text, letters) {
    const bare = text.normalize("NFKD").toLowerCase().replace(/[\p{M}\p{Cf}]/gu, "");
    const folded = Array.from(bare, (character) => letters[character] ?? character).join("");
    return folded.replace(/[^\p{L}\p{N}]+/gu, " ").trim();
  }

  async function find(text) {
    const { letters, starts, names } = await load("directory");
    const typed = searchForm(text, letters);
    const found = [];
    if (!typed) return found;
    const first = starts.findLastIndex((start) => start <= typed);
    for (let at = first; at < starts.length && found.length < SHOWN; at++) {
      if (at > first && !starts[at].startsWith(typed)) break;
      found.push(...(await load(names[at])).filter((row) => row[0].startsWith(typed)));
    }
    return found.slice(0, SHOWN);
  }

  function isolated(text, strong) {
    const heading = document.createElement("bdi");
    heading.textContent = text;
    if (strong) heading.style.fontWeight = "700";
    return heading;
  }

  function option([, heading, see, address], at) {
    const item = document.createElement("li");
    const values = { "{variant}": isolated(heading, false), "{heading}": isolated(see || heading, true) };
    item.append(...(see ? words.see : "{heading}").split(/(\{\w+\})/).map((part) => values[part] ?? part));
    item.id = `match-${at}`;
    item.setAttribute("role", "option");
    item.addEventListener("mousedown", (event) => event.preventDefault());
    item.addEventListener("click", () => go(address));
    return item;
  }

  function go(address) {
    show([], "");
    location.href = root + address;
  }

  function choose(at) {
    chosen = at;
    [...list.children].forEach((item, n) => item.setAttribute("aria-selected", n === at));
    if (at < 0) return input.removeAttribute("aria-activedescendant");
    input.setAttribute("aria-activedescendant", `match-${at}`);
    list.children[at].scrollIntoView({ block: "nearest" });
  }

  function show(found, message) {
    rows = found;
    list.replaceChildren(...rows.map(option));
    list.hidden = !rows.length;
    input.setAttribute("aria-expanded", rows.length > 0);
    status.textContent = rows.length ? words.matches.replace("{number}", rows.length) : message;
    status.classList.toggle("unmatched", !rows.length && message !== "");
    choose(-1);
  }

  function update() {
    const text = input.value;
    if (!text.trim()) return show([], "");
    const stillWanted = () => input.value === text;
    // The pause spares a quick typist a shard for every letter.
    const paused = new Promise((resolve) => setTimeout(resolve, PAUSE));
    latest = paused.then(() => stillWanted() && find(text)).then(
      (found) => found && stillWanted() && show(found, words.none),
      () => stillWanted() && show([], words.failed),
    );
  }

  input.addEventListener("input", update);
  input.addEventListener("focus", update);
  input.addEventListener("blur", () => show([], ""));
  input.addEventListener("keydown", (event) => {
    if (event.key === "Escape") {
      if (rows.length) event.preventDefault();
      show([], "");
    } else if (event.key === "ArrowDown" || event.key === "ArrowUp") {
      event.preventDefault();
      if (!rows.length) return update();
      choose(event.key === "ArrowDown" ? (chosen + 1) % rows.length : (Math.max(chosen, 0) + rows.length - 1) % rows.length);
    }
  });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    await latest;
    if (rows.length) go(rows[Math.max(chosen, 0)][3]);
  });

  form.hidden = false;
  const asked = new URLSearchParams(location.search).get("q");
  if (asked) {
    input.value = asked;
    input.focus();
    update();
  }
})();
