// Shows each job's progress, and then its outcome.
import { announce, showProgress } from "./requests.js";

/** Show a job in its element. `job` is undefined if there is none. */
export function showJob(place, job) {
  const progress = place.querySelector(".progress");
  const outcome = place.querySelector(".outcome");
  const hasJustEnded = !progress.hidden;
  if (job?.running) {
    showProgress(progress, job.text, job.fraction);
  } else {
    if (progress.contains(document.activeElement)) place.focus(); // Cancel is about to go
    progress.hidden = true;
  }

  const endedId = job && !job.running ? job.id : "";
  if (outcome.dataset.id === endedId) return;
  outcome.dataset.id = endedId;
  outcome.innerHTML = endedId ? job.html : ""; // the server has escaped it
  if (!endedId) return;
  announce(outcome.querySelector(".headline").textContent);
  if (hasJustEnded) outcome.querySelector(".problem")?.scrollIntoView({ block: "nearest" });
  const frame = outcome.querySelector("iframe");
  if (frame) showFirstPages(frame);
}

function showFirstPages(frame) {
  const address = frame.dataset.address;
  if (!address.endsWith(".pdf")) frame.src = address;
  else if (navigator.pdfViewerEnabled) frame.src = `${address}#navpanes=0&view=Fit`;
  else frame.remove(); // the link above it remains
}
