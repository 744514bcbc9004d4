// Runs the form of display constants, the sample beside it, and the saving of xrefgen.toml.
import { chosen, remember } from "./choices.js";
import { element, send, showProblems } from "./requests.js";

const panel = document.getElementById("wording");
const form = document.getElementById("constants");
const problem = document.getElementById("wording-problem");
let shown = {}; // the server's last answer
let latestRequest = 0;

const usualText = (field) => chosen.constants[""]?.[field.dataset.constant] ?? field.defaultValue;
const chosenText = (field) => chosen.constants[shown.language]?.[field.dataset.constant] ?? usualText(field);
const verbOf = (phrase) => phrase.replace("{heading}", "").replace(/^\s+|[\s:：]+$/g, "");

function choose(field, text) {
  const changes = (chosen.constants[shown.language] ??= {});
  delete changes[field.dataset.constant];
  if (text !== usualText(field)) changes[field.dataset.constant] = text;
  if (field.value !== text) field.value = text;
}

/** Return a longer phrase as it reads when the plain one, "search also under:", is this text. */
function builtOn(field, plain, text) {
  if (text === plain.defaultValue) return field.defaultValue;
  const words = verbOf(plain.defaultValue).split(" ");
  while (words.length && !field.defaultValue.includes(words.join(" "))) words.pop();
  return words.length ? field.defaultValue.replace(words.join(" "), () => verbOf(text)).trim() : field.defaultValue;
}

form.addEventListener("input", ({ target }) => {
  if (target.dataset.constant.endsWith(".plain")) {
    const before = chosenText(target);
    for (const field of target.closest("details").querySelectorAll("input")) {
      const follows = field !== target && field.value === builtOn(field, target, before);
      if (follows) choose(field, builtOn(field, target, target.value));
    }
  }
  choose(target, target.value);
  remember();
});

/** Bring the form and the sample up to date with the choices, if they are on show. */
export async function showWording() {
  if (!panel.open) return;
  const request = ++latestRequest;
  try {
    const answer = await send("POST", "wording", chosen);
    if (request !== latestRequest) return;
    if (answer.form !== shown.form) form.innerHTML = answer.form;
    shown = answer;
    for (const field of form.querySelectorAll("input")) {
      if (field.value !== chosenText(field)) field.value = chosenText(field);
    }
    document.getElementById("sample").innerHTML = answer.sample;
    showProblems(problem, ...answer.mistakes);
  } catch (error) {
    if (request === latestRequest) showProblems(problem, error.message);
  }
}

export async function saveSettings() {
  try {
    const { text } = await send("POST", "settings", chosen);
    const href = URL.createObjectURL(new Blob([text], { type: "application/toml" }));
    element("a", { href, download: "xrefgen.toml" }).click();
  } catch (error) {
    showProblems(problem, error.message);
  }
}
