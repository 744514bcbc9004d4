"""Add the Publish page and its routes to the preview's application. They are not an API.

A file is uploaded in small pieces, so that every request stays within the application's limit,
nothing large is ever in memory, and other requests are answered between the pieces.
"""

import os
from collections import Counter
from pathlib import Path
from typing import Annotated, Any, TypeVar

import msgspec
from flask import Blueprint, Flask, Response, abort, after_this_request, jsonify, request, send_file

from xrefgen.errors import Error
from xrefgen.language.po_files import BY_RECORD, resolve_locale
from xrefgen.language.wording import Wording, wording_for
from xrefgen.output.templates import render
from xrefgen.settings import CHOICES, Settings
from xrefgen.web import media_types
from xrefgen.web.preview.editor import MAX_BODY_BYTES, RESPONSE_HEADERS, language_names
from xrefgen.web.publish import constants_form, settings_file
from xrefgen.web.publish.background_jobs import BackgroundJob, Progress, Purpose
from xrefgen.web.publish.choices import PRODUCTS, Choices, form_values
from xrefgen.web.publish.file_roles import Role
from xrefgen.web.publish.tasks import Startup, Task, make_task
from xrefgen.web.publish.workspaces import (
    EXPIRY_HOURS,
    MAX_UPLOAD_GB,
    Upload,
    Workspace,
    Workspaces,
)

# A page on another site cannot add a header of its own without our consent, which we never give.
OWN_PAGE_HEADER = "X-Xrefgen-Page"

_SCRIPTS = ("publish", "requests", "uploads", "choices", "jobs", "wording")
_ASSETS = ("style.css", *(f"{name}.js" for name in _SCRIPTS))
# Larger files of the server's are checked on request, or every visit would start a long job.
_CHECKED_AT_ONCE_BYTES = 20_000_000
_POLICY = "Content-Security-Policy"
_PAGE_POLICY = RESPONSE_HEADERS[_POLICY] + "; frame-src 'self'"
# The first pages are shown in a frame, and may load nothing from elsewhere.
_FIRST_PAGES_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:;"
    " base-uri 'none'; frame-ancestors 'self'"
)
# Plainer words for some stages of `Report.progress`.
_STAGES = {
    "Waiting": "Waiting for other work on this server to finish",
    "Linking": "Linking the records",
    "Filing": "Putting the headings in order",
    "Typesetting": "Making the pages",
    "Binding": "Joining the pages",
    "Packing": "Making the zip file",
}


_Body = TypeVar("_Body")


