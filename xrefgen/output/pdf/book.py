"""Write rendered entries as a PDF book, in one file or in volumes.

Typst's memory grows with its document, so a long index is typeset in parts. Each part but the last
is cut at the last page that begins with a whole entry, and what follows starts the next part. So no
page is left half empty, and the joins cannot be seen. So a part can begin only when the one before
it is laid out. That one is meanwhile written and merged, on another core.
"""

import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from functools import partial
from itertools import count, takewhile
from pathlib import Path
from typing import IO, Any, NamedTuple

import pikepdf

from xrefgen.errors import Error
from xrefgen.language.wording import wording_for
from xrefgen.output.files import replace_atomically
from xrefgen.output.pdf.merge import Bookmark, Destinations, MergedDocument, merging
from xrefgen.output.pdf.typesetter import (
    BOOK_FONT,
    Part,
    Typesetter,
    font_families,
    open_typesetter,
    warn_of_missing_glyphs,
)
from xrefgen.output.rendered_entry import RenderedEntry
from xrefgen.output.templates import render_around_body
from xrefgen.report import Report
from xrefgen.settings import Settings

# In bytes, as `RenderedEntry.estimated_memory` counts them.
MAX_PART_MEMORY = 330_000_000
_MAX_PAGE_MEMORY = 6_000_000  # so that a thin volume is not typeset far past its end

# The `volume` variable of print/document.typ: its "number", and its "first" and "last" headings.
_VolumeLabel = dict[str, Any]


class _PlacedEntry(NamedTuple):
    """An entry, and where Typst put it. Pages are counted in its volume, from 1."""

    entry: RenderedEntry
    first_page: int
    last_page: int
    x: float  # of its start, in points from the left
    y: float  # and from the top


class _BookPart(NamedTuple):
    """A typeset part of a volume. Its entries wait on disk, in case it must be typeset again."""

    pdf: Part
    pages_before: int

    @property
    def last_page(self) -> int:
        return self.pages_before + self.pdf.page_count

    def save_entries(self, placed_entries: list[_PlacedEntry]) -> None:
        self.pdf.path.with_suffix(".entries").write_bytes(pickle.dumps(placed_entries))

    def placed_entries(self) -> list[_PlacedEntry]:
        data = self.pdf.path.with_suffix(".entries").read_bytes()
        placed_entries: list[_PlacedEntry] = pickle.loads(data)
        return placed_entries

    def entries(self) -> list[RenderedEntry]:
        return [placed.entry for placed in self.placed_entries()]


class _VolumeBreak(NamedTuple):
    """An entry with which the next volume could start."""

    part_index: int
    entry_index: int  # within that part
    starts_letter: bool


def write_book(
    entries: Iterable[RenderedEntry],
    variables: dict[str, Any],
    settings: Settings,
    report: Report,
    out: IO[bytes],
) -> None:
    with open_typesetter(settings) as typesetter, merging(out, Destinations()) as merged:
        paginator = _Paginator(entries, variables, typesetter, report)
        parts = paginator.typeset_book(merged)
        warn_of_missing_glyphs(typesetter, paginator.font_families, report)
        report.progress("Binding", 0, None, "")
        _add_destinations(parts, merged.destinations)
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
        paginator = _Paginator(entries, variables, typesetter, report)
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
            with new_file.open("wb") as out, merging(out, Destinations()) as merged:
                parts = paginator.typeset_volume(number, settings.volume_pages or 0)
                for part in parts:
                    merged.add(part.pdf)
                _add_destinations(parts, merged.destinations)
        warn_of_missing_glyphs(typesetter, paginator.font_families, report)
    report.counts.update(pages=paginator.page_count, volumes=number)
    for leftover in takewhile(_is_volume, (_volume_path(path, each) for each in count(number + 1))):
        leftover.unlink()
        report.counts["removed"] += 1


def _is_volume(path: Path) -> bool:
    """Say whether a file was typeset by Typst, and then bound by `merging`."""
    with suppress(OSError, AttributeError, IndexError, pikepdf.PdfError), pikepdf.open(path) as pdf:
        is_in_parts = pdf.Root.StructTreeRoot.K[0].K[0].S == "/Part"
        return is_in_parts and str(pdf.docinfo.Creator).startswith("Typst")
    return False


def _volume_path(path: Path, number: int) -> Path:
    return path.with_stem(f"{path.stem}-{number}")


def _add_destinations(parts: list[_BookPart], destinations: Destinations) -> None:
    """Add a destination for each entry of a volume, and a bookmark for each letter."""
    bookmarks = destinations.bookmarks  # or those under the latest part of the book
    for part in parts:
        for placed in part.placed_entries():
            entry = placed.entry
            page_index = placed.first_page - 1
            if entry.anchor:
                destinations.add(entry.anchor, page_index=page_index, x=placed.x, y=placed.y)
            if entry.opens_part:
                bookmarks = []
                destinations.bookmarks.append(Bookmark(entry.opens_part, page_index, bookmarks))
            elif entry.bookmark:
                bookmarks.append(Bookmark(entry.bookmark, page_index, children=[]))


