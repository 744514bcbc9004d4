// <xrefgen-suggestions>: see and see also references for the query on a catalogue's results page.
(() => {
  "use strict";
  const NAME = "xrefgen-suggestions";
  const ENTRIES = 3;
  const HEADINGS = 8; // in a reference
  const STYLE = `
    :host { display: block; }
    aside {
      margin: var(--xrefgen-margin, 0 0 1rem); padding: var(--xrefgen-padding, 0.6rem 1rem);
      border-inline-start: 4px solid var(--xrefgen-accent, #7a2420); border-radius: var(--xrefgen-radius, 0.2rem);
      background: var(--xrefgen-background, #8881); color: var(--xrefgen-color, inherit); font: var(--xrefgen-font, inherit);
    }
    dl { margin: 0; }
    dt { font-weight: 600; }
    dd { margin: 0; padding-inline-start: 1.2em; }
    dd + dt { margin-block-start: 0.4em; }
    a { color: var(--xrefgen-link, LinkText); }`;
  const script = document.currentScript;
  const service = new URL("api/search", script.src);

  function element(name, properties, ...children) {
    const made = Object.assign(document.createElement(name), properties);
    made.append(...children);
    return made;
  }

  class Suggestions extends HTMLElement {
    static observedAttributes = ["query"];
    #root = this.attachShadow({ mode: "open" });
    #asked;
    #timer;

    #option(name) {
      return this.getAttribute(name) ?? script.dataset[name];
    }

    connectedCallback() {
      const sheet = new CSSStyleSheet();
      sheet.replaceSync(STYLE);
      this.#root.adoptedStyleSheets = [sheet];
      // Some catalogues change their address without loading a page, and no event tells of it.
      this.#timer = setInterval(() => this.#update(), 500);
      this.#update();
    }

    disconnectedCallback() {
      clearInterval(this.#timer);
    }

    attributeChangedCallback() {
      if (this.isConnected) this.#update();
    }

    #link(heading) {
      const search = this.#option("search") ?? `?${this.#option("param") ?? "q"}={heading}`;
      const address = new URL(search.replaceAll("{heading}", encodeURIComponent(heading)), location.href);
      const text = element("bdi", {}, heading);
      return /^https?:$/.test(address.protocol) ? element("a", { href: address }, text) : text;
    }

    // The reference as it is worded, with its headings linked.
    #reference({ text, to, phrase }) {
      const parts = [];
      let from = phrase && text.startsWith(phrase) ? phrase.length : 0;
      if (from) parts.push(element("i", {}, phrase));
      for (const heading of to.slice(0, HEADINGS)) {
        const at = text.indexOf(heading, from);
        parts.push(text.slice(from, at), this.#link(heading));
        from = at + heading.length;
      }
      return element("dd", {}, ...parts, to.length > HEADINGS ? " …" : text.slice(from));
    }

    #entry({ heading, matched, references, established }, isNews) {
      const shown = references.filter(({ type, to }) => type !== "note" && to.length);
      const name = established ? this.#link(heading) : element("bdi", {}, heading);
      if (!shown.length && !isNews && matched === heading) return [];
      return [element("dt", {}, name), ...shown.map((each) => this.#reference(each))];
    }

    async #update() {
      const typed = this.getAttribute("query") ?? new URLSearchParams(location.search).get(this.#option("param") ?? "q") ?? "";
      const query = typed.replace(new RegExp(this.#option("strip") ?? "^"), "").trim();
      if (query === this.#asked) return;
      this.#asked = query;
      this.#root.replaceChildren();
      if (!query) return;
      const parameters = new URLSearchParams({ q: query, limit: ENTRIES });
      for (const name of ["lang", "phrases", "kind"]) if (this.#option(name)) parameters.set(name, this.#option(name));
      try {
        const response = await fetch(`${service}?${parameters}`, { credentials: "omit", signal: AbortSignal.timeout(5000) });
        const { results, corrected } = await response.json();
        const entries = results.flatMap((each) => this.#entry(each, corrected));
        const ariaLabel = this.#option("label") ?? {{ words("text.references") | tojson }};
        if (entries.length && query === this.#asked) this.#root.replaceChildren(element("aside", { ariaLabel }, element("dl", {}, ...entries)));
      } catch {
        // The catalogue's page is whole without it.
      }
    }
  }

  function place() {
    if (document.querySelector(NAME) || "manual" in script.dataset) return;
    const { into } = script.dataset;
    if (into) {
      // Some catalogues draw their page later, and draw it anew.
      const put = () => document.querySelector(NAME) ?? document.querySelector(into)?.prepend(document.createElement(NAME));
      put();
      setInterval(put, 500);
    } else if (document.body.contains(script)) script.after(document.createElement(NAME));
    else (document.querySelector("main") ?? document.body).prepend(document.createElement(NAME));
  }

  if (!customElements.get(NAME)) customElements.define(NAME, Suggestions);
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", place);
  else place();
})();
