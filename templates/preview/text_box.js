// The editor's text box: its line numbers, its marked lines, and replacing its text.
export const editor = document.getElementById("record");
const lines = document.getElementById("lines"); // the same text, unseen, which gives the box its height

export function numberLines() {
  if (lines.dataset.text === editor.value) return;
  lines.dataset.text = editor.value;
  lines.replaceChildren(...editor.value.split("\n").map((text) => Object.assign(document.createElement("div"), { textContent: text })));
}

/** Mark each line that a message names. */
export function markLines(messages) {
  const numbers = messages.flatMap((message) => [...message.matchAll(/\bline (\d+)/gi)].map((match) => Number(match[1])));
  [...lines.children].forEach((line, index) => line.classList.toggle("at-fault", numbers.includes(index + 1)));
}

/** Replace the text as typing would, which alone keeps it in the browser's undo history. */
export function replaceText(text) {
  const focused = document.activeElement;
  editor.focus({ preventScroll: true });
  editor.select();
  if (!document.execCommand("insertText", false, text)) editor.value = text;
  editor.setSelectionRange(0, 0);
  editor.parentElement.scrollTop = 0;
  if (focused.matches("select")) focused.focus();
}
