"""Keep each person's uploads and jobs apart from everyone else's, and remove them afterwards."""

import secrets
import shutil
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

from msgspec import Struct, structs

from xrefgen.errors import Error
from xrefgen.reading.sources import NamedFile
from xrefgen.temporary_files import temporary_folder
from xrefgen.tracing.text_cleaning import safe_for_terminal
from xrefgen.web.publish.background_jobs import BackgroundJob, Purpose
from xrefgen.web.publish.file_roles import Role, recognise
from xrefgen.web.publish.tasks import Files, Task

MAX_UPLOAD_GB = 2  # for all of one person's files
_MAX_FILES = 200
_MAX_WORKSPACES = 100
_MAX_RUNNING_JOBS = 2  # the others wait for their turn
EXPIRY_HOURS = 4
_SECONDS_BETWEEN_EXPIRIES = 60
_ONLY_ONE = {"terms": "table of terms", "logo": "logo"}


class Upload(Struct, frozen=True, kw_only=True):
    """A file from the browser. Its name is only text: on the disk it is named by its `id`."""

    id: str
    name: str
    role: Role
    size: int
    path: Path

    @property
    def is_whole(self) -> bool:
        return self.path.stat().st_size == self.size


class Workspace:
    """One person's folder, uploads and jobs."""

    def __init__(self, folder: Path, queue: Executor) -> None:
        self.folder = folder
        self.uploads: dict[str, Upload] = {}
        self.jobs: dict[Purpose, BackgroundJob] = {}
        self.last_used = time.monotonic()
        self._queue = queue

    def begin_upload(self, name: str, role: Role, size: int) -> Upload:
        name = safe_for_terminal(name)
        for upload in list(self.uploads.values()):
            if not upload.is_whole:  # the page sends one at a time, so this was given up
                self.remove_upload(upload)
        self._check_room_for(name, size)
        id = secrets.token_hex(8)
        upload = Upload(id=id, name=name, role=role, size=size, path=self.folder / f"upload-{id}")
        upload.path.touch()
        self.uploads[id] = upload
        return upload

    def _check_room_for(self, name: str, size: int) -> None:
        uploads = self.uploads.values()
        if any(upload.name == name for upload in uploads):
            raise Error(f"{name}: a file with this name is already here. Remove that one first.")
        if len(uploads) >= _MAX_FILES:
            raise Error(f"{name}: the limit is {_MAX_FILES} files. Put them in one zip file.")
        if size + sum(upload.size for upload in uploads) > MAX_UPLOAD_GB * 2**30:
            raise Error(
                f"{name}: it is too large. The limit is {MAX_UPLOAD_GB} GB for all your files"
                " together. Put it in a zip file, which is smaller."
            )
        if size > shutil.disk_usage(self.folder).free:
            raise Error(f"{name}: the server's disk has no room for it.")

    def append(self, upload: Upload, offset: int, piece: bytes) -> Upload:
        """Add a piece. After the last, the upload has the role that its contents show."""
        if offset != upload.path.stat().st_size or offset + len(piece) > upload.size:
            raise Error(f"{upload.name}: it did not arrive whole. Add it again.")
        try:
            with upload.path.open("ab") as file:
                file.write(piece)
        except OSError as error:
            self.remove_upload(upload)
            raise Error(f"{upload.name}: it cannot be saved ({error.strerror}).") from None
        if not upload.is_whole:
            return upload
        upload = structs.replace(upload, role=recognise(upload.path, upload.name) or upload.role)
        del self.uploads[upload.id]
        has_rival = any(other.role == upload.role for other in self.uploads.values())
        self.uploads[upload.id] = upload
        if has_rival and upload.role in _ONLY_ONE:
            self.remove_upload(upload)
            what = _ONLY_ONE[upload.role]
            raise Error(f"{upload.name}: there can be only one {what}. Remove the other first.")
        return upload

    def remove_upload(self, upload: Upload) -> None:
        """Remove a file, and stop the jobs that may be reading it."""
        for purpose, job in list(self.jobs.items()):
            if job.outcome is None and upload.path in (each.path for each in job.task.uploads()):
                self.discard_job(purpose)
        del self.uploads[upload.id]
        with suppress(OSError):  # on Windows a job may still have it open; it goes with the folder
            upload.path.unlink()

    def whole_uploads(self) -> list[Upload]:
        """List the uploads that have arrived, in the order in which they were added."""
        return [upload for upload in self.uploads.values() if upload.is_whole]

    def files(self, server_files: tuple[str, ...]) -> Files:
        """Return the files for a task: the given server files, and then the uploads."""

        def with_role(role: Role) -> tuple[NamedFile, ...]:
            return tuple(
                NamedFile(path=upload.path, name=upload.name)
                for upload in self.whole_uploads()
                if upload.role == role
            )

        return Files(
            records=(*server_files, *with_role("records")),
            terms=next(iter(with_role("terms")), None),
            catalogue=with_role("catalogue"),
            logo=next(iter(with_role("logo")), None),
        )

    def start_job(self, task: Task, purpose: Purpose) -> None:
        self.discard_job(purpose)
        self.jobs[purpose] = BackgroundJob(task, purpose, self.folder, self._queue)

    def discard_job(self, purpose: Purpose) -> None:
        if job := self.jobs.pop(purpose, None):
            job.discard()

    def discard_jobs(self) -> None:
        for purpose in Purpose:
            self.discard_job(purpose)


