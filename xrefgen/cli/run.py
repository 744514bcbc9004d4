"""What every command does around its job: settings, signals, failures and the exit status."""

import errno
import gc
import os
import shutil
import signal
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from xrefgen import config
from xrefgen.cli.console import Console, print_message
from xrefgen.errors import Error
from xrefgen.jobs.destination import is_terminal
from xrefgen.settings import OPAC_PORT, Settings
from xrefgen.workers import STOP_SIGNALS, default_jobs

_EXIT_SUCCESS = 0
_EXIT_FLAWED = 1  # the job was done, but records were skipped, or `check` found errors
_EXIT_FAILURE = 2
_EXIT_INTERRUPTED = 130


class Run(NamedTuple):
    """What a command was given, checked and ready to pass to its job."""

    files: tuple[str, ...]
    settings: Settings
    console: Console
    settings_file: str | None
    options: dict[str, Any]  # the settings that were given on the command line


@contextmanager
def start_run(command: str, files: tuple[str, ...], options: dict[str, Any]) -> Iterator[Run]:
    """Load the settings and yield the run. Afterwards, print its summary and exit."""
    with exit_on_failure(), _configure_process():
        # click gives () for an option that can be repeated and was not given.
        given = {name: value for name, value in options.items() if value != ()}
        settings_file = _find_settings_file(given.pop("config", None))
        settings = _load_settings(command, settings_file, given)
        console = Console(quiet=settings.quiet, results_on_screen=is_terminal(settings.output))
        try:
            yield Run(files, settings, console, settings_file, given)
        finally:
            console.stop_progress()
        if files or settings.titles:
            console.print_summary()
    is_flawed = console.counts["skipped"] or console.counts["errors"]
    sys.exit(_EXIT_FLAWED if is_flawed else _EXIT_SUCCESS)


@contextmanager
def exit_on_failure() -> Iterator[None]:
    """Turn an `Error`, a system error or an interrupt into one sentence and an exit status."""
    try:
        yield
    except KeyboardInterrupt:
        with suppress(OSError):  # the terminal may be gone
            print_message("Interrupted.")
        sys.exit(_EXIT_INTERRUPTED)
    except Error as error:
        print_message(str(error))
        sys.exit(_EXIT_FAILURE)
    except OSError as error:
        _discard_standard_output()
        if _is_closed_pipe(error):
            sys.exit(_EXIT_SUCCESS)  # the reader has had enough, as `head` does
        cause = "The disk is full" if error.errno == errno.ENOSPC else error.strerror or str(error)
        print_message(f"{error.filename}: {cause}." if error.filename else f"{cause}.")
        sys.exit(_EXIT_FAILURE)


def set_sqlite_temporary_folder() -> None:
    """Make SQLite sort in Python's temporary folder, unless the user has named one.

    SQLite reads SQLITE_TMPDIR, then TMPDIR, and falls back on /var/tmp, while Python falls back on
    /tmp, which the messages about disk space name. SQLite reads them once, so this must run before
    `sqlite3` is imported. It holds for the whole process, so the library does not do it.
    """
    if os.environ.get("SQLITE_TMPDIR") or os.environ.get("TMPDIR"):
        return
    with suppress(FileNotFoundError):  # there is no temporary folder, and `show` needs none
        os.environ["SQLITE_TMPDIR"] = tempfile.gettempdir()


def _find_settings_file(named: str | None) -> str | None:
    """Return the file that --config names, or else the one in this folder, if there is one."""
    return named or (config.FILE_NAME if os.path.isfile(config.FILE_NAME) else None)


def flag_name(name: str) -> str:
    """Return the flag for a setting: "--used-in" for "used_in", and "--from" for "from_"."""
    return "--" + name.rstrip("_").replace("_", "-")


@contextmanager
def _configure_process() -> Iterator[None]:
    """Set the garbage collector and signal handlers, as a command may and a library may not."""
    old_thresholds = gc.get_threshold()
    gc.set_threshold(100_000)  # a run makes many tuples and next to no cycles
    # A scheduler's kill and a closed terminal must tidy up as Ctrl-C does, unless under nohup.
    old_handlers = {}
    for stop_signal in STOP_SIGNALS:
        if signal.getsignal(stop_signal) != signal.SIG_IGN:
            old_handlers[stop_signal] = signal.signal(stop_signal, signal.default_int_handler)
    try:
        yield
    except (Error, OSError, KeyboardInterrupt) as error:
        import traceback

        # The frames hold unfinished streams, whose workers must stop now and not as Python exits.
        traceback.clear_frames(error.__traceback__)
        raise
    finally:
        for stop_signal, handler in old_handlers.items():
            signal.signal(stop_signal, handler)
        gc.set_threshold(*old_thresholds)


def _load_settings(command: str, settings_file: str | None, given: dict[str, Any]) -> Settings:
    """Combine the options with the settings file and the command line's own defaults."""
    defaults = {"jobs": default_jobs()}
    if command == "opac":
        defaults["port"] = OPAC_PORT
    if sys.stdout.isatty() and not given.get("output"):
        defaults["width"] = max(shutil.get_terminal_size().columns, 20)
    return config.load_settings(settings_file, given, command, defaults, flag_name)


def _is_closed_pipe(error: OSError) -> bool:
    if error.filename:
        return False
    return error.errno == errno.EPIPE or (os.name == "nt" and error.errno == errno.EINVAL)


def _discard_standard_output() -> None:
    """Drop what is unwritten, or Python would try to flush it again as it exits, and complain."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
