"""Add the Publish page and its routes to the preview's application. They are not an API.

A file is uploaded in small pieces, so that every request stays within the application's limit,
nothing large is ever in memory, and other requests are answered between the pieces.
"""

import os
from pathlib import Path
from typing import Annotated

import msgspec
from flask import Blueprint, Flask, Response, abort, after_this_request, jsonify, request, send_file

from xrefgen.errors import Error
from xrefgen.language.wording import wording_for
from xrefgen.output.templates import render
from xrefgen.web import media_types
from xrefgen.web.preview.app import MAX_BODY_BYTES, RESPONSE_HEADERS, language_names
from xrefgen.web.publish import constants_form
from xrefgen.web.publish.child import Purpose
from xrefgen.web.publish.choices import PRODUCTS, Choices, parse_choices
from xrefgen.web.publish.page_state import page_state
from xrefgen.web.publish.settings_file import settings_text
from xrefgen.web.publish.tasks import Startup, Task, make_task
from xrefgen.web.publish.workspaces import (
    EXPIRY_HOURS,
    MAX_UPLOAD_GB,
    Role,
    Upload,
    Workspace,
    Workspaces,
)

# A page on another site cannot add a header of its own without our consent, which we never give.
OWN_PAGE_HEADER = "X-Xrefgen-Page"

_ASSETS = ("style.css", "publish.js", "requests.js", "uploads.js", "jobs.js", "wording.js")
# Larger files of the server's are checked on request, or every visit would start a long job.
_CHECKED_AT_ONCE_BYTES = 20_000_000
_POLICY = "Content-Security-Policy"
_PAGE_POLICY = RESPONSE_HEADERS[_POLICY] + "; frame-src 'self'"
# The first pages are shown in a frame, and may load nothing from elsewhere.
_FIRST_PAGES_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:;"
    " base-uri 'none'; frame-ancestors 'self'"
)