class Workspaces:
    """Everyone's workspaces, each under the secret token that is in its owner's cookie."""

    def __init__(self, folder: Path, queue: Executor) -> None:
        self._folder = folder
        self._queue = queue
        self._by_token: dict[str, Workspace] = {}
        self._lock = threading.RLock()  # expiry has a thread of its own

    def find(self, token: str, is_use: bool = True) -> Workspace | None:
        with self._lock:
            if (workspace := self._by_token.get(token)) and is_use:
                workspace.last_used = time.monotonic()
            return workspace

    def empty(self) -> Workspace:
        """Return a workspace to show to someone who has none. Nothing may be added to it."""
        return Workspace(self._folder, self._queue)

    def create(self) -> tuple[str, Workspace]:
        with self._lock:
            if len(self._by_token) >= _MAX_WORKSPACES:
                raise Error("Too many people are using this server. Try again later.")
            token = secrets.token_urlsafe(32)
            workspace = Workspace(Path(tempfile.mkdtemp(dir=self._folder)), self._queue)
            self._by_token[token] = workspace
            return token, workspace

    def remove(self, token: str) -> None:
        with self._lock:
            workspace = self._by_token.pop(token, None)
        if workspace:
            workspace.discard_jobs()
            shutil.rmtree(workspace.folder, ignore_errors=True)

    def remove_expired(self) -> None:
        """Remove the workspaces that have long been unused. A running job counts as use."""
        now = time.monotonic()
        with self._lock:
            for token, workspace in list(self._by_token.items()):
                if any(job.outcome is None for job in list(workspace.jobs.values())):
                    workspace.last_used = now
                elif now - workspace.last_used > EXPIRY_HOURS * 3600:
                    self.remove(token)

    def remove_all(self) -> None:
        for token in list(self._by_token):
            self.remove(token)


@contextmanager
def open_workspaces() -> Iterator[Workspaces]:
    """Yield the workspaces of a server. Afterwards, stop every job and remove every file."""
    is_closed = threading.Event()
    with temporary_folder() as folder, ThreadPoolExecutor(_MAX_RUNNING_JOBS) as queue:
        workspaces = Workspaces(folder, queue)

        def expire() -> None:
            while not is_closed.wait(_SECONDS_BETWEEN_EXPIRIES):
                workspaces.remove_expired()

        threading.Thread(target=expire, daemon=True).start()
        try:
            yield workspaces
        finally:
            is_closed.set()
            workspaces.remove_all()
