// Runs the search box and the page of results. It is a classic script, because a page opened from
// disk may not load modules. finder.js does the searching, and is loaded when it is first needed.
(() => {
  "use strict";
  const MAX_SUGGESTIONS = 10;
  const RESULTS_PER_PAGE = 20;
  const TYPING_PAUSE = 120; // milliseconds
  const NO_SELECTION = -1;
  const FILTER_NAMES = ["kind", "vocabulary"];
  const messages = {
{% for name in ("search_see", "matches", "nothing", "search_failed", "results", "corrected", "missed", "unfinished", "too_long", "more", "near_matches", "no_results", "place") %}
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

  // Returns the address of a query's page of results.
  function resultsAddress(query) {
    return `${siteRoot}search.html?q=${encodeURIComponent(query.toWellFormed?.() ?? query)}`;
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
        option.append(...fillMessage(messages.search_see, { variant: matched, heading }));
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

  // Returns the kind and the vocabulary that the page's address narrows the search to.
  function chosenFilters() {
    return Object.fromEntries(FILTER_NAMES.map((name) => [name, parameters.get(name) ?? ""]));
  }

  // Shows the form that narrows the search, if the page has one, set as the address has it.
  function showFilters(query, filters) {
    const form = document.querySelector("form.filters");
    if (!form?.hidden) return;
    form.elements.q.value = query;
    for (const select of form.querySelectorAll("select")) {
      const chosen = filters[select.name];
      // A value that the address asks for is always an option, so that the reader can undo it.
      if (![...select.options].some(({ value }) => value === chosen)) select.append(new Option(chosen, chosen));
      select.value = chosen;
    }
    form.hidden = false;
  }

  // Shows so many pages of results. If there are none, not even near ones, it goes to where the
  // query would file.
  async function showResults(container, query, pageCount) {
    const limit = RESULTS_PER_PAGE * pageCount;
    const filters = chosenFilters();
    try {
      const finder = await loadFinder();
      // One more result than is shown tells whether there are more.
      const { results, near, corrected, unfinished } = await finder.find(query, limit + 1, pageCount, filters);
      const nothingMatches = !results.length && !unfinished;
      const place = nothingMatches ? await placeInAlphabet(query) : "";
      // A reader who has narrowed the search stays, to be able to widen it again.
      const isNarrowed = Object.values(filters).some(Boolean);
      if (place && !near.length && !isNarrowed) {
        location.replace(place);
        return;
      }
      setPageHeading(fillMessage(messages.results, { query: corrected || query }).join(""));
      showFilters(query, filters);
      const list = element("ol", { className: "results" }, ...results.slice(0, limit).map(renderResult));
      container.replaceChildren(nothingMatches ? renderNoResults(query, place) : list);
      if (corrected) container.prepend(renderNotice(...fillMessage(messages.corrected, { query, corrected })));
      if (near.length) container.append(...renderNearMatches(near));
      if (unfinished) container.append(renderNotice(messages.unfinished));
      if (unfinished || results.length > limit) {
        const onclick = () => showResults(container, query, pageCount + 1);
        container.append(element("p", { className: "pager" }, element("button", { onclick }, messages.more)));
      }
      if (pageCount > 1) {
        const firstNewResult = list.children[limit - RESULTS_PER_PAGE];
        firstNewResult?.firstChild.focus();
      }
    } catch (error) {
      container.replaceChildren(renderNotice(errorMessage(error)));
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
    if (query && container) showResults(container, query, 1);
    else if (query && !document.querySelector(".results, .notice")) location.replace(resultsAddress(query));

    const unmatchedQuery = parameters.get("missed");
    if (unmatchedQuery && !document.getElementById("missed")) markUnmatchedQuery(unmatchedQuery);
  }

  start();
})();
