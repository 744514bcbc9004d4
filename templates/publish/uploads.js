// Sends files to the server in pieces, and lists those that it has.
import { adopt } from "./choices.js";
import { announce, element, send, showProgress } from "./requests.js";

const PIECE_BYTES = Number(document.body.dataset.pieceBytes);
const ROLE_NAMES = { records: "authority records", terms: "your own terms", catalogue: "your catalogue", logo: "your logo" };
const progress = document.querySelector("#upload .progress");
const list = document.getElementById("files");
let isCancelled = false;
let listedIds = "";

export function cancelUpload() {
  isCancelled = true;
}
progress.querySelector("button").addEventListener("click", cancelUpload);

/** Send the files one after another, and return a message for each that was not added. */
export async function upload(files, role) {
  const problems = [];
  isCancelled = false;
  for (const file of files) {
    if (isCancelled) break;
    await uploadOne(file, role).catch((error) => problems.push(error.message));
  }
  progress.hidden = true;
  return problems;
}

async function uploadOne(file, role) {
  try {
    await file.slice(0, 1).arrayBuffer();
  } catch {
    throw new Error(`${file.name}: it cannot be read. If it is a folder, add the files in it.`);
  }
  const { id } = await send("POST", "files", { name: file.name, role, size: file.size });
  for (let offset = 0; offset < file.size; offset += PIECE_BYTES) {
    if (isCancelled) return send("DELETE", `files/${id}`);
    showProgress(progress, `Adding ${file.name}`, offset / file.size);
    const answer = await send("PUT", `files/${id}/${offset}`, file.slice(offset, offset + PIECE_BYTES));
    if (answer.choices) loadSettings(file.name, answer);
  }
}

function loadSettings(name, { choices, unused }) {
  adopt(choices);
  const note = document.getElementById("settings-loaded");
  note.textContent = `The words and choices in ${name} are now in step 3.`;
  if (unused.length) note.textContent += ` This page cannot use: ${unused.join(", ")}.`;
  note.hidden = false;
  announce(note.textContent);
}

/** List the files, each with a button that calls `remove`. */
export function showFiles(files, remove) {
  const ids = files.map((file) => file.id).join();
  if (ids === listedIds) return; // so that a button keeps the focus
  listedIds = ids;
  list.replaceChildren(
    ...files.map((file) => {
      const button = element("button", { type: "button", ariaLabel: `Remove ${file.name}` }, "Remove");
      // The second click of a double click would land on the next file's button.
      button.addEventListener("click", (event) => event.detail < 2 && remove(file));
      const details = element("small", {}, `${file.size}, ${ROLE_NAMES[file.role]}`);
      return element("li", {}, element("span", {}, element("bdi", {}, file.name), " ", details), button);
    }),
  );
}