class _NewFile(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    name: Annotated[str, msgspec.Meta(min_length=1, max_length=255)]
    role: Role
    size: Annotated[int, msgspec.Meta(ge=0)]


def add_publish_page(app: Flask, startup: Startup, workspaces: Workspaces) -> None:
    page = _Page(startup, workspaces)
    job_path = f"/jobs/<any({', '.join(repr(purpose.value) for purpose in Purpose)}):purpose>"
    routes = Blueprint("publish", __name__, url_prefix="/publish")
    routes.before_request(_refuse_other_sites)
    routes.get("/")(page.page)
    routes.get(f"/<any({', '.join(map(repr, _ASSETS))}):name>")(page.asset)
    routes.get("/state")(page.state)
    routes.delete("/state")(page.start_over)
    routes.post("/files")(page.begin_upload)
    routes.put("/files/<id>/<int:offset>")(page.append_piece)
    routes.delete("/files/<id>")(page.remove_upload)
    routes.post("/form")(page.form)
    routes.post("/wording")(page.wording)
    routes.post("/settings")(page.save_settings)
    routes.post(job_path)(page.start_job)
    routes.delete(job_path)(page.discard_job)
    routes.get("/results/<id>/<path:name>")(page.result)
    app.register_blueprint(routes)


class _Page:
    """The Publish page. Each public method answers one route."""

    def __init__(self, startup: Startup, workspaces: Workspaces) -> None:
        self._startup = startup
        self._workspaces = workspaces
        self._wording = wording_for(startup.settings, typeset=True)
        self._languages = language_names(startup.settings)
        # Standard input and pipes cannot be read again.
        can_read_again = all(os.path.isfile(name) or os.path.isdir(name) for name in startup.files)
        self._server_files = startup.files if can_read_again else ()
        self._has_large_server_files = sum(map(_size, self._server_files)) > _CHECKED_AT_ONCE_BYTES

    def page(self) -> Response:
        html = render(
            self._wording,
            "publish/page.html",
            products=PRODUCTS,
            languages=self._languages,
            fact_groups=CHOICES["hide_facts"],
            server_files=self._server_files,
            has_large_server_files=self._has_large_server_files,
            limit_gb=MAX_UPLOAD_GB,
            expiry_hours=EXPIRY_HOURS,
            piece_bytes=MAX_BODY_BYTES,
        )
        return Response(html, headers={_POLICY: _PAGE_POLICY})

    def asset(self, name: str) -> Response:
        text = render(self._wording, f"publish/{name}")
        return Response(text, mimetype=media_types.of_file(name))

    def state(self) -> Response:
        """The page asks for this while it is open, which does not keep its files from expiring."""
        workspace = self._workspaces.find(_token(), is_use=False) or self._workspaces.empty()
        return jsonify(_page_state(workspace, self._wording))

    def start_over(self) -> Response:
        self._workspaces.remove(_token())
        return self.state()

    def begin_upload(self) -> Response:
        file = _json_body(_NewFile, "The file cannot be added")
        if not file.size:
            raise Error(f"{file.name}: the file is empty.")
        return jsonify(
            id=self._get_or_create_workspace().begin_upload(file.name, file.role, file.size).id
        )

    def append_piece(self, id: str, offset: int) -> Response:
        """Add a piece of a file. A settings file is not kept: its choices are the answer."""
        workspace = self._workspace()
        upload = workspace.append(self._upload(id), offset, request.get_data())
        if not (upload.is_whole and upload.role == "settings"):
            return jsonify({})
        try:
            choices, unused = settings_file.load_choices(upload.path, upload.name)
        finally:
            workspace.remove_upload(upload)
        return jsonify(choices=choices, unused=unused)

    def remove_upload(self, id: str) -> Response:
        self._workspace().remove_upload(self._upload(id))
        return self.state()

    def form(self) -> Response:
        """Return the form as it is for the choices and files, and the command that they make."""
        workspace = self._workspace()
        choices = self._choices()
        task = self._task(workspace, choices)
        whole = workspace.jobs.get(Purpose.WHOLE)
        return jsonify(
            defaults=form_values(self._server_settings(choices)),
            offered=sorted(task.offered),
            command=task.command_line(),
            needs_settings=bool(task.constants),
            is_outdated=bool(whole and whole.task != task),
        )

    def wording(self) -> Response:
        """Return the form of display constants, and sample entries in the chosen words."""
        choices = self._choices()
        server = self._server_settings(choices)
        unchanged = msgspec.structs.replace(choices, constants={})
        settings = constants_form.wording_settings(server, unchanged)
        language = "" if settings.lang == BY_RECORD else settings.lang
        form = constants_form.render_form(settings, choices.constant_sections(settings))
        try:
            settings = constants_form.wording_settings(server, choices)
        except Error as error:  # the form is still needed, to mend it in
            return jsonify(language=language, form=form, sample="", mistakes=[str(error)])
        changed = choices.constants.get("", {}) | choices.constants.get(language, {})
        sample = constants_form.render_sample(settings, changed)
        return jsonify(language=language, form=form, sample=sample, mistakes=[])

    def save_settings(self) -> Response:
        choices = self._choices()
        server = self._server_settings(choices)
        constants_form.wording_settings(server, choices)
        return jsonify(
            text=settings_file.settings_text(choices, server, self._startup.settings_file)
        )

    def start_job(self, purpose: str) -> Response:
        workspace = self._get_or_create_workspace()
        choices = Choices(product="report") if purpose == Purpose.READ else self._choices()
        task = self._task(workspace, choices)
        if purpose == Purpose.READ and not task.files.records:  # a catalogue alone is only counted
            task = self._task(workspace, Choices(format="txt"))
        if purpose == Purpose.FIRST_PAGES and task.output_name.endswith(".docx"):
            # A browser cannot show a Word document.
            task = msgspec.structs.replace(task, output_name="first-pages.pdf")
        if not (task.files.records or task.options.get("titles")):
            raise Error("Add a file of authority records first.")
        if task.constants:  # a mistake is told at once, and in the form's words
            constants_form.wording_settings(self._server_settings(choices), choices)
        workspace.start_job(task, Purpose(purpose))
        return jsonify(_page_state(workspace, self._wording))

    def discard_job(self, purpose: str) -> Response:
        self._workspace().discard_job(Purpose(purpose))
        return self.state()

    def result(self, id: str, name: str) -> Response:
        job = next((job for job in self._workspace().jobs.values() if job.id == id), None)
        result = job.outcome.result if job and job.outcome else None
        path = _files_by_name(result).get(name) if result else None
        if not job or not path:
            abort(404, "This file is no longer here. Make it again.")
        # Unconditional, so that the file goes to the server's `wsgi.file_wrapper` in one piece.
        # A part of it would first be copied to a temporary file.
        response = send_file(
            path,
            mimetype=media_types.of_file(name),
            as_attachment=job.purpose is Purpose.WHOLE,
            conditional=False,
        )
        if job.purpose is Purpose.FIRST_PAGES:
            response.headers[_POLICY] = _FIRST_PAGES_POLICY
        response.headers.remove("Cache-Control")  # so that the application's "no-store" holds
        return response

    def _workspace(self) -> Workspace:
        return self._workspaces.find(_token()) or self._workspaces.empty()

    def _get_or_create_workspace(self) -> Workspace:
        """Return this person's workspace. If it is new, give them its token in a cookie."""
        if workspace := self._workspaces.find(_token()):
            return workspace
        token, workspace = self._workspaces.create()

        @after_this_request
        def set_cookie(response: Response) -> Response:
            response.set_cookie(
                _cookie_name(), token, httponly=True, samesite="Strict", secure=request.is_secure
            )
            return response

        return workspace

    def _upload(self, id: str) -> Upload:
        return self._workspace().uploads.get(id) or abort(404, "This file is no longer here.")

    def _choices(self) -> Choices:
        """Return the choices in the request. `config` checks their other values later."""
        choices = _json_body(Choices, "The choices cannot be read")
        if choices.product not in PRODUCTS:
            raise Error(f"Choose what to make from: {', '.join(PRODUCTS)}.")
        product = PRODUCTS[choices.product]
        if "format" in product.choices and choices.format not in product.formats:
            raise Error(f"Choose a kind of file from: {', '.join(product.formats)}.")
        if "parts" in product.choices and not choices.parts:
            raise Error("Choose the parts of the book.")
        locales = self._startup.settings.locales
        if choices.lang and choices.lang != BY_RECORD and not resolve_locale(choices.lang, locales):
            raise Error(f"Choose a language from: {', '.join(self._languages)}.")
        return choices

    def _server_settings(self, choices: Choices) -> Settings:
        return self._startup.settings_for(PRODUCTS[choices.product].command)

    def _task(self, workspace: Workspace, choices: Choices) -> Task:
        server_files = self._server_files if request.args.get("server_files") == "true" else ()
        return make_task(self._startup, workspace.files(server_files), choices)


def _refuse_other_sites() -> None:
    if request.method in ("GET", "HEAD"):
        return
    is_same_origin = request.headers.get("Sec-Fetch-Site", "same-origin") == "same-origin"
    if not is_same_origin or OWN_PAGE_HEADER not in request.headers:
        abort(403, "Only the Publish page itself can send this request.")


def _json_body(shape: type[_Body], failure: str) -> _Body:
    try:
        return msgspec.json.decode(request.get_data(), type=shape)
    except (msgspec.DecodeError, UnicodeError) as error:
        raise Error(f"{failure}: {error}.") from None


def _cookie_name() -> str:
    """Name the cookie for the port, since all the servers on one host share their cookies."""
    return f"xrefgen-{request.environ['SERVER_PORT']}"


def _token() -> str:
    return request.cookies.get(_cookie_name(), "")


def _size(name: str) -> int:
    return sum(path.stat().st_size for path in _files_by_name(Path(name)).values())


def _files_by_name(result: Path) -> dict[str, Path]:
    """List a result's files. A request's name is looked up here, and never joined to a path."""
    if result.is_file():
        return {result.name: result}
    files = (path for path in result.rglob("*") if path.is_file())
    return {path.relative_to(result).as_posix(): path for path in files}


def _page_state(workspace: Workspace, wording: Wording) -> dict[str, Any]:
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
        has_records=bool(job.task.files.records),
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
