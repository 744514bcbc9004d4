"""Write rendered entries as a PDF book, in one file or in volumes."""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

from xrefgen.output.files import replace_atomically
from xrefgen.output.pdf import fonts
from xrefgen.output.pdf.destinations import Bookmark, Destinations
from xrefgen.output.pdf.merge import merge_parts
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

    No volume replaces an earlier file until all of them are whole.
    """
    with open_typesetter(settings) as typesetter, ExitStack() as replacements:
        paginator = Paginator(entries, variables, typesetter, report)
        number = 0
        while number == 0 or paginator.has_more():
            number += 1
            new_file = replacements.enter_context(
                replace_atomically(_volume_path(path, number), report)
            )
            with new_file.open("wb") as out:
                _merge(paginator.typeset_volume(number, settings.volume_pages or 0), out)
        fonts.warn_of_missing_glyphs(typesetter, paginator.font_families, report)
    report.counts.update(pages=paginator.page_count, volumes=number)
    leftover = _volume_path(path, number + 1)
    if leftover.exists():
        report.warn(f"{leftover} is left from an earlier run: there are now {number} volumes.")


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
