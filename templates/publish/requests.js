// Talks to the server, and tells the user what happened.

/** Send a request and return its JSON. Throw an Error that can be shown, if it fails. */
export async function send(method, address, body) {
  let response;
  try {
    response = await fetch(address, {
      method,
      headers: { "X-Xrefgen-Page": "publish" },
      body: body instanceof Blob ? body : JSON.stringify(body),
    });
  } catch {
    throw new Error("xrefgen does not answer. Check that it is still running.");
  }
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) throw new Error(answer.error ?? `The server refused this (${response.status}).`);
  return answer;
}

/** Show these messages in an element, in place of its earlier ones, where they can be seen. */
export function showProblems(place, ...messages) {
  place.replaceChildren(...messages.map((text) => element("p", { className: "problem" }, text)));
  if (messages.length && !document.activeElement.matches("[type=text]")) place.scrollIntoView({ block: "nearest" });
}

/** Have a screen reader say the text. */
export function announce(text) {
  document.getElementById("announcement").textContent = text;
}

/** Show a progress bar. Without a fraction, it only shows that work is going on. */
export function showProgress(place, text, fraction) {
  place.hidden = false;
  place.querySelector("span").textContent = text;
  const bar = place.querySelector("progress");
  if (fraction === null) bar.removeAttribute("value");
  else bar.value = fraction;
}

/** Make an element. Its children that are strings stay text. */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}
