"""Joining typeset parts into one PDF, with its bookmarks and links."""

import shutil
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import pikepdf

# Typst can link only within the part that it is setting, so templates link to this scheme and an
# entry's anchor, and the binder points each link at the page on which the entry came to stand.
LINK_SCHEME = "xref:#"


class Binder:
    """Parts stay on disk until `save`, so that their memory and Typst's are not needed at once."""

    def __init__(self) -> None:
        self._parts: list[tuple[Path, int]] = []
        self._places: dict[str, tuple[int, float, float]] = {}  # page, and points from top left
        self._bookmarks: list[tuple[str, int]] = []
        self.pages = 0

    def add(self, path: Path, pages: int | None = None) -> None:
        """Take a part's first `pages` pages, or all of them."""
        if pages is None:
            with pikepdf.open(path) as part:
                pages = len(part.pages)
        self._parts.append((path, pages))
        self.pages += pages

    def place(self, anchor: str, page: int, x: float, y: float) -> None:
        self._places[anchor] = (page, x, y)

    def bookmark(self, title: str, page: int) -> None:
        self._bookmarks.append((title, page))

    def save(self, out: IO[bytes]) -> None:
        (first, pages), *later = self._parts
        bound = first.with_name("bound.pdf")  # pikepdf needs to seek, which a pipe cannot
        with ExitStack() as stack:
            book = stack.enter_context(pikepdf.open(first))  # with its title, language and tags
            del book.pages[pages:]
            for path, pages in later:
                book.pages.extend(stack.enter_context(pikepdf.open(path)).pages[:pages])
            self._point_links([page.obj for page in book.pages])
            with book.open_outline() as outline:
                outline.root[:] = [pikepdf.OutlineItem(*mark) for mark in self._bookmarks]
            packed = pikepdf.ObjectStreamMode.generate
            book.save(bound, deterministic_id=True, object_stream_mode=packed)
        with bound.open("rb") as file:
            shutil.copyfileobj(file, out)

    def _point_links(self, pages: list[pikepdf.Dictionary]) -> None:
        height = float(pages[0].MediaBox[3])
        for page in pages:
            for link in page.get("/Annots", pikepdf.Array()).as_list():
                address = str(link.A.get("/URI", "")) if "/A" in link else ""
                if address.startswith(LINK_SCHEME):
                    del link.A
                    if place := self._places.get(address.removeprefix(LINK_SCHEME)):
                        number, x, y = place
                        view = (pikepdf.Name.XYZ, round(x), round(height - y), None)
                        link.Dest = pikepdf.Array([pages[number], *view])
