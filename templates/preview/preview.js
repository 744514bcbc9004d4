// Runs the preview's editor: it sends the record to the server as it is typed, and shows the panes.
import { editor, markLines, numberLines, replaceText } from "./text_box.js";

const SETTINGS = ["lang", "phrases", "structure"];
const VIEWS = ["opac", "card", "text"];
const TYPING_PAUSE = 150; // milliseconds
const PANES = [...VIEWS, "findings", "explanation", "context"];
const { maxBytes, maxRecords } = document.body.dataset;
const TOO_MUCH = `The editor holds ${maxRecords} records and ${maxBytes / 1e6} MB. To search a larger file and open its records, name it when you start xrefgen serve. To check all of it, use the Publish page.`;
const isReplacing = document.querySelector("#replacing input");
let opened = null; // the number of the record that was opened from the file, if it has no 001
let textBeforeOpening = null;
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
  if (!response.ok) throw new Error(response.status === 413 ? TOO_MUCH : answer.error);
  return answer;
}

function showHints(hints) {
  byId("hints").replaceChildren(...hints.map((hint) => element("p", { textContent: hint })));
  markLines(hints);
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

// Previews what is in the editor. While that cannot be read, the last preview stays, and says so.
async function refresh(earlierHints = []) {
  clearTimeout(typingTimer);
  const thisRefresh = ++latestRefresh;
  if (!editor.value.trim()) {
    for (const pane of PANES) byId(pane)?.replaceChildren();
    byId("outdated").hidden = true;
    return showHints(["The editor is empty. Type a record, or choose an example."]);
  }
  const settings = new URLSearchParams(SETTINGS.map((name) => [name, byId(name).value]));
  const replaced = opened && isReplacing.checked ? `/${opened}` : "";
  const { hints, html } = await requestJson(`editor/preview${replaced}?${settings}`, editor.value).catch((error) => ({ hints: [error.message] }));
  if (thisRefresh !== latestRefresh) return;
  showHints([...earlierHints, ...hints]);
  byId("outdated").hidden = Boolean(html) || !byId("opac").hasChildNodes();
  if (html) showPanes(html);
  else byId("findings").replaceChildren();
}

// Keeps the text and the choices for as long as the tab is open.
function remember() {
  const settings = Object.fromEntries(SETTINGS.map((name) => [name, byId(name).value]));
  const view = document.querySelector("[name=view]:checked").value;
  sessionStorage.setItem("preview", JSON.stringify({ text: editor.value, settings, view, opened, replaces: isReplacing.checked }));
}

function restore({ text, settings, view, replaces, ...others }) {
  editor.value = text;
  for (const name of SETTINGS) byId(name).value = settings[name];
  document.querySelector(`[name=view][value=${view}]`).checked = true;
  opened = others.opened;
  isReplacing.checked = replaces;
}

// Brings all that depends on the text or the choices up to date, but for the panes.
function changed() {
  numberLines();
  const menu = byId("example");
  menu.selectedIndex = [...menu.options].findIndex((option) => option.dataset.record === editor.value);
  for (const view of VIEWS) byId(view).hidden = !document.querySelector(`[name=view][value=${view}]`).checked;
  byId("replacing").hidden = !opened;
  remember();
}

// Puts text in the editor and previews it, with any hints from reading it.
function openInEditor({ text, hints, number = null }) {
  textBeforeOpening = editor.value;
  if (editor.value) replaceText(text);
  else editor.value = text;
  opened = number;
  isReplacing.checked = true;
  changed();
  return refresh(hints);
}

async function openRecord(number) {
  const { text, has_number: hasNumber } = await requestJson(`editor/records/${number}`);
  return openInEditor({ text, number: hasNumber ? null : number });
}

// Opens files of records, in any format, in the editor.
async function openFiles(files) {
  const answers = [];
  for (const file of files) {
    try {
      if (file.size > maxBytes) throw new Error(TOO_MUCH);
      answers.push(await requestJson("editor/notation", await file.arrayBuffer()));
    } catch (error) {
      const cause = error instanceof DOMException ? "it cannot be read. If it is a folder, open the files in it." : error.message;
      throw new Error(`${file.name}: ${cause.replace(/^input[:,] /, "")}`);
    }
  }
  if (answers.length) await openInEditor({ text: answers.map(({ text }) => text).join("\n"), hints: answers.flatMap(({ hints }) => hints) });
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
function renderRecordMatch({ seq, heading, id, matched }) {
  const name = matched === heading || matched === id ? heading : `${matched}, see ${heading}`;
  const button = element("button", { textContent: id ? `${name} (${id})` : name });
  button.addEventListener("click", () => {
    byId("found").replaceChildren();
    editor.focus();
    openRecord(seq).catch(showError);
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
  const { matches, has_more: hasMore } = await requestJson(`editor/records?${new URLSearchParams({ q: query })}`);
  if (query !== byId("search").value) return;
  const remark = hasMore ? `These are the first ${matches.length}. Type more, to find the others.` : "No record matches.";
  byId("found").replaceChildren(...matches.map(renderRecordMatch));
  if (hasMore || !matches.length) byId("found").prepend(element("li", { textContent: remark }));
}

// In the search box Enter opens the first match, and the arrow keys move between it and the matches.
async function moveInSearch(event) {
  if (event.key === "Enter" && event.target === byId("search")) {
    await searchRecords();
    byId("found").querySelector("button")?.click();
  } else if (event.key === "ArrowDown" || event.key === "ArrowUp") {
    event.preventDefault();
    const stops = [byId("search"), ...byId("found").querySelectorAll("button")];
    stops[stops.indexOf(event.target) + (event.key === "ArrowDown" ? 1 : -1)]?.focus();
  }
}

async function start() {
  const number = new URLSearchParams(location.search).get("record");
  const kept = JSON.parse(sessionStorage.getItem("preview"));
  history.replaceState(null, "", location.pathname); // so that a reload keeps any edits
  if (kept) restore(kept);
  if (number) return openRecord(number);
  if (!kept) {
    const { text } = await requestJson("editor/example");
    editor.value ||= text;
  }
  changed();
  return refresh();
}

editor.addEventListener("input", ({ inputType }) => {
  if (inputType === "historyUndo" && editor.value === textBeforeOpening) opened = null;
  changed();
  clearTimeout(typingTimer);
  typingTimer = setTimeout(refresh, TYPING_PAUSE);
});
// On a phone, this leaves room for the messages and references above the keyboard.
editor.addEventListener("focus", () => matchMedia("(max-width: 47.99rem)").matches && byId("text-box").scrollIntoView());
for (const control of [...SETTINGS.map(byId), isReplacing]) {
  control.addEventListener("change", () => {
    remember();
    refresh();
  });
}
byId("opac").addEventListener("mouseover", highlightSourceField);
byId("opac").addEventListener("focusin", highlightSourceField);
byId("example").addEventListener("change", ({ target }) => openInEditor({ text: target.selectedOptions[0].dataset.record }));
byId("file").addEventListener("change", ({ target }) => {
  openFiles([...target.files]).catch(showError);
  target.value = ""; // so that the same file can be chosen again
});
byId("search")?.addEventListener("input", () => searchRecords().catch(showError));
for (const place of [byId("search"), byId("found")]) place?.addEventListener("keydown", (event) => moveInSearch(event).catch(showError));
document.querySelector(".views").addEventListener("change", changed);
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  openFiles([...event.dataTransfer.files]).catch(showError);
});
start().catch(showError);
