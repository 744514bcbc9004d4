"""Remember where in a PDF its links and bookmarks lead."""

from array import array
from typing import NamedTuple


class Destination(NamedTuple):
    """Where an entry starts, in points from the top left corner of its page."""

    page_index: int  # from 0
    x: int
    y: int


class Bookmark(NamedTuple):
    """An item in the outline that a PDF viewer shows beside the pages."""

    title: str
    page_index: int  # from 0


class Destinations:
    """The destination of each entry of a volume, and the volume's bookmarks.

    There may be a million entries, so their numbers are kept in arrays, which for that many take
    about 100 MB less than a `Destination` for each.
    """

    def __init__(self) -> None:
        self.bookmarks: list[Bookmark] = []
        self._row_by_digest: dict[int, int] = {}
        self._page_indexes = array("I")
        self._xs = array("I")
        self._ys = array("I")

    def add(self, anchor: str, *, page_index: int, x: float, y: float) -> None:
        """Record where the entry with this anchor starts."""
        self._row_by_digest[_digest(anchor)] = len(self._page_indexes)
        self._page_indexes.append(page_index)
        self._xs.append(max(round(x), 0))
        self._ys.append(max(round(y), 0))

    def get(self, anchor: str) -> Destination | None:
        """Return where the entry with this anchor starts, or None if it is not in this volume."""
        row = self._row_by_digest.get(_digest(anchor))
        if row is None:
            return None
        return Destination(page_index=self._page_indexes[row], x=self._xs[row], y=self._ys[row])


def _digest(anchor: str) -> int:
    """Return the number in an anchor, which is a letter and then hexadecimal digits."""
    return int(anchor[1:], 16)
