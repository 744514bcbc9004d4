"""Describe a workspace for the page's script: its files, and each job's progress or result."""

from collections import Counter
from typing import Any

from xrefgen.language.wording import Wording
from xrefgen.output.templates import render
from xrefgen.web.publish.background_jobs import BackgroundJob
from xrefgen.web.publish.child import Progress, Purpose
from xrefgen.web.publish.workspaces import Workspace

# Plainer words for some stages of `Report.progress`.
_STAGES = {
    "Waiting": "Waiting for other work on this server to finish",
    "Linking": "Linking the records",
    "Filing": "Putting the headings in order",
    "Typesetting": "Making the pages",
    "Binding": "Joining the pages",
    "Packing": "Making the zip file",
}


def page_state(workspace: Workspace, wording: Wording) -> dict[str, Any]:
    """Return all that the page shows of a workspace, as JSON."""
    return {
        "files": [
            {"id": file.id, "name": file.name, "role": file.role, "size": _size_text(file.size)}
            for file in workspace.whole_uploads()
        ],
        "jobs": {job.purpose.value: _job_state(job, wording) for job in workspace.jobs.values()},
    }


def _job_state(job: BackgroundJob, wording: Wording) -> dict[str, Any]:
    outcome = job.outcome
    if outcome is None:
        progress = job.progress
        fraction = progress.done / progress.total if progress.total else None
        return {"id": job.id, "running": True, "text": _stage_text(progress), "fraction": fraction}
    result = outcome.result
    name = ""
    if result:
        name = "index.html" if result.is_dir() else result.name
    html = render(
        wording,
        "publish/outcome.html",
        purpose=job.purpose.value,
        outcome=outcome,
        counts=Counter(outcome.counts),
        name=name,
        address=f"results/{job.id}/{name}",
        size=_size_text(result.stat().st_size) if result and job.purpose is Purpose.WHOLE else "",
    )
    return {"id": job.id, "running": False, "html": html}


def _stage_text(progress: Progress) -> str:
    stage = _STAGES.get(progress.stage, progress.stage)
    if not progress.unit:
        return f"{stage}…"
    if progress.unit == "bytes":
        return f"{stage}: {_size_text(progress.done)}"
    return f"{stage}: {progress.done:,} {progress.unit}"


def _size_text(size: int) -> str:
    if size < 1_000_000:
        return f"{size / 1000:.0f} kB" if size >= 1000 else f"{size} bytes"
    return f"{size / 1_000_000:,.1f} MB"