class _Paginator:
    """Takes rendered entries in order, and typesets them as a book or as one volume at a time."""

    def __init__(
        self,
        entries: Iterable[RenderedEntry],
        variables: dict[str, Any],
        typesetter: Typesetter,
        report: Report,
    ) -> None:
        settings = typesetter.settings
        self._typesetter = typesetter
        self._report = report
        self._wording = wording_for(settings, typeset=True)
        self.font_families = font_families(settings, BOOK_FONT)
        self._variables: dict[str, Any] = {
            **variables,
            "paper": settings.paper,
            "columns": settings.columns,
            "fonts": self.font_families,
            "symbols": settings.uses_symbols,
        }
        self._unread = iter(entries)
        self._queue = deque[RenderedEntry]()  # read, or put back, and next to be typeset
        self._entries_taken = 0
        self._page_by_anchor: dict[str, int] = {}  # of the book's parts that begin in this volume
        self._meanwhile: list[Callable[[], None]] = []  # to be done while Typst next works
        self.page_count = 0  # of the volumes that are finished

    def has_more(self) -> bool:
        """Return whether any entry is left, reading the next into the queue if it is empty."""
        if not self._queue:
            entry = next(self._unread, None)
            if entry is not None:
                self._queue.append(entry)
        return bool(self._queue)

    def typeset_book(self, merged: MergedDocument) -> list[_BookPart]:
        has_contents = bool(self._variables["parts"])
        parts: list[_BookPart] = []
        for part in self._typeset_parts(label=None, max_pages=None):
            if parts or not has_contents:
                self._meanwhile.append(partial(merged.add, part.pdf))
            parts.append(part)
        if has_contents:
            self._finish_front_matter(parts, label=None)
            self._meanwhile.append(partial(merged.add, parts[0].pdf, at_front=True))
        self._catch_up()
        self.page_count += parts[-1].last_page
        return parts

    def typeset_volume(self, number: int, max_pages: int) -> list[_BookPart]:
        label: _VolumeLabel = {"number": number, "first": "", "last": ""}
        parts = list(self._typeset_parts(label, max_pages))
        if parts[-1].last_page > max_pages:
            self._cut_volume(parts, label, max_pages)

        heads = [entry.running_head for part in parts for entry in part.entries()]
        label["first"] = next(filter(None, heads), "")
        label["last"] = next(filter(None, reversed(heads)), "")
        self._finish_front_matter(parts, label)

        page_count = parts[-1].last_page
        if page_count > max_pages:
            self._report.warn(
                f"Volume {number} has {page_count} pages: an entry is never cut in two."
            )
        self.page_count += page_count
        return parts

    def _catch_up(self) -> None:
        while self._meanwhile:
            self._meanwhile.pop(0)()

    def _finish_front_matter(self, parts: list[_BookPart], label: _VolumeLabel | None) -> None:
        """Typeset the title page and the contents again, now that what follows them is known."""
        self._page_by_anchor = {
            placed.entry.anchor: placed.first_page
            for part in parts
            for placed in part.placed_entries()
            if placed.entry.opens_part
        }
        parts[0] = self._typeset_again(parts[0], parts[0].entries(), label)

    def _typeset_parts(
        self, label: _VolumeLabel | None, max_pages: int | None
    ) -> Iterator[_BookPart]:
        """Typeset at least one part, and go on until the entries end or `max_pages` is passed."""
        page_count = 0
        if self._variables["parts"]:  # the contents stand alone, so that they are soon set again
            contents = self._typeset_part([], 0, label, keep_all=True)
            page_count = contents.last_page
            yield contents
        while True:
            max_memory = MAX_PART_MEMORY
            if max_pages:
                max_memory = min(max_memory, (max_pages - page_count + 2) * _MAX_PAGE_MEMORY)
            entries = self._take_entries(max_memory)
            part = self._typeset_part(entries, page_count, label, keep_all=not self.has_more())
            page_count = part.last_page
            yield part
            self._report_progress(self.page_count + page_count)
            if not self.has_more() or (max_pages and page_count > max_pages):
                return

    def _report_progress(self, pages_done: int) -> None:
        entry_count = self._variables["counts"]["entries"] * (len(self._variables["parts"]) or 1)
        expected_pages = pages_done * entry_count // max(self._entries_taken, 1)
        self._report.progress("Typesetting", pages_done, expected_pages + 1, "pages")

    def _take_entries(self, max_memory: int) -> list[RenderedEntry]:
        """Take as many entries as Typst can typeset in so much memory, and at least one."""
        entries: list[RenderedEntry] = []
        memory = 0
        while self.has_more():
            memory += self._queue[0].estimated_memory
            if entries and memory >= max_memory:
                break
            entries.append(self._queue.popleft())
        self._entries_taken += len(entries)
        return entries

    def _put_back(self, entries: list[RenderedEntry]) -> None:
        self._queue.extendleft(reversed(entries))
        self._entries_taken -= len(entries)

    def _cut_volume(self, parts: list[_BookPart], label: _VolumeLabel, max_pages: int) -> None:
        """Shorten `parts` to fit in `max_pages`, and put back the entries that are cut off."""
        cut = _choose_volume_break(parts, max_pages)
        while len(parts) > cut.part_index + 1:
            self._discard(parts.pop())
        if cut.entry_index == 0:
            self._discard(parts.pop())
        else:
            entries = parts[-1].entries()
            self._put_back(entries[cut.entry_index :])
            parts[-1] = self._typeset_again(parts[-1], entries[: cut.entry_index], label)

    def _discard(self, part: _BookPart) -> None:
        self._put_back(part.entries())
        part.pdf.delete()

    def _typeset_again(
        self, old: _BookPart, entries: list[RenderedEntry], label: _VolumeLabel | None
    ) -> _BookPart:
        """Replace a part with one that starts on the same page and holds just these entries."""
        old.pdf.delete()
        return self._typeset_part(entries, old.pages_before, label, keep_all=True)

    def _typeset_part(
        self,
        entries: list[RenderedEntry],
        pages_before: int,
        label: _VolumeLabel | None,
        keep_all: bool,
    ) -> _BookPart:
        """Typeset entries. Unless `keep_all`, cut the part at a page and put back what follows."""
        pdf = self._typesetter.typeset(self._source(entries, pages_before, label))
        self._catch_up()
        if len(pdf.positions) == len(entries):
            placed_entries = _place_entries(entries, pdf.positions, pages_before)
        else:
            # A template of the user's may not mark its entries. Each is then taken to span the
            # whole part, which so cannot be cut.
            whole_part = [1, 0, 0, pdf.page_count]
            placed_entries = _place_entries(entries, [whole_part] * len(entries), pages_before)
            keep_all = True

        cut = None if keep_all else _last_entry_that_opens_a_page(placed_entries)
        if cut is not None:
            pdf.page_count = placed_entries[cut].first_page - 1 - pages_before
            self._put_back(entries[cut:])
            placed_entries = placed_entries[:cut]
        part = _BookPart(pdf=pdf, pages_before=pages_before)
        part.save_entries(placed_entries)
        pdf.positions.clear()  # a million would fill the memory
        return part

    def _source(
        self, entries: list[RenderedEntry], pages_before: int, label: _VolumeLabel | None
    ) -> str:
        variables = self._variables | {
            "first_page": pages_before + 1,
            "volume": label,
            "first_head": entries[0].running_head if entries else "",
            "has_entries": bool(entries),
            "parts": [
                part._replace(page=self._page_by_anchor.get(part.anchor, 0))
                for part in self._variables["parts"]
            ],
        }
        if label and label["number"] > 1:
            variables["preface"] = []
        before, after = render_around_body(self._wording, "print/document.typ", **variables)
        return before + "".join(entry.source for entry in entries) + after


