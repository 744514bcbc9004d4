// Runs the Publish page. The server keeps the files and jobs, and the page shows its answers.
import { chosen, noteChange, showForm } from "./choices.js";
import { showJob } from "./jobs.js";
import { announce, send, showProblems } from "./requests.js";
import { cancelUpload, showFiles, upload } from "./uploads.js";
import { saveSettings, showWording } from "./wording.js";

const POLL_MILLISECONDS = 400;
const IDLE_POLL_MILLISECONDS = 3000; // to notice that the server has gone, or started again
const TYPING_MILLISECONDS = 250;
const byId = (id) => document.getElementById(id);
const form = byId("choices");
const serverFiles = byId("server-files"); // null unless xrefgen was started with files
const fileProblems = byId("file-problems");
const jobProblem = byId("job-problem");
const serverProblem = byId("server-problem");
let state = { files: [], jobs: {} };
let lastAction = Promise.resolve();
let pollTimer;
let typingTimer;

/** Run an action after all earlier ones, so that answers cannot overtake each other. */
function inTurn(problemPlace, action) {
  lastAction = lastAction.then(action).catch((error) => showProblems(problemPlace, error.message));
}

const filesQuery = () => `?server_files=${Boolean(serverFiles?.checked)}`;
const hasRecords = () => serverFiles?.checked || state.files.some((file) => ["records", "catalogue"].includes(file.role));

function showState(newState) {
  state = newState;
  showFiles(state.files, removeFile);
  for (const place of document.querySelectorAll(".job")) showJob(place, state.jobs[place.id]);
  byId("nothing-read").hidden = hasRecords();
  byId("read-again").hidden = !hasRecords() || "read" in state.jobs;
  if (!state.jobs.whole) byId("earlier-choices").hidden = true;
  pollLater();
}

function pollLater() {
  clearTimeout(pollTimer);
  const jobs = Object.values(state.jobs);
  if (jobs.some((job) => job.running)) pollTimer = setTimeout(poll, POLL_MILLISECONDS);
  else if (jobs.length && !document.hidden) pollTimer = setTimeout(poll, IDLE_POLL_MILLISECONDS);
}

function poll() {
  inTurn(serverProblem, async () => {
    pollLater(); // even if this request fails
    const newState = await send("GET", "state");
    const isLost = state.jobs.whole && !newState.jobs.whole;
    showState(newState);
    showProblems(serverProblem);
    if (isLost) showProblems(jobProblem, "The server no longer has your file. Make it again.");
  });
}

async function startJob(purpose) {
  showState(await send("POST", `jobs/${purpose}${filesQuery()}`, chosen));
}

async function discardJobs(...purposes) {
  for (const purpose of purposes) {
    if (purpose in state.jobs) showState(await send("DELETE", `jobs/${purpose}`));
  }
}

async function showChoices() {
  const answer = await send("POST", `form${filesQuery()}`, chosen);
  showForm(answer);
  byId("same-command").hidden = !hasRecords();
  byId("command").textContent = answer.command;
  byId("needs-settings").hidden = !answer.needs_settings;
  byId("earlier-choices").hidden = !answer.is_outdated; // it may have taken long, so it stays
  showWording();
}

// The files

async function readFiles() {
  showState(await send("GET", "state"));
  showProblems(jobProblem);
  await showChoices();
  const waitsToBeAsked = serverFiles?.checked && "large" in serverFiles.dataset;
  if (hasRecords() && !state.jobs.read && !waitsToBeAsked) await startJob("read");
}

async function filesChanged() {
  await discardJobs("read", "first-pages");
  await readFiles();
}

function addFiles(files, role) {
  const hasOwnRecords = (listed) => listed.some((file) => file.role === "records");
  inTurn(fileProblems, async () => {
    showProblems(fileProblems);
    const problems = await upload(files, role);
    // Someone who brings records of their own seldom wants them mixed with the server's.
    const { files: now } = await send("GET", "state");
    if (serverFiles && hasOwnRecords(now) && !hasOwnRecords(state.files)) useServerFiles(false);
    await filesChanged();
    showProblems(fileProblems, ...problems);
  });
}

function removeFile(file) {
  document.querySelector("#drop input").focus();
  inTurn(fileProblems, async () => {
    await send("DELETE", `files/${file.id}`);
    showProblems(fileProblems);
    announce(`${file.name} was removed.`);
    await filesChanged();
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
  inTurn(fileProblems, filesChanged);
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

function choicesChanged({ target }) {
  showProblems(jobProblem);
  clearTimeout(typingTimer);
  const update = async () => {
    await discardJobs("first-pages");
    await showChoices();
  };
  if (target.type === "text") typingTimer = setTimeout(inTurn, TYPING_MILLISECONDS, jobProblem, update);
  else inTurn(jobProblem, update);
}

form.addEventListener("input", (event) => {
  if (event.target.type === "file") return;
  noteChange(event.target);
  choicesChanged(event);
});
form.addEventListener("submit", (event) => event.preventDefault());
byId("constants").addEventListener("input", choicesChanged);
byId("wording").addEventListener("toggle", showWording);
byId("save-settings").addEventListener("click", saveSettings);

// The jobs

for (const purpose of ["first-pages", "whole"]) {
  byId(`make-${purpose}`).addEventListener("click", () => {
    showProblems(jobProblem);
    clearTimeout(typingTimer);
    inTurn(jobProblem, async () => {
      await startJob(purpose);
      await showChoices();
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
document.addEventListener("visibilitychange", poll); // the files may have expired meanwhile
window.addEventListener("focus", () => inTurn(jobProblem, showChoices)); // or the settings changed
