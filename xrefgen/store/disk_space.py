"""Saying at the start of a long run that the disk will not hold it."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from xrefgen.report import Report

# The least that an index takes for a byte of input. MARCXML is the wordiest of the other formats.
_FOR_ISO_2709, _FOR_OTHERS = 2.0, 0.4


def warn_if_disk_is_short(
    given: Iterable[object], report: Report, kept: Path | None = None
) -> None:
    """A stored index, `kept`, takes as much again as the work does."""
    from shutil import disk_usage
    from tempfile import gettempdir

    with suppress(OSError):  # reading will say what is wrong with a file
        paths = [Path(each) for each in given if isinstance(each, str | os.PathLike)]
        files = (file for path in paths for file in (path.rglob("*") if path.is_dir() else [path]))
        needed = sum(map(_need, filter(Path.is_file, files)))
        if kept and kept.parent.stat().st_dev == os.stat(gettempdir()).st_dev:
            needed *= 2
        elif kept and (free := disk_usage(kept.parent).free) < needed:
            report.warn(
                f"The folder {kept.parent} has {free / 1e6:,.0f} MB free, and the stored index"
                f" needs at least {needed / 1e6:,.0f} MB. Write it to a roomier one."
            )
        if (free := disk_usage(gettempdir()).free) < needed:
            report.warn(
                f"The temporary folder {gettempdir()} has {free / 1e6:,.0f} MB free, and this run"
                f" needs at least {needed / 1e6:,.0f} MB. Set TMPDIR to a roomier one."
            )


def _need(path: Path) -> float:
    with path.open("rb") as file:
        return path.stat().st_size * (_FOR_ISO_2709 if file.read(5).isdigit() else _FOR_OTHERS)