def _place_entries(
    entries: list[RenderedEntry], positions: list[Any], pages_before: int
) -> list[_PlacedEntry]:
    """Pair entries with the `<positions>` that print/document.typ lists for their part."""
    return [
        _PlacedEntry(
            entry=entry,
            first_page=pages_before + first_page,
            last_page=pages_before + last_page,
            x=x,
            y=y,
        )
        for entry, (first_page, x, y, last_page) in zip(entries, positions, strict=True)
    ]


def _last_entry_that_opens_a_page(placed_entries: list[_PlacedEntry]) -> int | None:
    """Return the index of the last entry that starts on a page after the one before it ends."""
    for index in reversed(range(1, len(placed_entries))):
        if placed_entries[index - 1].last_page < placed_entries[index].first_page:
            return index
    return None


def _choose_volume_break(parts: list[_BookPart], max_pages: int) -> _VolumeBreak:
    """Return the last break that starts a letter, or else the last break of any kind."""
    breaks = list(_volume_breaks(parts, max_pages))
    letter_breaks = [candidate for candidate in breaks if candidate.starts_letter]
    if letter_breaks:
        return letter_breaks[-1]
    if breaks:
        return breaks[-1]
    # Not even the first entry fits, so it has the volume to itself.
    first = next(index for index, part in enumerate(parts) if part.entries() or part is parts[-1])
    return _VolumeBreak(part_index=first, entry_index=1, starts_letter=False)


def _volume_breaks(parts: list[_BookPart], max_pages: int) -> Iterator[_VolumeBreak]:
    """Yield each break that would leave the volume within `max_pages`."""
    previous: _PlacedEntry | None = None
    for part_index, part in enumerate(parts):
        for entry_index, placed in enumerate(part.placed_entries()):
            if previous is not None and previous.last_page <= max_pages:
                starts_letter = bool(placed.entry.bookmark or placed.entry.opens_part)
                if not previous.entry.leads_on:
                    yield _VolumeBreak(
                        part_index=part_index, entry_index=entry_index, starts_letter=starts_letter
                    )
            previous = placed
