// Runs the preview's editor: it sends the record to the server as it is typed, and shows the panes.
const SETTINGS = ["lang", "phrases", "structure"];
const VIEWS = ["opac", "card", "text"];
const TYPING_PAUSE = 150; // milliseconds
const editor = byId("record");
let latestRefresh = 0; // counts the requests for a preview, so that a late answer can be dropped
let typingTimer;

function byId(id) {
  return document.getElementById(id);
}

function element(name, properties) {
  return Object.assign(document.createElement(name), properties);
}

// Returns the server's JSON for a GET, or for a POST if there is a body. It throws any error.
async function requestJson(address, body) {
  let response;
  try {
    response = await fetch(address, body === undefined ? {} : { method: "POST", body });
  } catch {
    throw new Error("The server is not answering. Is xrefgen serve still running?");
  }
  const answer = await response.json().catch(() => ({ error: response.statusText }));
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

function showHints(hints) {
  byId("hints").replaceChildren(...hints.map((hint) => element("p", { textContent: hint })));
}

function showError(error) {
  showHints([error.message]);
}

// Wraps each range of years in a span, since a browser may break a line after any hyphen.
function keepDatesWhole(pane) {
  const walker = document.createTreeWalker(pane, NodeFilter.SHOW_TEXT);
  const textNodes = [];
  while (walker.nextNode()) textNodes.push(walker.currentNode);
  for (const node of textNodes) {
    // Splitting at a group puts the dates at the odd positions.
    const parts = node.data.split(/(\d{1,4}\??-\d{1,4}\??)/);
    if (parts.length === 1) continue;
    node.replaceWith(...parts.map((part, position) => (position % 2 ? element("span", { textContent: part, className: "dates" }) : part)));
  }
}

// Puts each pane of the server's HTML in its place.
function showPanes(html) {
  const template = element("template", { innerHTML: html });
  for (const pane of template.content.querySelectorAll("[data-pane]")) {
    keepDatesWhole(pane);
    byId(pane.dataset.pane).replaceChildren(...pane.childNodes);
  }
  for (const reference of byId("opac").querySelectorAll("[data-field]")) reference.tabIndex = 0;
}

// Previews what is in the editor. While that cannot be read, the last good preview stays.
async function refresh(earlierHints = []) {
  latestRefresh++;
  const thisRefresh = latestRefresh;
  const settings = new URLSearchParams(SETTINGS.map((name) => [name, byId(name).value]));
  const { hints, html } = await requestJson(`editor/preview?${settings}`, editor.value);
  if (thisRefresh !== latestRefresh) return;
  showHints([...earlierHints, ...hints]);
  if (html) showPanes(html);
}

// Empties the menu when the editor no longer holds its example, so that it can be chosen again.
function clearExampleChoice() {
  const menu = byId("example");
  if (menu.selectedOptions[0]?.dataset.record !== editor.value) menu.selectedIndex = -1;
}

// Puts text in the editor and previews it, with any hints from reading it.
function openInEditor({ text, hints }) {
  editor.value = text;
  clearExampleChoice();
  return refresh(hints);
}

// Opens a file of records, in any format, in the editor.
function openFile(file) {
  if (file) requestJson("editor/notation", file).then(openInEditor).catch(showError);
}

function openExample() {
  const menu = byId("example");
  const option = menu.selectedOptions[0] ?? menu.options[0];
  openInEditor({ text: option.dataset.record }).catch(showError);
}

// Highlights the reference under the pointer or the focus, and the field that it comes from.
function highlightSourceField(event) {
  const reference = event.target.closest("[data-field]") ?? event.target.closest(".entry")?.querySelector("[data-field]");
  if (!reference) return;
  const explanation = byId("explanation");
  const { record } = reference.closest("[data-record]").dataset;
  const field = explanation.querySelector(`[data-record="${record}"] .field[data-field="${reference.dataset.field}"]`);
  for (const marked of document.querySelectorAll(".marked")) marked.classList.remove("marked");
  reference.classList.add("marked");
  field.classList.add("marked");
  // Within its own pane only: scrolling the page would move the reference from under the pointer.
  explanation.scrollTop = field.offsetTop - explanation.clientHeight / 3;
}

// Renders a record that a search found, as a button that opens it.
function renderRecordMatch({ n: recordNumber, heading, id, matched }) {
  const name = matched === heading || matched === id ? heading : `${matched}, see ${heading}`;
  const button = element("button", { textContent: id ? `${name} (${id})` : name });
  button.addEventListener("click", () => {
    byId("found").replaceChildren();
    editor.focus();
    requestJson(`editor/records/${recordNumber}`).then(openInEditor).catch(showError);
  });
  const item = element("li", {});
  item.append(button);
  return item;
}

// Lists the loaded records that match what is in the search box.
async function searchRecords() {
  const query = byId("search").value;
  if (!query.trim()) {
    byId("found").replaceChildren();
    return;
  }
  const matches = await requestJson(`editor/records?${new URLSearchParams({ q: query })}`);
  if (query !== byId("search").value) return;
  if (matches.length) byId("found").replaceChildren(...matches.map(renderRecordMatch));
  else byId("found").replaceChildren(element("li", { textContent: "No record matches." }));
}

editor.addEventListener("input", () => {
  clearExampleChoice();
  clearTimeout(typingTimer);
  typingTimer = setTimeout(() => refresh().catch(showError), TYPING_PAUSE);
});
for (const name of SETTINGS) byId(name).addEventListener("change", () => refresh().catch(showError));
byId("opac").addEventListener("mouseover", highlightSourceField);
byId("opac").addEventListener("focusin", highlightSourceField);
byId("example").addEventListener("change", openExample);
byId("file").addEventListener("change", (event) => openFile(event.target.files[0]));
byId("search")?.addEventListener("input", () => searchRecords().catch(showError));
document.querySelector(".views").addEventListener("change", (event) => {
  for (const view of VIEWS) byId(view).hidden = view !== event.target.value;
});
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  openFile(event.dataTransfer.files[0]);
});
if (editor.value) refresh().catch(showError);
else openExample();
