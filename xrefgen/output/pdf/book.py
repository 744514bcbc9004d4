"""An index as a book, or as volumes.

Typst's memory grows with its document, so a long index is set in parts. Each part but the last is
cut at the last page that begins with a whole entry, and what follows starts the next part. So no
page is left half empty, and the joins cannot be seen.
"""

import pickle
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any, NamedTuple

from xrefgen.language.wording import wording_for
from xrefgen.output.files import replacing
from xrefgen.output.pdf import fonts
from xrefgen.output.pdf.merge import Part, Places, bind
from xrefgen.output.pdf.rendered_entry import RenderedEntry
from xrefgen.output.pdf.typesetter import Press, open_press
from xrefgen.output.templates import frame
from xrefgen.report import Report
from xrefgen.settings import Settings

PART_WEIGHT = 330_000_000
_PAGE_WEIGHT = 6_000_000  # at most, so that a thin volume is not set far past its end


class _Position(NamedTuple):
    page: int  # in the book, from 1
    x: float
    y: float
    last_page: int


class _Set(NamedTuple):
    """A part that has been typeset. Its entries wait on disk, in case it must be set again."""

    part: Part
    before: int  # pages

    @property
    def end(self) -> int:
        return self.before + self.part.pages

    def entries(self) -> list[tuple[RenderedEntry, _Position]]:
        found: list[tuple[RenderedEntry, _Position]] = pickle.loads(
            self.part.path.with_suffix(".entries").read_bytes()
        )
        return found


class _Setter:
    def __init__(
        self,
        drawings: Iterable[RenderedEntry],
        variables: dict[str, Any],
        press: Press,
        report: Report,
    ) -> None:
        settings = press.settings
        self._press, self._report, self.wording = press, report, wording_for(settings, True)
        self.families = fonts.families(settings, fonts.BOOK_FACE)
        page = {"paper": settings.paper, "columns": settings.columns, "fonts": self.families}
        self._variables: dict[str, Any] = (
            {"preface": []} | variables | page | {"symbols": settings.phrases == "symbols"}
        )
        self._rest, self._waiting = iter(drawings), deque[RenderedEntry]()
        self._done = self.pages = 0

    def has_more(self) -> bool:
        if not self._waiting:
            self._waiting.extend(filter(None, [next(self._rest, None)]))
        return bool(self._waiting)

    def volume(self, number: int = 0, most: int = 0) -> list[_Set]:
        """The next, of at most so many pages; or with neither argument, the whole book."""
        sets: list[_Set] = []
        label = {"number": number, "first": "", "last": ""} if number else None
        while not sets or (self.has_more() and not 0 < most < sets[-1].end):
            before, weight, drawings = sets[-1].end if sets else 0, 0, list[RenderedEntry]()
            limit = min(PART_WEIGHT, (most - before + 2) * _PAGE_WEIGHT) if most else PART_WEIGHT
            while self.has_more() and (not drawings or weight + self._waiting[0].weight < limit):
                drawings.append(self._waiting.popleft())
                weight += drawings[-1].weight
            sets.append(self._set(drawings, before, label, is_whole=not self.has_more()))
            expected = (
                (self.pages + sets[-1].end)
                * self._variables["counts"]["entries"]
                // max(self._done, 1)
            )
            self._report.progress("Typesetting", self.pages + sets[-1].end, expected + 1, "pages")
        if label:
            self._close(sets, label, most)
        self.pages += sets[-1].end
        return sets

    def _close(self, sets: list[_Set], label: dict[str, Any], most: int) -> None:
        """End it within its pages, at a letter if one begins there, and give it its range."""
        if sets[-1].end > most:
            starts = list(_starts(sets, most))
            at, kept, _ = ([each for each in starts if each[2]] or starts or [(0, 1, "")])[-1]
            while len(sets) > at + bool(kept):
                self._put_back([drawing for drawing, _ in sets[-1].entries()])
                sets.pop().part.path.unlink()
            if kept:
                drawings = [drawing for drawing, _ in sets[at].entries()]
                self._put_back(drawings[kept:])
                sets[at] = self._again(sets[at], drawings[:kept], label)
        first, last = ([drawing for drawing, _ in each.entries()] for each in (sets[0], sets[-1]))
        if first:
            label |= {"first": first[0].head, "last": last[-1].head}
        sets[0] = self._again(sets[0], first, label)
        if sets[-1].end > most:
            self._report.warn(
                f"Volume {label['number']} has {sets[-1].end} pages: an entry is never cut in two."
            )

    def _again(self, old: _Set, drawings: list[RenderedEntry], label: dict[str, Any]) -> _Set:
        old.part.path.unlink()
        self._done -= len(drawings)
        return self._set(drawings, old.before, label, is_whole=True)

    def _put_back(self, drawings: list[RenderedEntry]) -> None:
        self._waiting.extendleft(reversed(drawings))
        self._done -= len(drawings)

    def _set(
        self,
        drawings: list[RenderedEntry],
        before: int,
        label: dict[str, Any] | None,
        is_whole: bool,
    ) -> _Set:
        own: dict[str, Any] = {
            "first_page": before + 1,
            "volume": label,
            "first_head": drawings[0].head if drawings else "",
        }
        if label and label["number"] > 1:
            own["preface"] = []
        head, tail = frame(self.wording, "print/document.typ", **self._variables | own)
        part, found = self._press.typeset(head + "".join(each.source for each in drawings) + tail)
        positions = [_Position(before + a, x, y, before + b) for a, x, y, b in found or ()]
        if len(positions) != len(drawings):  # a template of the user's may not mark its entries
            positions, is_whole = (
                [_Position(before + 1, 0, 0, before + part.pages)] * len(drawings),
                True,
            )
        kept, self._done = len(drawings), self._done + len(drawings)
        for at in () if is_whole else range(len(drawings) - 1, 0, -1):
            if positions[at - 1].last_page < positions[at].page:
                kept, part = at, part._replace(pages=positions[at].page - 1 - before)
                break
        self._put_back(drawings[kept:])
        part.path.with_suffix(".entries").write_bytes(
            pickle.dumps(list(zip(drawings[:kept], positions, strict=False)))
        )
        return _Set(part, before)


