// Runs the search box and the page of results. It is a classic script, because a page opened from
// disk may not load modules. finder.js does the searching, and is loaded when it is first needed.
(() => {
  "use strict";
  const MAX_SUGGESTIONS = 10;
  const RESULTS_PER_PAGE = 20;
  const MAX_COUNTED = {{ most_counted }}; // matches
  const MAX_PAGES = 50;
  const TYPING_PAUSE = 120; // milliseconds
  const NO_SELECTION = -1;
  const FILTER_NAMES = ["kind", "vocabulary"];
  const messages = {
{% for name in ("searching", "total", "filtered", "unfiltered", "matches", "nothing", "search_failed", "results", "corrected", "missed", "unfinished", "too_long", "more", "near_matches", "no_results", "place") %}
    {{ name }}: {{ words("site." ~ name) | tojson }},
{% endfor %}
    list_separator: {{ words("punctuation.list") | tojson }},
  };
  const siteRoot = new URL(".", document.currentScript.src).href;
  const parameters = new URLSearchParams(location.search);
  let finderPromise;

  // Loads finder.js, once, and resolves to what it offers.
  function loadFinder() {
    finderPromise ??= new Promise((resolve, reject) => {
      const script = element("script", { src: `${siteRoot}finder.js` });
      script.onload = () => resolve(window.xrefgenFinder);
      script.onerror = () => {
        finderPromise = null; // so that the next search tries again
        reject(new Error("finder.js"));
      };
      document.head.append(script);
    });
    return finderPromise;
  }

  // Creates an element with these properties and children.
  function element(name, properties, ...children) {
    const created = Object.assign(document.createElement(name), properties);
    created.append(...children);
    return created;
  }

  // Returns a message's parts, with a value, which may be an element, in place of each {name}.
  function fillMessage(message, values) {
    // Splitting at a group puts the names at the odd positions.
    return message.split(/\{(\w+)\}/).map((part, position) => (position % 2 ? values[part] : part));
  }

  // Renders the text that matched, with the query's words marked.
  function renderMatchedText(result) {
    const parts = result.matchedSpans.map(({ role, text }) => (role === "mark" ? element("mark", {}, text) : text));
    return element("bdi", {}, ...parts);
  }

  // Renders the few words that say who or what a result is.
  function renderDescription({ description }) {
    return element("span", { className: "description", dir: "auto" }, description);
  }

  // Returns what to tell the reader of a search that threw.
  function errorMessage(error) {
    return error instanceof RangeError ? messages.too_long : messages.search_failed;
  }

  // Returns the kind and the vocabulary that the page's address narrows the search to.
  function chosenFilters() {
    return Object.fromEntries(FILTER_NAMES.map((name) => [name, parameters.get(name)]).filter(([, value]) => value));
  }

  // Returns the address of a query's page of results.
  function resultsAddress(query, filters = chosenFilters()) {
    const narrowing = String(new URLSearchParams(filters));
    return `${siteRoot}search.html?q=${encodeURIComponent(query.toWellFormed?.() ?? query)}${narrowing && `&${narrowing}`}`;
  }

  // ---- The search box

  // Makes the search box suggest headings as the reader types.
  function setUpSearchBox(form) {
    const input = form.querySelector("input");
    const listbox = form.querySelector("[role=listbox]");
    const status = form.querySelector("[role=status]");
    let suggestions = [];
    let selected = NO_SELECTION;

    // Renders one suggestion as an option of the list.
    function renderOption(result, position) {
      const option = element("li", { id: `match-${position}` });
      const matched = renderMatchedText(result);
      const targets = result.targets.map(({ text }) => text).join(messages.list_separator);
      if (targets) {
        const heading = element("b", {}, element("bdi", {}, targets));
        option.append(matched, " ", element("i", { className: "phrase" }, result.phrase), " ", heading);
      } else {
        option.append(element("b", {}, matched));
      }
      if (result.description) option.append(renderDescription(result));
      option.setAttribute("role", "option");
      // The box must keep the focus, or the list would close before the click.
      option.addEventListener("mousedown", (event) => event.preventDefault());
      option.addEventListener("click", () => goTo(siteRoot + result.link));
      return option;
    }

    // Closes the list and opens a page.
    function goTo(address) {
      closeList();
      location.href = address;
    }

    // Selects the suggestion at a position, or none.
    function select(position) {
      selected = position;
      [...listbox.children].forEach((option, index) => option.setAttribute("aria-selected", index === position));
      if (position === NO_SELECTION) {
        input.removeAttribute("aria-activedescendant");
      } else {
        input.setAttribute("aria-activedescendant", `match-${position}`);
        listbox.children[position].scrollIntoView({ block: "nearest" });
      }
    }

    // Shows suggestions and a message. The message is for screen readers alone unless it is visible.
    function show({ results = [], message = "", isMessageVisible = false }) {
      suggestions = results;
      listbox.replaceChildren(...results.map(renderOption));
      listbox.hidden = !results.length;
      input.setAttribute("aria-expanded", results.length > 0);
      status.textContent = message;
      status.classList.toggle("unmatched", isMessageVisible && message !== "");
      select(NO_SELECTION);
    }

    // Takes away the suggestions and the message.
    function closeList() {
      show({});
    }

    // Searches for what is in the box, and shows the outcome unless the reader has moved on.
    async function updateSuggestions() {
      const query = input.value;
      const isStillWanted = () => input.value === query && document.activeElement === input;
      if (!query.trim()) {
        closeList();
        return;
      }
      // The pause spares a quick typist a search for every letter.
      await new Promise((resolve) => setTimeout(resolve, TYPING_PAUSE));
      if (!isStillWanted()) return;
      try {
        const finder = await loadFinder();
        const { results, near, corrected, unfinished } = await finder.find(query, MAX_SUGGESTIONS, 1, { isSuggestion: true });
        if (!isStillWanted()) return;
        if (corrected) {
          show({ results, message: fillMessage(messages.corrected, { query, corrected }).join(""), isMessageVisible: true });
        } else if (results.length) {
          show({ results, message: fillMessage(messages.matches, { number: results.length }).join("") });
        } else if (near.length) {
          show({ results: near, message: messages.near_matches, isMessageVisible: true });
        } else {
          show({ message: unfinished ? messages.unfinished : messages.nothing, isMessageVisible: true });
        }
      } catch (error) {
        if (isStillWanted()) show({ message: errorMessage(error), isMessageVisible: true });
      }
    }

    // Closes the list on Escape, and opens it or moves round it on the arrow keys.
    function handleKey(event) {
      if (event.key === "Escape") {
        if (suggestions.length) event.preventDefault();
        closeList();
      } else if (event.key === "ArrowDown" || event.key === "ArrowUp") {
        event.preventDefault();
        if (!suggestions.length) updateSuggestions();
        else if (event.key === "ArrowDown") select((selected + 1) % suggestions.length);
        else select(selected > 0 ? selected - 1 : suggestions.length - 1);
      }
    }

    input.addEventListener("input", () => {
      select(NO_SELECTION);
      updateSuggestions();
    });
    input.addEventListener("focus", updateSuggestions);
    input.addEventListener("blur", closeList);
    input.addEventListener("keydown", handleKey);
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      if (!input.value.trim()) return;
      goTo(selected === NO_SELECTION ? resultsAddress(input.value) : siteRoot + suggestions[selected].link);
    });
    input.value = parameters.get("q") ?? parameters.get("missed") ?? input.value;
  }

  // ---- The page of results

  // Renders one result, as search.html does on the live service.
  function renderResult(result) {
    const className = result.established ? "established" : "variant";
    const link = element("a", { href: siteRoot + result.link, className }, renderMatchedText(result));
    const item = element("li", {}, link, " ", element("small", {}, result.kind));
    if (result.targets.length) item.append(renderReference(result));
    if (result.description) item.append(renderDescription(result));
    return item;
  }

  // Renders the phrase and the headings that a result sends the reader to.
  function renderReference({ phrase, targets }) {
    const paragraph = element("p", {}, element("i", { className: "phrase" }, phrase), " ");
    targets.forEach(({ text, address }, position) => {
      if (position > 0) paragraph.append(messages.list_separator);
      const heading = element("bdi", {}, text);
      paragraph.append(address ? element("a", { href: siteRoot + address }, heading) : heading);
    });
    return paragraph;
  }

  // Renders a paragraph that tells the reader something about the search.
  function renderNotice(...parts) {
    return element("p", { className: "notice" }, ...parts);
  }

  // Replaces the page's heading, both on the page and in its title.
  function setPageHeading(text) {
    const heading = document.querySelector("h1");
    document.title = document.title.replace(heading.textContent, () => text);
    heading.textContent = text;
  }

  // Renders the near matches under their label.
  function renderNearMatches(near) {
    const list = element("ul", { className: "results near" }, ...near.map(renderResult));
    list.setAttribute("aria-labelledby", "near");
    return [element("h2", { id: "near" }, messages.near_matches), list];
  }

  // Renders the notice that nothing matches, with a link to where the query would file.
  function renderNoResults(query, place) {
    const link = place ? [" ", element("a", { href: place }, messages.place)] : [];
    return renderNotice(...fillMessage(messages.no_results, { query }), ...link);
  }

  // Returns the address of the place where a query would file, or "" on a site with no headings.
  async function placeInAlphabet(query) {
    const finder = await loadFinder();
    const browsePage = await finder.pageFor(query);
    return browsePage ? `${siteRoot}${browsePage}?missed=${encodeURIComponent(query)}` : "";
  }

  // Shows the form that narrows the search, if the page has one, set as the address has it.
  function showFilters(query, filters) {
    const form = document.querySelector("form.filters");
    if (!form?.hidden) return;
    form.elements.q.value = query;
    for (const select of form.querySelectorAll("select")) {
      const chosen = filters[select.name] ?? "";
      // A value that the address asks for is always an option, so that the reader can undo it.
      if (![...select.options].some(({ value }) => value === chosen)) select.append(new Option(chosen, chosen));
      select.value = chosen;
    }
    form.hidden = false;
  }

  // Returns the number of an answer's matches, with "+" if there may be more.
  function countText({ results, unfinished }, counted) {
    return results.length > counted ? `${counted}+` : results.length + (unfinished ? "+" : "");
  }

  // Returns a notice of the matches that the filters hide, if they hide all.
  async function renderHiddenMatches(query) {
    const finder = await loadFinder();
    const unfiltered = await finder.find(query, MAX_COUNTED + 1, 1, { isSuggestion: true });
    if (unfiltered.corrected || !unfiltered.results.length) return null;
    const link = element("a", { href: resultsAddress(query, {}) }, messages.unfiltered);
    return renderNotice(...fillMessage(messages.filtered, { query, number: countText(unfiltered, MAX_COUNTED) }), " ", link);
  }

  // The page of results on a static site. It grows by a page at a time.
  class ResultsPage {
    constructor(container, query) {
      this.query = query;
      this.filters = chosenFilters();
      this.isNarrowed = Object.keys(this.filters).length > 0;
      this.results = element("div");
      this.status = element("div");
      this.pager = element("p", { className: "pager", hidden: true });
      container.replaceChildren(this.results, this.status, this.pager);
    }

    // Says something below the results, or nothing.
    say(text) {
      this.status.replaceChildren(...(text ? [renderNotice(text)] : []));
    }

    // Shows so many pages. If that fails, what is shown stays, and the reader can ask again.
    async show(pageCount) {
      this.say(messages.searching);
      try {
        await this.search(pageCount);
      } catch (error) {
        this.say(errorMessage(error));
      }
    }

    // Shows an answer's matches, or the notice that stands in their place.
    draw({ results, corrected }, limit, notice) {
      const { query } = this;
      setPageHeading(fillMessage(messages.results, { query: (!notice && corrected) || query }).join(""));
      showFilters(query, this.filters);
      this.total = element("p", { className: "total" });
      this.list = element("ol", { className: "results" }, ...results.slice(0, limit).map(renderResult));
      this.results.replaceChildren(...(notice ? [notice] : [this.total, this.list]));
      if (corrected && !notice) this.results.prepend(renderNotice(...fillMessage(messages.corrected, { query, corrected })));
    }

    // Says how many of an answer's matches are shown.
    drawTotal(answer, counted) {
      const last = this.list.children.length;
      if (last) this.total.replaceChildren(...fillMessage(messages.total, { first: 1, last, total: countText(answer, counted) }));
    }

    // Searches and draws. With no match, not even a near one, it goes to where the query would file.
    async search(pageCount) {
      const { query, filters } = this;
      const limit = RESULTS_PER_PAGE * pageCount;
      const finder = await loadFinder();
      const onMatches = (early) => {
        const mayBeHidden = this.isNarrowed && (early.corrected || !early.results.length);
        if (mayBeHidden || early.unfinished || this.pager.contains(document.activeElement)) return;
        this.draw(early, limit, early.results.length ? null : renderNoResults(query, ""));
      };
      // One more result than is shown tells whether there are more.
      const answer = await finder.find(query, limit + 1, pageCount, { ...filters, onMatches });
      const { results, near, corrected, unfinished } = answer;
      let notice = this.isNarrowed && (corrected || !results.length) ? await renderHiddenMatches(query) : null;
      const isHidden = Boolean(notice);
      if (!isHidden && !results.length && !unfinished) {
        const place = await placeInAlphabet(query);
        // A reader who has narrowed the search stays, to be able to widen it again.
        if (place && !near.length && !this.isNarrowed) {
          location.replace(place);
          return;
        }
        notice = renderNoResults(query, place);
      }
      this.draw(answer, limit, notice);
      this.drawTotal(answer, limit);
      if (near.length && !isHidden) this.results.append(...renderNearMatches(near));
      this.say(unfinished ? messages.unfinished : "");
      const wasAsked = this.pager.contains(document.activeElement);
      this.pager.hidden = Boolean(notice) || !(unfinished || results.length > limit);
      this.pager.replaceChildren(element("button", { onclick: () => this.show(pageCount + 1) }, messages.more));
      if (wasAsked) this.list.children[limit - RESULTS_PER_PAGE]?.firstChild.focus();
      if (pageCount > 1) {
        parameters.set("pages", pageCount); // so that a reload, or Back, shows as many
        history.replaceState(null, "", `?${parameters}`);
      }
      if (results.length > limit && limit < MAX_COUNTED) {
        const counting = finder.find(query, MAX_COUNTED + 1, pageCount, filters);
        counting.then((all) => this.drawTotal(all, MAX_COUNTED), () => {}); // the results are whole without it
      }
    }
  }

  // Marks the place on a browse page where a query that found nothing would file.
  async function markUnmatchedQuery(query) {
    const finder = await loadFinder();
    const entries = [...document.querySelectorAll(".entry")];
    const queryKey = await finder.formOf(query);
    const entryKeys = await Promise.all(entries.map((entry) => finder.formOf(entry.querySelector("dt").textContent)));
    const nextEntry = entries.find((entry, position) => entryKeys[position] >= queryKey);
    const notice = element("p", { className: "missed", id: "missed" }, ...fillMessage(messages.missed, { query }));
    if (nextEntry) nextEntry.before(notice);
    else entries.at(-1)?.after(notice);
    notice.scrollIntoView();
  }

  // Does what this page needs. The live service will have rendered its results or its mark already.
  function start() {
    const form = document.querySelector("form.search");
    if (form) setUpSearchBox(form);

    const query = parameters.get("q")?.trim();
    const container = document.getElementById("results");
    const pageCount = Math.min(Math.max(parseInt(parameters.get("pages")) || 1, 1), MAX_PAGES);
    if (query && container) new ResultsPage(container, query).show(pageCount);
    else if (query && !document.querySelector(".results, .notice")) location.replace(resultsAddress(query));

    const unmatchedQuery = parameters.get("missed");
    if (unmatchedQuery && !document.getElementById("missed")) markUnmatchedQuery(unmatchedQuery);
  }

  start();
})();