class _NewFile(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """What the page says of a file before it sends the pieces."""

    name: Annotated[str, msgspec.Meta(min_length=1, max_length=255)]
    role: Role
    size: Annotated[int, msgspec.Meta(ge=0)]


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
        """Return the page itself, which is the same for everyone."""
        html = render(
            self._wording,
            "publish/page.html",
            products=PRODUCTS,
            languages=self._languages,
            settings=self._startup.settings,
            server_files=self._server_files,
            has_large_server_files=self._has_large_server_files,
            limit_gb=MAX_UPLOAD_GB,
            expiry_hours=EXPIRY_HOURS,
            piece_bytes=MAX_BODY_BYTES,
        )
        return Response(html, headers={_POLICY: _PAGE_POLICY})

    def asset(self, name: str) -> Response:
        """Return the page's style sheet, or one of its scripts."""
        text = render(self._wording, f"publish/{name}")
        return Response(text, mimetype=media_types.of_file(name))

    def state(self) -> Response:
        """Return this person's files and jobs."""
        return jsonify(page_state(self._workspace(), self._wording))

    def start_over(self) -> Response:
        """Remove all that this person has uploaded and made."""
        self._workspaces.remove(_token())
        return self.state()

    def begin_upload(self) -> Response:
        """Make room for a file, and return the id under which to send its pieces."""
        try:
            file = msgspec.json.decode(request.get_data(), type=_NewFile)
        except (msgspec.DecodeError, UnicodeError) as error:
            raise Error(f"The file cannot be added: {error}.") from None
        if not file.size:
            raise Error(f"{file.name}: the file is empty.")
        return jsonify(
            id=self._get_or_create_workspace().begin_upload(file.name, file.role, file.size).id
        )

    def append_piece(self, id: str, offset: int) -> Response:
        """Add the request's body to a file."""
        self._workspace().append(self._upload(id), offset, request.get_data())
        return jsonify({})

    def remove_upload(self, id: str) -> Response:
        """Remove a file."""
        self._workspace().remove_upload(self._upload(id))
        return self.state()

    def constants(self) -> Response:
        """Return the form of display constants, for the chosen language and phrases."""
        choices = msgspec.structs.replace(self._choices(), constants={})
        settings = constants_form.wording_settings(self._startup.settings, choices)
        return jsonify(html=constants_form.render_form(settings))

    def sample(self) -> Response:
        """Return the sample entries, and the settings file, for the chosen wording."""
        choices = self._choices()
        settings = constants_form.wording_settings(self._startup.settings, choices)
        return jsonify(
            html=constants_form.render_sample(settings, choices.constants),
            settings=settings_text(choices, self._startup.settings_file),
        )

    def command(self) -> Response:
        """Return the command that does what has been chosen."""
        task = self._task(self._workspace())
        return jsonify(command=task.command_line(), needs_settings=bool(task.constants))

    def start_job(self, purpose: str) -> Response:
        """Start a job: read the files, make the first pages, or make the whole file."""
        workspace = self._get_or_create_workspace()
        task = self._task(workspace, is_reading=purpose == Purpose.READ)
        if not task.files.records:
            raise Error("Add a file of authority records first.")
        if task.constants:  # a mistake is told at once, and in the form's words
            constants_form.wording_settings(self._startup.settings, self._choices())
        workspace.start_job(task, Purpose(purpose))
        return jsonify(page_state(workspace, self._wording))

    def discard_job(self, purpose: str) -> Response:
        """Cancel a job, or remove its result."""
        self._workspace().discard_job(Purpose(purpose))
        return self.state()

    def result(self, id: str, name: str) -> Response:
        """Return a file that one of this person's jobs has made."""
        job = next((job for job in self._workspace().jobs.values() if job.id == id), None)
        result = job.outcome.result if job and job.outcome else None
        path = _files_by_name(result).get(name) if result else None
        if not job or not path:
            abort(404, "This file is no longer here. Make it again.")
        # Unconditional, so that the file goes to the server's `wsgi.file_wrapper` in one piece.
        # A part of it would be streamed, and `web/connections.py` would cut off a slow reader.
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
        """Return this person's workspace, or an empty one."""
        return self._workspaces.find(_token()) or self._workspaces.empty()

    def _get_or_create_workspace(self) -> Workspace:
        """Return this person's workspace. If it is new, give them its token in a cookie."""
        if workspace := self._workspaces.find(_token()):
            return workspace
        workspace = self._workspaces.empty()
        token = self._workspaces.keep(workspace)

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
        return parse_choices(request.get_data(), list(self._languages))

    def _task(self, workspace: Workspace, is_reading: bool = False) -> Task:
        server_files = self._server_files if request.args.get("server_files") == "true" else ()
        choices = Choices(product="report") if is_reading else self._choices()
        return make_task(self._startup, workspace.files(server_files), choices)


def add_publish_page(app: Flask, startup: Startup, workspaces: Workspaces) -> None:
    """Serve the page at /publish/."""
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
    routes.post("/constants")(page.constants)
    routes.post("/sample")(page.sample)
    routes.post("/command")(page.command)
    routes.post(job_path)(page.start_job)
    routes.delete(job_path)(page.discard_job)
    routes.get("/results/<id>/<path:name>")(page.result)
    app.register_blueprint(routes)


def _refuse_other_sites() -> None:
    if request.method in ("GET", "HEAD"):
        return
    is_same_origin = request.headers.get("Sec-Fetch-Site", "same-origin") == "same-origin"
    if not is_same_origin or OWN_PAGE_HEADER not in request.headers:
        abort(403, "Only the Publish page itself can send this request.")


def _cookie_name() -> str:
    """Name the cookie for the port, since all the servers on one host share their cookies."""
    return f"xrefgen-{request.environ['SERVER_PORT']}"


def _token() -> str:
    return request.cookies.get(_cookie_name(), "")


def _size(name: str) -> int:
    """Return the size of a file, or of all the files in a folder."""
    return sum(path.stat().st_size for path in _files_by_name(Path(name)).values())


def _files_by_name(result: Path) -> dict[str, Path]:
    """List a result's files. A request's name is looked up here, and never joined to a path."""
    if result.is_file():
        return {result.name: result}
    files = (path for path in result.rglob("*") if path.is_file())
    return {path.relative_to(result).as_posix(): path for path in files}
