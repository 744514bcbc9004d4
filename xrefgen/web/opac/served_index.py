"""The index that is being served, and moving to another when its file is replaced."""

import logging
import threading
import weakref
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import datetime, timezone

from xrefgen.errors import Error
from xrefgen.language.wording import wording_for
from xrefgen.output.site.pages import Pages
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.connection import file_identity
from xrefgen.store.inputs import Inputs, RecordSource
from xrefgen.store.models import SEARCHABLE
from xrefgen.store.open_index import open_index
from xrefgen.tracing.text_cleaning import visible

SECONDS = 2.0  # that a request's queries may take
CHECKED_AT_ONCE = 5_000_000  # bytes. A larger file is checked while the old one goes on serving.
log = logging.getLogger("xrefgen.opac")


class _Logged(Report):
    def warn(self, message: str) -> None:
        log.warning("%s", visible(message))


class Edition:
    def __init__(self, given: Iterable[RecordSource], settings: Settings, report: Report) -> None:
        with ExitStack() as stack:
            inputs = stack.enter_context(closing(Inputs(given, settings, report)))
            self.store = stack.enter_context(open_index(inputs, SEARCHABLE))
            self.close = weakref.finalize(self, stack.pop_all().close)
        self.file = inputs.base if inputs.is_one_stored_index else None
        self.settings, self.records = (
            inputs.settings,
            report.counts["read"] - report.counts["replaced"],
        )
        self.pages = Pages(self.store, wording_for(self.settings, True))
        written = self.file and self.file.identity
        moment = written[1] / 1e9 if written else datetime.now().timestamp()
        self.built = datetime.fromtimestamp(moment, timezone.utc).strftime("%Y-%m-%dT%H:%M:%SZ")


class Editions:
    def __init__(self, given: Iterable[RecordSource], settings: Settings, report: Report) -> None:
        self.settings = settings
        self._current = Edition(given, settings, report)
        file = self._current.file
        self._path = file.path.absolute() if file else None
        self._seen = file.identity if file else None
        # Python runs one thread at a time anyway, so requests take turns and share warm caches.
        self._turn, self._moving = threading.Lock(), threading.Lock()

    def close(self) -> None:
        self._current.close()

    @contextmanager
    def reading(self) -> Iterator[Edition]:
        found = file_identity(self._path) if self._path else None
        if found != self._seen and self._moving.acquire(blocking=False):
            self._seen = found
            if found and found[2] > CHECKED_AT_ONCE:
                threading.Thread(target=self._move, daemon=True).start()
            else:
                self._move()
        with self._turn, self._current.store.time_limit(SECONDS):
            yield self._current

    def _move(self) -> None:
        assert self._path
        try:
            new = Edition([self._path], self.settings, _Logged())
            if not new.file:
                raise Error(f"{self._path}: it is not a stored index.")
            new.store.check_integrity()
            with self._turn:
                old, self._current = self._current, new
            old.close()
            log.info("%s: now serving the index built at %s.", visible(str(self._path)), new.built)
        except (Error, OSError) as error:
            log.error("%s The earlier index is still being served.", visible(str(error)))
        finally:
            self._moving.release()
