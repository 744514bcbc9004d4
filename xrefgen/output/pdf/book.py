"""Write rendered entries as a PDF book, in one file or in volumes."""

from collections.abc import Iterable
from contextlib import ExitStack, suppress
from itertools import count, takewhile
from pathlib import Path
from typing import IO, Any

import pikepdf

from xrefgen.errors import Error
from xrefgen.output.files import replace_atomically
from xrefgen.output.pdf import fonts
from xrefgen.output.pdf.merge import Bookmark, Destinations, merge_parts
from xrefgen.output.pdf.pagination import BookPart, Paginator
from xrefgen.output.pdf.rendered_entry import RenderedEntry
from xrefgen.output.pdf.typesetter import open_typesetter
from xrefgen.report import Report
from xrefgen.settings import Settings


def write_book(
    entries: Iterable[RenderedEntry],
    variables: dict[str, Any],
    settings: Settings,
    report: Report,
    out: IO[bytes],
) -> None:
    """Typeset the entries and write one PDF. `variables` are for print/document.typ."""
    with open_typesetter(settings) as typesetter:
        paginator = Paginator(entries, variables, typesetter, report)
        parts = paginator.typeset_book()
        fonts.warn_of_missing_glyphs(typesetter, paginator.font_families, report)
        report.progress("Binding", 0, None, "")
        _merge(parts, out)
        report.counts["pages"] += paginator.page_count


def write_book_in_volumes(
    entries: Iterable[RenderedEntry],
    variables: dict[str, Any],
    settings: Settings,
    report: Report,
    path: Path,
) -> None:
    """Typeset the entries and write a numbered PDF for each volume.

    No volume replaces an earlier file until all of them are whole. Any later volumes of an earlier
    run are removed. The user named none of these files, so only volumes are replaced or removed.
    """
    with open_typesetter(settings) as typesetter, ExitStack() as replacements:
        paginator = Paginator(entries, variables, typesetter, report)
        number = 0
        while number == 0 or paginator.has_more():
            number += 1
            volume = _volume_path(path, number)
            if volume.exists() and not _is_volume(volume):
                raise Error(
                    f"{volume}: it is not a volume that xrefgen made, and will not be overwritten."
                    " Give the volumes another name."
                )
            new_file = replacements.enter_context(replace_atomically(volume, report))
            with new_file.open("wb") as out:
                _merge(paginator.typeset_volume(number, settings.volume_pages or 0), out)
        fonts.warn_of_missing_glyphs(typesetter, paginator.font_families, report)
    report.counts.update(pages=paginator.page_count, volumes=number)
    for leftover in takewhile(_is_volume, (_volume_path(path, each) for each in count(number + 1))):
        leftover.unlink()
        report.counts["removed"] += 1


def _is_volume(path: Path) -> bool:
    """Say whether a file was typeset by Typst, and then bound by `merge_parts`."""
    with suppress(OSError, AttributeError, IndexError, pikepdf.PdfError), pikepdf.open(path) as pdf:
        is_in_parts = pdf.Root.StructTreeRoot.K[0].K[0].S == "/Part"
        return is_in_parts and str(pdf.docinfo.Creator).startswith("Typst")
    return False


def _volume_path(path: Path, number: int) -> Path:
    return path.with_stem(f"{path.stem}-{number}")


def _merge(parts: list[BookPart], out: IO[bytes]) -> None:
    """Merge a volume's parts, with a destination for each entry and a bookmark for each letter."""
    destinations = Destinations()
    for part in parts:
        for placed in part.placed_entries():
            entry = placed.entry
            page_index = placed.first_page - 1
            if entry.anchor:
                destinations.add(entry.anchor, page_index=page_index, x=placed.x, y=placed.y)
            if entry.letter:
                destinations.bookmarks.append(Bookmark(title=entry.letter, page_index=page_index))
    merge_parts([part.pdf for part in parts], destinations, out)
