"""What every command does around its job: settings, failures and the exit status."""

import errno
import gc
import os
import shutil
import signal
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from typing import IO, TYPE_CHECKING, Any, NamedTuple

from xrefgen import config
from xrefgen.cli.console import Console, say
from xrefgen.cli.options import QUESTIONS, flag_name
from xrefgen.errors import Error
from xrefgen.output.files import (
    FORMAT_BY_EXTENSION,
    byte_order_mark,
    choose_format,
    open_output,
    refuse_input,
)
from xrefgen.settings import OPAC_PORT, Settings
from xrefgen.store.inputs import Inputs, is_database
from xrefgen.workers import STOP_SIGNALS, default_jobs

if TYPE_CHECKING:
    from xrefgen.store.models import Scope
    from xrefgen.store.read.index_reader import Store

DONE, FLAWED, NOTHING_DONE, INTERRUPTED = 0, 1, 2, 130


class Run(NamedTuple):
    files: tuple[str, ...]
    inputs: Inputs
    console: Console
    asked: dict[str, Any]  # the options that are questions, and so no settings

    @property
    def settings(self) -> Settings:
        return self.inputs.settings

    def store(self, scope: "Scope") -> AbstractContextManager["Store"]:
        from xrefgen.store.open_index import open_index

        return open_index(self.inputs, scope)

    @contextmanager
    def excerpt(self, scope: "Scope") -> Iterator["Store"]:
        """As much of the index as the settings ask for."""
        from xrefgen.store.read.excerpts import excerpt, scope_for

        with (
            self.store(scope_for(scope, self.settings)) as whole,
            excerpt(whole, scope, self.settings, self.console) as store,
        ):
            yield store

    def format(self, offered: tuple[str, ...]) -> str:
        return choose_format(self.settings.format, self.settings.output, offered)

    @contextmanager
    def output(self, offered: tuple[str, ...]) -> Iterator[tuple[IO[bytes], str]]:
        format = self.format(offered)
        suffix = self.settings.output.suffix.lower() if self.settings.output else ""
        if suffix == ".xref" and is_database(self.settings.output):
            raise Error(f"{self.settings.output}: it is a stored index. Only build replaces one.")
        if suffix and suffix not in FORMAT_BY_EXTENSION and not self.settings.format:
            known = ", ".join(offered)
            self.console.warn(f"{suffix} is none of {known}, so it is written as text.")
        if format == "pdf" and self.settings.output is None and sys.stdout.isatty():
            raise Error("A PDF cannot be shown in a terminal. Name a file with -o.")
        with open_output(self.settings.output, self.console) as out:
            out.write(byte_order_mark(format, self.settings))
            yield out, format


@contextmanager
def exit_on_failure() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        with suppress(OSError):  # the terminal may be gone
            say("Interrupted.")
        sys.exit(INTERRUPTED)
    except Error as error:
        say(str(error))
        sys.exit(NOTHING_DONE)
    except OSError as error:
        _abandon_output()
        closed = (errno.EPIPE, errno.EINVAL) if os.name == "nt" else (errno.EPIPE,)
        if error.errno in closed and not error.filename:
            sys.exit(DONE)  # the reader has had enough, as `head` does
        cause = "The disk is full" if error.errno == errno.ENOSPC else error.strerror or str(error)
        say(f"{error.filename}: {cause}." if error.filename else f"{cause}.")
        sys.exit(NOTHING_DONE)


def _abandon_output() -> None:
    """Or Python would try to flush it again as it exits, and complain."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def running(
    command: str, files: tuple[str, ...], options: dict[str, Any], opens: bool = True
) -> Iterator[Run]:
    """`opens` is false for a command that opens its files itself."""
    with exit_on_failure(), _as_the_whole_process():
        asked = {name: options.pop(name) for name in QUESTIONS if name in options}
        settings = _settings(command, options)
        if command != "build":
            refuse_input([*files, *settings.used_in], settings.output)
        console = Console(settings.quiet, settings.output is None and sys.stdout.isatty())
        try:
            with closing(Inputs(files if opens else (), settings, console)) as inputs:
                yield Run(files, inputs, console, asked)
        finally:
            console.stop_progress()
        if files:
            console.summarise()
    sys.exit(FLAWED if console.counts["skipped"] or console.counts["errors"] else DONE)


@contextmanager
def _as_the_whole_process() -> Iterator[None]:
    """Choices that a command may make and a library may not."""
    thresholds = gc.get_threshold()
    gc.set_threshold(100_000)  # a run makes many tuples and next to no cycles
    # A scheduler's kill and a closed terminal must tidy up as Ctrl-C does, unless under nohup.
    heeded = [each for each in STOP_SIGNALS if signal.getsignal(each) != signal.SIG_IGN]
    handlers = {each: signal.signal(each, signal.default_int_handler) for each in heeded}
    try:
        yield
    except (Error, OSError, KeyboardInterrupt) as error:
        import traceback

        # The frames hold unfinished streams, whose workers must stop now and not as Python exits.
        traceback.clear_frames(error.__traceback__)
        raise
    finally:
        for each, handler in handlers.items():
            signal.signal(each, handler)
        gc.set_threshold(*thresholds)


def _settings(command: str, options: dict[str, Any]) -> Settings:
    given = {name: value for name, value in options.items() if value != ()}
    path = given.pop("config", None) or next(filter(os.path.isfile, [config.FILE_NAME]), None)
    defaults = {"jobs": default_jobs()} | ({"port": OPAC_PORT} if command == "opac" else {})
    if sys.stdout.isatty() and not given.get("output"):
        defaults["width"] = max(shutil.get_terminal_size().columns, 20)
    return config.load_settings(path, given, command, defaults, flag_name)
