// Defines <xrefgen-suggestions>, which shows the see and see also references for the query on a
// catalogue's page of results.
(() => {
  "use strict";
  const TAG_NAME = "xrefgen-suggestions";
  const MAX_ENTRIES = 3;
  const MAX_HEADINGS = 8; // in a reference
  const POLL_INTERVAL = 500; // milliseconds
  const REQUEST_TIMEOUT = 5000; // milliseconds
  const DEFAULT_LABEL = {{ words("text.references") | tojson }};
  const NEAR_LABEL = {{ words("site.near_matches") | tojson }};
  const STYLE = `
    :host { display: block; }
    aside {
      margin: var(--xrefgen-margin, 0 0 1rem); padding: var(--xrefgen-padding, 0.6rem 1rem);
      border-inline-start: 4px solid var(--xrefgen-accent, #7a2420); border-radius: var(--xrefgen-radius, 0.2rem);
      background: var(--xrefgen-background, #8881); color: var(--xrefgen-color, inherit); font: var(--xrefgen-font, inherit);
    }
    p { margin: 0 0 0.2em; font-style: italic; }
    dl { margin: 0; }
    dt { font-weight: 600; }
    dd { margin: 0; padding-inline-start: 1.2em; }
    dd + dt { margin-block-start: 0.4em; }
    a { color: var(--xrefgen-link, LinkText); }`;
  const script = document.currentScript;
  const searchAddress = new URL("api/search", script.src);

  // Creates an element with these properties and children.
  function element(name, properties, ...children) {
    const created = Object.assign(document.createElement(name), properties);
    created.append(...children);
    return created;
  }

  // Shows the references for the page's query, and follows that query as it changes.
  class Suggestions extends HTMLElement {
    static observedAttributes = ["query"];
    #shadow = this.attachShadow({ mode: "open" });
    #lastQuery;
    #pollTimer;

    // Starts to watch the query, when the element is put on a page.
    connectedCallback() {
      const sheet = new CSSStyleSheet();
      sheet.replaceSync(STYLE);
      this.#shadow.adoptedStyleSheets = [sheet];
      // Some catalogues change their address without loading a page, and no event tells of it.
      this.#pollTimer = setInterval(() => this.#update(), POLL_INTERVAL);
      this.#update();
    }

    // Stops watching, when the element is taken off the page.
    disconnectedCallback() {
      clearInterval(this.#pollTimer);
    }

    // Follows a change of the `query` attribute.
    attributeChangedCallback() {
      if (this.isConnected) this.#update();
    }

    // Returns an option from this element's attribute, or else from the script's data- attribute.
    #option(name) {
      return this.getAttribute(name) ?? script.dataset[name];
    }

    // Returns the name of the parameter that holds the query in the catalogue's addresses.
    #queryParameter() {
      return this.#option("param") ?? "q";
    }

    // Returns the reader's query, without whatever the `strip` option matches.
    #currentQuery() {
      const typed = this.getAttribute("query") ?? new URLSearchParams(location.search).get(this.#queryParameter()) ?? "";
      return typed.replace(new RegExp(this.#option("strip") ?? "^"), "").trim();
    }

    // Renders a heading as a link to the catalogue's search for it, if that is a web address.
    #renderLink(heading) {
      const pattern = this.#option("search") ?? `?${this.#queryParameter()}={heading}`;
      const address = new URL(pattern.replaceAll("{heading}", encodeURIComponent(heading)), location.href);
      const text = element("bdi", {}, heading);
      return /^https?:$/.test(address.protocol) ? element("a", { href: address }, text) : text;
    }

    // Renders a reference as it is worded, with its headings linked.
    #renderReference({ text, to: headings, phrase }) {
      const parts = [];
      let position = 0; // in the text, up to which it has been rendered
      if (phrase && text.startsWith(phrase)) {
        parts.push(element("i", {}, phrase));
        position = phrase.length;
      }
      for (const heading of headings.slice(0, MAX_HEADINGS)) {
        const headingStart = text.indexOf(heading, position);
        parts.push(text.slice(position, headingStart), this.#renderLink(heading));
        position = headingStart + heading.length;
      }
      parts.push(headings.length > MAX_HEADINGS ? " …" : text.slice(position));
      return element("dd", {}, ...parts);
    }

    // Renders an entry and its references, or nothing if it would tell the reader nothing new.
    #renderEntry({ heading, description, matched, references, established }, differsFromQuery) {
      const withHeadings = references.filter(({ type, to }) => type !== "note" && to.length);
      if (!withHeadings.length && !differsFromQuery && matched === heading) return [];
      const term = established ? this.#renderLink(heading) : element("bdi", {}, heading);
      const described = description ? [" — ", element("bdi", {}, description)] : [];
      const details = withHeadings.map((reference) => this.#renderReference(reference));
      // In a valid list, every term has a description.
      return [element("dt", {}, term, ...described), ...(details.length ? details : [element("dd", {})])];
    }

    // Asks the service for the entries that match a query.
    async #search(query) {
      const parameters = new URLSearchParams({ q: query, limit: MAX_ENTRIES });
      for (const name of ["lang", "phrases", "kind", "vocabulary"]) {
        if (this.#option(name)) parameters.set(name, this.#option(name));
      }
      const response = await fetch(`${searchAddress}?${parameters}`, { credentials: "omit", signal: AbortSignal.timeout(REQUEST_TIMEOUT) });
      return response.json();
    }

    // Shows the references for the query, if it has changed.
    async #update() {
      const query = this.#currentQuery();
      if (query === this.#lastQuery) return;
      this.#lastQuery = query;
      this.#shadow.replaceChildren();
      if (!query) return;
      try {
        const { results, near, corrected } = await this.#search(query);
        // This stands on someone else's page, so it offers a guess only if it is a good one.
        const isNear = !results.length;
        const entries = isNear ? near.filter((entry) => entry.very_close) : results;
        const items = entries.flatMap((entry) => this.#renderEntry(entry, isNear || Boolean(corrected)));
        if (!items.length || query !== this.#lastQuery) return;
        const ariaLabel = this.#option("label") ?? DEFAULT_LABEL;
        const caption = isNear ? [element("p", {}, this.#option("near") ?? NEAR_LABEL)] : [];
        this.#shadow.replaceChildren(element("aside", { ariaLabel }, ...caption, element("dl", {}, ...items)));
      } catch {
        // The catalogue's page is whole without it.
      }
    }
  }

  // Puts the element at the start of what a selector finds, unless the page has one.
  function insertInto(selector) {
    if (document.querySelector(TAG_NAME)) return;
    document.querySelector(selector)?.prepend(document.createElement(TAG_NAME));
  }

  // Puts the element on the page, unless the catalogue does that itself.
  function insertElement() {
    if (document.querySelector(TAG_NAME) || "manual" in script.dataset) return;
    const selector = script.dataset.into;
    if (selector) {
      insertInto(selector);
      // Some catalogues render their page later, and render it anew.
      setInterval(() => insertInto(selector), POLL_INTERVAL);
    } else if (document.body.contains(script)) {
      script.after(document.createElement(TAG_NAME));
    } else {
      const container = document.querySelector("main") ?? document.body;
      container.prepend(document.createElement(TAG_NAME));
    }
  }

  if (!customElements.get(TAG_NAME)) customElements.define(TAG_NAME, Suggestions);
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", insertElement);
  else insertElement();
})();
