"""Joining typeset parts into one PDF, with its bookmarks and links."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

import pikepdf

# Typst can link only within the part that it is setting, so templates link to this scheme and an
# entry's anchor, and the binder points each link at the page on which the entry came to stand.
LINK_SCHEME = "xref:#"


class Binder:
    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._book: pikepdf.Pdf | None = None
        self._places: dict[str, tuple[int, float, float]] = {}  # page, and points from top left
        self._bookmarks: list[tuple[str, int]] = []
        self.pages = 0

    def add(self, path: Path, pages: int | None = None) -> None:
        """Take a part's first `pages` pages, or all of them."""
        part = self._stack.enter_context(pikepdf.open(path))
        if pages is not None:
            del part.pages[pages:]
        if self._book is None:
            self._book = part  # with its title, language and tags
        else:
            self._book.pages.extend(part.pages)
        self.pages = len(self._book.pages)

    def place(self, anchor: str, page: int, x: float, y: float) -> None:
        self._places[anchor] = (page, x, y)

    def bookmark(self, title: str, page: int) -> None:
        self._bookmarks.append((title, page))

    def save(self, out: IO[bytes], folder: Path) -> None:
        book = self._book
        assert book is not None
        pages = [page.obj for page in book.pages]
        height = float(pages[0].MediaBox[3])
        for page in pages:
            for link in page.get("/Annots", pikepdf.Array()).as_list():
                address = str(link.A.get("/URI", "")) if "/A" in link else ""
                if address.startswith(LINK_SCHEME):
                    del link.A
                    if place := self._places.get(address.removeprefix(LINK_SCHEME)):
                        number, x, y = place
                        link.Dest = pikepdf.Array(
                            [pages[number], pikepdf.Name.XYZ, round(x), round(height - y), None]
                        )
        with book.open_outline() as outline:
            outline.root[:] = [pikepdf.OutlineItem(title, page) for title, page in self._bookmarks]
        # pikepdf needs a file that it can seek in, which standard output is not.
        bound = folder / "bound.pdf"
        book.save(
            bound, deterministic_id=True, object_stream_mode=pikepdf.ObjectStreamMode.generate
        )
        with bound.open("rb") as file:
            out.writelines(iter(lambda: file.read(1 << 20), b""))


@contextmanager
def open_binder() -> Iterator[Binder]:
    with ExitStack() as stack:
        yield Binder(stack)
