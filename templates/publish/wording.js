// Runs the form of display constants, the sample beside it, and the saving of xrefgen.toml.
import { element, send, showProblems } from "./requests.js";

const panel = document.getElementById("wording");
const form = document.getElementById("constants");
const problem = document.getElementById("wording-problem");
const changesByLanguage = {}; // each is an object of texts, by the constant's name
let formLanguage = null;
let formKey = "";
let latestRequest = 0;

/** Return the constants that the user has changed in a language. */
export function changedConstants(language) {
  return (changesByLanguage[language] ??= {});
}

form.addEventListener("input", ({ target }) => {
  const changes = changedConstants(formLanguage);
  if (target.value === target.defaultValue) delete changes[target.dataset.constant];
  else changes[target.dataset.constant] = target.value;
});

/** Bring the form and the sample up to date with the choices, if they are on show. */
export async function showWording(choices) {
  if (!panel.open) return;
  const request = ++latestRequest;
  const key = `${choices.lang} ${choices.phrases}`;
  try {
    if (key !== formKey) {
      const { html } = await send("POST", "constants", choices);
      if (request !== latestRequest) return;
      form.innerHTML = html;
      formKey = key;
      formLanguage = choices.lang;
      const changes = changedConstants(formLanguage);
      for (const field of form.querySelectorAll("input")) {
        field.value = changes[field.dataset.constant] ?? field.defaultValue;
      }
    }
    const { html } = await send("POST", "sample", choices);
    if (request !== latestRequest) return;
    document.getElementById("sample").innerHTML = html;
    showProblems(problem);
  } catch (error) {
    if (request === latestRequest) showProblems(problem, error.message);
  }
}

/** Download the chosen wording as a settings file. */
export async function saveSettings(choices) {
  try {
    const { settings } = await send("POST", "sample", choices);
    const href = URL.createObjectURL(new Blob([settings], { type: "application/toml" }));
    element("a", { href, download: "xrefgen.toml" }).click();
  } catch (error) {
    showProblems(problem, error.message);
  }
}
