const byId = (id) => document.getElementById(id);
const editor = byId("record");
const SETTINGS = ["lang", "phrases", "structure"];
let newest = 0;
let timer;

async function ask(address, body) {
  const response = await fetch(address, body === undefined ? {} : { method: "POST", body })
    .catch(() => { throw new Error("The server is not answering. Is xrefgen serve still running?"); });
  const answer = await response.json().catch(() => ({ error: response.statusText }));
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

function element(name, text) {
  return Object.assign(document.createElement(name), { textContent: text });
}

const hint = (hints) => byId("hints").replaceChildren(...hints.map((text) => element("p", text)));
const complain = (error) => hint([error.message]);

// A browser may break a line after any hyphen.
function keepDatesWhole(pane) {
  const walker = document.createTreeWalker(pane, NodeFilter.SHOW_TEXT);
  const texts = [];
  while (walker.nextNode()) texts.push(walker.currentNode);
  for (const text of texts) {
    const parts = text.data.split(/(\d{1,4}\??-\d{1,4}\??)/);
    if (parts.length > 1) text.replaceWith(...parts.map((part, at) => (at % 2 ? Object.assign(element("span", part), { className: "dates" }) : part)));
  }
}

async function refresh(earlierHints = []) {
  const turn = ++newest;
  const query = new URLSearchParams(SETTINGS.map((name) => [name, byId(name).value]));
  const { hints, html } = await ask(`editor/preview?${query}`, editor.value);
  if (turn !== newest) return;
  hint([...earlierHints, ...hints]);
  if (!html) return; // the last good preview stays
  const panes = Object.assign(document.createElement("template"), { innerHTML: html });
  for (const pane of panes.content.querySelectorAll("[data-pane]")) {
    keepDatesWhole(pane);
    byId(pane.dataset.pane).replaceChildren(...pane.childNodes);
  }
  for (const reference of byId("opac").querySelectorAll("[data-field]")) reference.tabIndex = 0;
}

function open({ text, hints }) {
  editor.value = text;
  return refresh(hints);
}

const openFile = (file) => file && ask("editor/notation", file).then(open).catch(complain);
const openExample = () => open({ text: byId("example").selectedOptions[0].dataset.record }).catch(complain);

function mark(event) {
  const reference = event.target.closest(".entry")?.querySelector("[data-field]");
  const pointed = event.target.closest("[data-field]") ?? reference;
  if (!pointed) return;
  const { record } = pointed.closest("[data-record]").dataset;
  const field = byId("explanation").querySelector(`[data-record="${record}"] .field[data-field="${pointed.dataset.field}"]`);
  for (const marked of document.querySelectorAll(".marked")) marked.classList.remove("marked");
  for (const each of [pointed, field]) each.classList.add("marked");
  // Within its own pane only: scrolling the page would move the reference from under the pointer.
  byId("explanation").scrollTop = field.offsetTop - byId("explanation").clientHeight / 3;
}

async function search() {
  const text = byId("search").value;
  const found = text.trim() ? await ask(`editor/records?${new URLSearchParams({ q: text })}`) : [];
  if (text !== byId("search").value) return;
  const items = found.map(({ n, heading, id, matched }) => {
    const name = [heading, id].includes(matched) ? heading : `${matched}, see ${heading}`;
    const button = element("button", id ? `${name} (${id})` : name);
    button.addEventListener("click", () => {
      byId("found").replaceChildren();
      editor.focus();
      ask(`editor/records/${n}`).then(open).catch(complain);
    });
    const item = element("li", "");
    item.append(button);
    return item;
  });
  byId("found").replaceChildren(...(items.length || !text.trim() ? items : [element("li", "No record matches.")]));
}

editor.addEventListener("input", () => {
  clearTimeout(timer);
  timer = setTimeout(() => refresh().catch(complain), 150);
});
for (const name of SETTINGS) byId(name).addEventListener("change", () => refresh().catch(complain));
for (const type of ["mouseover", "focusin"]) byId("opac").addEventListener(type, mark);
byId("example").addEventListener("change", openExample);
byId("file").addEventListener("change", (event) => openFile(event.target.files[0]));
byId("search")?.addEventListener("input", () => search().catch(complain));
document.querySelector(".views").addEventListener("change", (event) => {
  for (const view of ["opac", "card", "text"]) byId(view).hidden = view !== event.target.value;
});
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  openFile(event.dataTransfer.files[0]);
});
if (editor.value) refresh().catch(complain);
else openExample();
