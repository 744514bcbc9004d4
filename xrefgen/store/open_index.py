"""Open the index of some inputs: the stored one if it can be used, or else a temporary one."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import gettempdir

from xrefgen.errors import Error
from xrefgen.reading.sources import file_name
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.connection import translate_database_errors
from xrefgen.store.index_types import Scope
from xrefgen.store.inputs import Inputs
from xrefgen.store.read.index_reader import IndexLocation, Store, counted_vocabularies

_SUMMARY_COUNTS = ("read", "made", "hidden", "titles")

# The least that an index takes for each byte of input.
_BYTES_PER_ISO_2709_BYTE = 2.0
_BYTES_PER_OTHER_BYTE = 0.4  # for MARCXML, which is the wordiest of the other formats
_FOR_WORK_AND_STORED_INDEX = 1.5  # not twice, since the work shrinks while the index grows


@contextmanager
def open_index(inputs: Inputs, scope: Scope) -> Iterator[Store]:
    """Open the index of the inputs, and build it first unless they are one up-to-date .xref."""
    inputs.require_sources()
    base = inputs.base
    report = inputs.report
    if base and inputs.is_one_stored_index:
        reason = inputs.reason_to_rebuild()
        if not reason:
            report.counts.update({name: base.counts[name] for name in _SUMMARY_COUNTS})
            location = IndexLocation.of(
                base.path, scope, inputs.settings, counted_vocabularies(base.counts)
            )
            with translate_database_errors(base.name), closing(Store(base.db, location)) as store:
                store.location = location._replace(
                    identity=base.identity, has_only_concepts=store.has_only_concepts()
                ).with_scheme(inputs.schemes)
                store.known_counts = base.counts
                yield store
            return
        report.warn(f"{base.name}: {reason}, so it is built again for this run. See xrefgen build.")

    from xrefgen.store.build.pipeline import build_index  # a look-up need not wait for this import

    warn_if_disk_is_short(inputs.sources, report)
    with build_index(inputs.batches(), scope, inputs.settings, report, inputs.titles()) as store:
        store.location = store.location.with_scheme(inputs.schemes)
        yield store


def unused_error(settings: Settings) -> Error:
    names = ", ".join(map(file_name, settings.used_in)) or "The catalogue"
    if settings.titles:
        return Error(f"{names}: it has no {settings.structure or 'name or subject'} headings.")
    return Error(
        f"{names}: it uses none of the headings, so there is nothing to publish. Make sure that it"
        " is the right file, or add --titles to list its own headings."
    )


def warn_if_disk_is_short(
    sources: Iterable[object], report: Report, stored_index: Path | None = None
) -> None:
    """Warn if the temporary folder, or the folder of a stored index, has too little room.

    A stored index takes as much as the work does.
    """
    with suppress(OSError):  # reading will say what is wrong with a file
        needed = sum(map(_bytes_needed, _files_among(sources)))
        if stored_index:
            folder = stored_index.parent
            if folder.stat().st_dev == os.stat(gettempdir()).st_dev:
                needed *= _FOR_WORK_AND_STORED_INDEX
            elif (free := shutil.disk_usage(folder).free) < needed:
                report.warn(
                    f"The folder {folder} has {free / 1e6:,.0f} MB free, and the stored index"
                    f" needs at least {needed / 1e6:,.0f} MB. Write it to a disk with more space."
                )
        if (free := shutil.disk_usage(gettempdir()).free) < needed:
            report.warn(
                f"The temporary folder {gettempdir()} has {free / 1e6:,.0f} MB free, and this run"
                f" needs at least {needed / 1e6:,.0f} MB. Set TMPDIR to a folder with more space."
            )


def _files_among(sources: Iterable[object]) -> Iterator[Path]:
    for source in sources:
        if isinstance(source, str | os.PathLike):
            path = Path(source)
            yield from filter(Path.is_file, path.rglob("*") if path.is_dir() else [path])


def _bytes_needed(path: Path) -> float:
    with path.open("rb") as file:
        is_iso_2709 = file.read(5).isdigit()
    return path.stat().st_size * (
        _BYTES_PER_ISO_2709_BYTE if is_iso_2709 else _BYTES_PER_OTHER_BYTE
    )
