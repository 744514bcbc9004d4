"""Hold the index that is being served, and switch to another when its file is replaced."""

import logging
import sys
import threading
import weakref
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from copy import copy
from datetime import datetime, timezone

from xrefgen.errors import Error
from xrefgen.language.wording import wording_for
from xrefgen.output.site.pages import PageRenderer
from xrefgen.report import Report, Topic
from xrefgen.settings import Settings
from xrefgen.store.connection import file_identity
from xrefgen.store.index_types import SEARCHABLE
from xrefgen.store.inputs import Inputs, RecordSource
from xrefgen.store.open_index import open_index
from xrefgen.tracing.text_cleaning import safe_for_terminal

QUERY_TIME_LIMIT = 2.0  # seconds, for all the queries of one request
# A new file of more bytes than this is checked while the old one goes on serving.
BACKGROUND_CHECK_BYTES = 5_000_000
# Windows cannot replace a file that is open, so there the service reads a copy of it.
SERVES_A_COPY = sys.platform == "win32"

log = logging.getLogger("xrefgen.opac")


class _LoggingReport(Report):
    def warn(self, message: str, about: Topic | None = None) -> None:
        log.warning("%s", safe_for_terminal(message))


class ServedIndex:
    def __init__(
        self,
        sources: Iterable[RecordSource],
        settings: Settings,
        report: Report,
        *,
        is_replacement: bool = False,
    ) -> None:
        """Open the sources. A replacement must be a stored index with no damage at all."""
        with ExitStack() as stack:
            inputs = Inputs(
                sources, settings, report, verify=not is_replacement, copy=SERVES_A_COPY
            )
            stack.enter_context(closing(inputs))
            if is_replacement:
                _refuse_unless_sound(inputs)
            self.store = stack.enter_context(open_index(inputs, SEARCHABLE))
            if is_replacement:
                self.store.check_integrity()  # not every file has checksums
            second_store = self.store.on_another_connection()
            stack.enter_context(closing(second_store.db))
            # A WSGI server never closes its application, so this also runs on collection or exit.
            self._finalizer = weakref.finalize(self, stack.pop_all().close)
        self.stored_file = inputs.base if inputs.is_one_stored_index else None
        self.settings = inputs.settings
        self.record_count = report.counts["read"] - report.counts["replaced"]
        wording = wording_for(self.settings, typeset=True)
        self.renderer = PageRenderer(self.store, wording, live=True)
        self.built_at = self._build_time().strftime("%Y-%m-%dT%H:%M:%SZ")
        # The same index on a connection of its own, so that nothing else waits for a search.
        self.for_searches = copy(self)
        self.for_searches.store = second_store
        self.for_searches.renderer = PageRenderer(second_store, wording, live=True)

    def close(self) -> None:
        self._finalizer()

    def _build_time(self) -> datetime:
        """Return when the stored file was written, or the present for an index built just now."""
        if self.stored_file and self.stored_file.identity:
            modified_nanoseconds = self.stored_file.identity.modified_ns
            return datetime.fromtimestamp(modified_nanoseconds / 1e9, timezone.utc)
        return datetime.now(timezone.utc)


def _refuse_unless_sound(inputs: Inputs) -> None:
    if not inputs.base:
        raise Error(f"{inputs.sources[0]}: it is not a stored index.")
    inputs.base.refuse_damage()


class _Queue:
    """Gives requests their turns at one connection, in the order in which they came."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        # Held while waiting for that lock, so that a batch cannot take it again ahead of a reader.
        self._next_turn_lock = threading.Lock()

    @contextmanager
    def turn(self) -> Iterator[None]:
        with self._next_turn_lock:
            self._lock.acquire()
        try:
            yield
        finally:
            self._lock.release()


class IndexSwitcher:
    def __init__(self, sources: Iterable[RecordSource], settings: Settings, report: Report) -> None:
        self.settings = settings
        self._current = ServedIndex(sources, settings, report)
        stored_file = self._current.stored_file
        self._path = stored_file.path.absolute() if stored_file else None
        self._last_identity = stored_file.identity if stored_file else None
        # Python runs one thread at a time anyway, so requests take turns and share warm caches.
        self._searches = _Queue()
        self._others = _Queue()
        self._switch_lock = threading.Lock()

    @property
    def title(self) -> str:
        return self._current.renderer.title

    def close(self) -> None:
        self._current.close()

    @contextmanager
    def current_index(self, to_search: bool = False) -> Iterator[ServedIndex]:
        """Lend the newest sound index to one search and one other request, within the limit."""
        self._switch_if_replaced()
        with (self._searches if to_search else self._others).turn():
            index = self._current.for_searches if to_search else self._current
            with index.store.time_limit(QUERY_TIME_LIMIT):
                yield index

    def _switch_if_replaced(self) -> None:
        identity = file_identity(self._path) if self._path else None
        if identity == self._last_identity or not self._switch_lock.acquire(blocking=False):
            return
        self._last_identity = identity
        if identity and identity.size > BACKGROUND_CHECK_BYTES:
            threading.Thread(target=self._switch, daemon=True).start()
        else:
            self._switch()

    def _switch(self) -> None:
        """Open and check the new file, serve it if it is sound, and release the switch lock."""
        assert self._path
        try:
            new_index = ServedIndex(
                [self._path], self.settings, _LoggingReport(), is_replacement=True
            )
            with self._searches.turn(), self._others.turn():
                old_index = self._current
                self._current = new_index
            old_index.close()
            path = safe_for_terminal(str(self._path))
            log.info("%s: now serving the index built at %s.", path, new_index.built_at)
        except (Error, OSError) as error:
            log.error("%s The earlier index is still being served.", safe_for_terminal(str(error)))
        finally:
            self._switch_lock.release()
