// Runs the Publish page. The server keeps the files and jobs, and the page shows its answers.
import { showJob } from "./jobs.js";
import { announce, send, showProblems } from "./requests.js";
import { cancelUpload, showFiles, upload } from "./uploads.js";
import { changedConstants, saveSettings, showWording } from "./wording.js";

const POLL_MILLISECONDS = 400;
const TYPING_MILLISECONDS = 250;
const byId = (id) => document.getElementById(id);
const form = byId("choices");
const serverFiles = byId("server-files"); // null unless xrefgen was started with files
const fileProblems = byId("file-problems");
const jobProblem = byId("job-problem");
let state = { files: [], jobs: {} };
let lastAction = Promise.resolve();
let pollTimer;
let typingTimer;

/** Run an action after all earlier ones, so that answers cannot overtake each other. */
function inTurn(problemPlace, action) {
  lastAction = lastAction.then(action).catch((error) => showProblems(problemPlace, error.message));
}

function choices() {
  const data = new FormData(form);
  const chosen = Object.fromEntries(data);
  return { ...chosen, parts: data.getAll("parts"), whole_file: "whole_file" in chosen, constants: changedConstants(chosen.lang) };
}

const filesQuery = () => `?server_files=${Boolean(serverFiles?.checked)}`;
const hasRecords = () => serverFiles?.checked || state.files.some((file) => file.role === "records");

function showState(newState) {
  state = newState;
  showFiles(state.files, removeFile);
  for (const place of document.querySelectorAll(".job")) showJob(place, state.jobs[place.id]);
  byId("nothing-read").hidden = hasRecords();
  byId("read-again").hidden = !hasRecords() || "read" in state.jobs;
  if (!state.jobs.whole) byId("earlier-choices").hidden = true;
  clearTimeout(pollTimer);
  if (Object.values(state.jobs).some((job) => job.running)) pollTimer = setTimeout(poll, POLL_MILLISECONDS);
}

function poll() {
  inTurn(jobProblem, async () => showState(await send("GET", "state")));
}

async function startJob(purpose) {
  showState(await send("POST", `jobs/${purpose}${filesQuery()}`, choices()));
}

async function discardJobs(...purposes) {
  for (const purpose of purposes) {
    if (purpose in state.jobs) showState(await send("DELETE", `jobs/${purpose}`));
  }
}

async function showCommand() {
  byId("same-command").hidden = !hasRecords();
  const answer = await send("POST", `command${filesQuery()}`, choices());
  byId("command").textContent = answer.command;
  byId("needs-settings").hidden = !answer.needs_settings;
}

// The files

async function readFiles() {
  showState(await send("GET", "state"));
  showProblems(jobProblem);
  const waitsToBeAsked = serverFiles?.checked && "large" in serverFiles.dataset;
  if (hasRecords() && !state.jobs.read && !waitsToBeAsked) await startJob("read");
  await showCommand();
}

function addFiles(files, role) {
  inTurn(fileProblems, async () => {
    showProblems(fileProblems);
    showProblems(fileProblems, ...(await upload(files, role)));
    // Someone who brings records of their own seldom wants them mixed with the server's.
    const isFirst = role === "records" && !state.files.some((file) => file.role === role);
    const { files: added } = await send("GET", "state");
    if (serverFiles && isFirst && added.length > state.files.length) useServerFiles(false);
    await readFiles();
  });
}

function removeFile(file) {
  document.querySelector("#drop input").focus();
  inTurn(fileProblems, async () => {
    await send("DELETE", `files/${file.id}`);
    showProblems(fileProblems);
    announce(`${file.name} was removed.`);
    await readFiles();
  });
}

/** Tick or clear the server's files, and remember it in case the page is loaded again. */
function useServerFiles(isUsed) {
  serverFiles.checked = isUsed;
  sessionStorage.setItem("server-files", isUsed);
}

for (const input of document.querySelectorAll("input[type=file]")) {
  input.addEventListener("change", () => {
    addFiles([...input.files], input.dataset.role);
    input.value = "";
  });
}
document.addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dragging");
});
document.addEventListener("dragleave", () => document.body.classList.remove("dragging"));
document.addEventListener("drop", (event) => {
  document.body.classList.remove("dragging");
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  const role = event.target.closest("[data-drop-role]")?.dataset.dropRole ?? "records";
  addFiles([...event.dataTransfer.files], role);
});
serverFiles?.addEventListener("change", () => {
  useServerFiles(serverFiles.checked);
  inTurn(fileProblems, async () => {
    await discardJobs("read", "first-pages", "whole");
    await readFiles();
  });
});
byId("read-again").addEventListener("click", () => {
  byId("read").focus();
  inTurn(fileProblems, () => startJob("read"));
});
byId("start-over").addEventListener("click", () => {
  cancelUpload();
  inTurn(fileProblems, async () => {
    await send("DELETE", "state");
    sessionStorage.clear();
    location.assign("./");
  });
});

// The choices

/** Show only the choices that make a difference to the chosen product. */
function showChoices() {
  const { product, format, paper } = form.elements;
  const offered = form.querySelector("[name=product]:checked").dataset;
  const applying = new Set(offered.choices.split(" "));
  for (const option of format.options) option.disabled = !offered.formats.split(" ").includes(option.value);
  if (format.selectedOptions[0].disabled) format.value = "pdf";
  const isCards = product.value === "cards";
  if (!["pdf", "docx", isCards && "html"].includes(format.value)) applying.delete("paper");
  for (const control of document.querySelectorAll("[data-choice]")) {
    control.hidden = !applying.has(control.dataset.choice);
  }
  paper.querySelector("[value=card]").disabled = !isCards;
  if (!isCards && paper.value === "card") paper.value = "a4";
  byId("make-first-pages").hidden = product.value === "report"; // step 2 shows its beginning
}

function choicesChanged() {
  showChoices();
  // The whole file may have taken long, so it stays, with a note.
  inTurn(jobProblem, async () => {
    byId("earlier-choices").hidden = !state.jobs.whole;
    await discardJobs("first-pages");
  });
  showProblems(jobProblem);
  clearTimeout(typingTimer);
  typingTimer = setTimeout(() => {
    showWording(choices());
    inTurn(jobProblem, showCommand);
  }, TYPING_MILLISECONDS);
}

form.addEventListener("input", choicesChanged);
form.addEventListener("submit", (event) => event.preventDefault());
byId("constants").addEventListener("input", choicesChanged);
byId("wording").addEventListener("toggle", () => showWording(choices()));
byId("save-settings").addEventListener("click", () => saveSettings(choices()));

// The jobs

for (const purpose of ["first-pages", "whole"]) {
  byId(`make-${purpose}`).addEventListener("click", () => {
    showProblems(jobProblem);
    inTurn(jobProblem, async () => {
      await showCommand();
      await startJob(purpose);
      if (purpose === "whole") byId("earlier-choices").hidden = true;
      announce("The work has started.");
      byId(purpose).scrollIntoView({ block: "nearest" });
    });
  });
}
for (const place of document.querySelectorAll(".job")) {
  place.querySelector(".progress button").addEventListener("click", () => {
    inTurn(jobProblem, async () => {
      await discardJobs(place.id);
      announce("The work was cancelled.");
    });
  });
}

if (serverFiles) serverFiles.checked = sessionStorage.getItem("server-files") !== "false";
inTurn(fileProblems, readFiles);
choicesChanged(); // loading the page again resets them
document.addEventListener("visibilitychange", poll); // the files may have expired meanwhile