def _starts(sets: list[_Set], most: int) -> Iterator[tuple[int, int, str]]:
    """The entries with which the next volume could start: the part, the place in it, the letter."""
    previous: tuple[RenderedEntry, _Position] | None = None
    for at, each in enumerate(sets):
        for place, (drawing, position) in enumerate(each.entries()):
            # A line that only leads to the subdivisions below it stays with them.
            if (
                previous
                and previous[1].last_page <= most
                and (previous[0].anchor or drawing.letter)
            ):
                yield at, place, drawing.letter
            previous = drawing, position


def _bind(sets: list[_Set], out: IO[bytes]) -> None:
    places = Places()
    for drawing, (page, x, y, _) in (entry for each in sets for entry in each.entries()):
        places.add(drawing.anchor, page - 1, x, y)
        places.bookmarks += [(drawing.letter, page - 1)] * bool(drawing.letter)
    bind([each.part for each in sets], places, out)


def write_book(
    drawings: Iterable[RenderedEntry],
    variables: dict[str, Any],
    settings: Settings,
    report: Report,
    out: IO[bytes],
) -> None:
    with open_press(settings) as press:
        setter = _Setter(drawings, variables, press, report)
        sets = setter.volume()
        fonts.report_missing(press, setter.families, report)
        report.progress("Binding", 0, None, "")
        _bind(sets, out)
        report.counts["pages"] += setter.pages


def write_in_volumes(
    drawings: Iterable[RenderedEntry],
    variables: dict[str, Any],
    settings: Settings,
    report: Report,
    path: Path,
) -> None:
    """None replaces an earlier file until all are whole."""

    def named(number: int) -> Path:
        return path.with_stem(f"{path.stem}-{number}")

    with open_press(settings) as press, ExitStack() as stack:
        setter, number = _Setter(drawings, variables, press, report), 0
        while not number or setter.has_more():
            number += 1
            with stack.enter_context(replacing(named(number), report)).open("wb") as out:
                _bind(setter.volume(number, settings.volume_pages or 0), out)
        fonts.report_missing(press, setter.families, report)
    report.counts.update(pages=setter.pages, volumes=number)
    if named(number + 1).exists():
        report.warn(
            f"{named(number + 1)} is left from an earlier run: there are now {number} volumes."
        )
