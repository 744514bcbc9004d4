// Keeps what the user has chosen, for as long as the tab is open, and shows it in the form.
const form = document.getElementById("choices");
const LISTS = ["parts", "hide_facts"];

/** Only what the user has set. For the rest, the server's settings apply. */
export const chosen = { constants: {}, ...JSON.parse(sessionStorage.getItem("choices")) };

export function remember() {
  sessionStorage.setItem("choices", JSON.stringify(chosen));
}

export function noteChange({ name, type, checked, value }) {
  if (LISTS.includes(name)) chosen[name] = new FormData(form).getAll(name);
  else chosen[name] = type === "checkbox" ? checked : value;
  showProduct();
}

/** Take the choices of a settings file. */
export function adopt({ constants, ...others }) {
  Object.assign(chosen, others);
  for (const [language, texts] of Object.entries(constants)) Object.assign((chosen.constants[language] ??= {}), texts);
  showProduct();
}

/** Show the choices that make a difference, each with the value that will be used. */
export function showForm({ defaults, offered }) {
  const values = { ...defaults, ...chosen };
  const languages = form.elements.lang;
  if (![...languages.options].some(({ value }) => value === values.lang)) languages.add(new Option(values.lang)); // such as pt_BR
  for (const control of form.elements) {
    const value = values[control.name];
    if (value === undefined) continue;
    if (control.name === "hide_facts") control.disabled = defaults.hide_facts.includes(control.value);
    if (LISTS.includes(control.name)) control.checked = control.disabled || value.includes(control.value);
    else if (control.type === "checkbox") control.checked = value;
    else if (control.type !== "radio" && control.value !== value) control.value = value;
  }
  for (const control of document.querySelectorAll("[data-choice]")) {
    control.hidden = !offered.includes(control.dataset.choice);
  }
}

/** Show the product, and give up a kind of file or paper that it does not come in. */
function showProduct() {
  const { product, format, paper } = form.elements;
  product.value = chosen.product ?? "index";
  const formats = form.querySelector("[name=product]:checked").dataset.formats.split(" ");
  for (const option of format.options) option.disabled = !formats.includes(option.value);
  if (chosen.format && !formats.includes(chosen.format)) chosen.format = "pdf";
  const isCards = product.value === "cards";
  paper.querySelector("[value=card]").disabled = !isCards;
  if (!isCards && chosen.paper === "card") delete chosen.paper;
  document.getElementById("make-first-pages").hidden = product.value === "report"; // step 2 shows its beginning
  remember();
}

showProduct();
