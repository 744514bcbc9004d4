"""Joining typeset parts into one PDF, with its tags, bookmarks and links.

A PDF library holds a whole document in memory. So each part is opened alone, and what its pages
and tags reach is written out at once, under new numbers.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any, NamedTuple

import pikepdf

from xrefgen.output.pdf.object_writer import Writer, reference, text

# Typst can link only within the part that it is setting, so templates link to this scheme and an
# entry's anchor, and the binder points each link at the page on which the entry came to stand.
_LINK = re.compile(rb"/A << [^<>]*/URI \(xref:#e([0-9a-f]+)\) >>|/Contents \(xref:#e([0-9a-f]+)\)")
# A string is matched so that nothing in it is taken for a reference or a key.
_NUMBERED = re.compile(rb"\((?:[^\\()]|\\.)*\)|(\d+) 0 R|(/StructParents?) (\d+)", re.DOTALL)
_LENGTH = re.compile(rb"/Length \d+(?: 0 R)?")
_UA_CLAIM = re.compile(rb"<pdfuaid:part>\d</pdfuaid:part>")


class Part(NamedTuple):
    path: Path
    pages: int  # of those that it has, from the first
    is_ua: bool  # it meets PDF/UA-1


class Places:
    """Where each entry stands. There may be a million, so each is one number."""

    def __init__(self) -> None:
        self._by_anchor: dict[int, int] = {}
        self.bookmarks: list[tuple[str, int]] = []

    def add(self, anchor: str, page: int, x: float, y: float) -> None:
        if anchor:
            self._by_anchor[int(anchor[1:], 16)] = (
                page << 24 | max(round(x), 0) << 12 | max(round(y), 0)
            )

    def get(self, digest: bytes) -> tuple[int, int, int] | None:
        found = self._by_anchor.get(int(digest, 16))
        return None if found is None else (found >> 24, found >> 12 & 0xFFF, found & 0xFFF)


def bind(parts: Sequence[Part], places: Places, out: IO[bytes]) -> None:
    book = _Book(Writer(out), parts, places)
    for part in parts:
        with pikepdf.open(part.path) as source:
            _Copy(book, source).add(part.pages)
        part.path.unlink()
    book.finish()


def _listed(numbers: Sequence[int]) -> bytes:
    return b"[%s]" % b" ".join(map(reference, numbers))


class _Book:
    def __init__(self, writer: Writer, parts: Sequence[Part], places: Places) -> None:
        self.writer, self.places, self.is_ua = writer, places, all(part.is_ua for part in parts)
        self.tree, self.tags, self.document = (writer.reserve() for _ in range(3))
        self.pages = [writer.reserve() for part in parts for _ in range(part.pages)]
        self.done = self.keys = 0  # pages, and keys of the tags' parent tree
        self.branches: list[int] = []  # of the page tree
        self.tag_parts: list[int] = []
        self.parents: list[int] = []
        self.catalogue = self.trailer = b""  # what the first part has in them
        self.roles: dict[str, bytes] = {}

    def finish(self) -> None:
        put, document = self.writer.put, reference(self.document)
        put(
            b"<</Type/Pages/Count %d/Kids%s>>" % (len(self.pages), _listed(self.branches)),
            self.tree,
        )
        put(
            b"<</Type/StructElem/S/Document/P %s/K%s>>"
            % (reference(self.tags), _listed(self.tag_parts)),
            self.document,
        )
        roles = b"".join(b"%s %s" % (name.encode(), role) for name, role in self.roles.items())
        parents = b"/ParentTree<</Kids%s>>/ParentTreeNextKey %d" % (
            _listed(self.parents),
            self.keys,
        )
        put(
            b"<</Type/StructTreeRoot/K[%s]/RoleMap<<%s>>%s>>" % (document, roles, parents),
            self.tags,
        )
        own = b"/Pages %s/StructTreeRoot %s/MarkInfo<</Marked true>>" % (
            reference(self.tree),
            reference(self.tags),
        )
        root = put(
            b"<</Type/Catalog%s%s/ViewerPreferences<</DisplayDocTitle true%s"
            % (own, self._outline(), self.catalogue)
        )
        self.writer.finish(b"/Root %s%s" % (reference(root), self.trailer))

    def _outline(self) -> bytes:
        marks = self.places.bookmarks
        if not marks:
            return b""
        top, *items = (self.writer.reserve() for _ in range(len(marks) + 1))
        for at, (title, page) in enumerate(marks):
            body = b"/Title%s/Parent %s/Dest[%s/Fit]" % (
                text(title),
                reference(top),
                reference(self.pages[page]),
            )
            body += b"/Prev " + reference(items[at - 1]) if at else b""
            body += b"".join(b"/Next " + reference(each) for each in items[at + 1 : at + 2])
            self.writer.put(b"<<%s>>" % body, items[at])
        ends = (reference(items[0]), reference(items[-1]), len(items))
        return b"/Outlines " + reference(
            self.writer.put(b"<</Type/Outlines/First %s/Last %s/Count %d>>" % ends, top)
        )


class _Copy:
    """One part, on its way into the book."""

    def __init__(self, book: _Book, source: pikepdf.Pdf) -> None:
        self._book, self._source, self._writer = book, source, book.writer
        self._numbers: dict[int, int] = {}  # in the book, by those in the part
        self._waiting: list[int] = []
        self._keys: list[int] = []
        self._height = 0

    def add(self, count: int) -> None:
        book, pages = self._book, [page.obj for page in self._source.pages]
        kept, branch = pages[:count], self._writer.reserve()
        numbers = book.pages[book.done : book.done + count]
        self._height = round(float(kept[0].MediaBox[3]))
        self._numbers = {page.objgen[0]: number for page, number in zip(kept, numbers, strict=True)}
        self._waiting = list(self._numbers)
        self._numbers |= {page.Parent.objgen[0]: branch for page in kept}
        self._writer.put(
            b"<</Type/Pages/Parent %s/Count %d/Kids%s>>"
            % (reference(book.tree), count, _listed(numbers)),
            branch,
        )
        book.branches.append(branch)
        if not book.done:
            self._front()
        self._tags({page.objgen for page in pages[count:]})
        book.done += count

    def _front(self) -> None:
        root, book = self._source.Root, self._book
        direction = root.get("/ViewerPreferences", pikepdf.Dictionary()).get("/Direction")
        book.catalogue = (b"/Direction" + direction.unparse() if direction else b"") + b">>"
        book.catalogue += b"/Lang" + root.Lang.unparse() if "/Lang" in root else b""
        about = re.sub(
            rb"(?<=<xmpTPg:NPages>)\d+", b"%d" % len(book.pages), root.Metadata.read_bytes()
        )
        number = self._writer.put_stream(
            b"/Type/Metadata/Subtype/XML", about if book.is_ua else _UA_CLAIM.sub(b"", about)
        )
        book.catalogue += b"/Metadata %s>>" % reference(number)
        if "/Info" in self._source.trailer:
            book.trailer = b"/Info " + self._renumbered(self._source.trailer.Info.unparse())

    def _tags(self, dropped: set[tuple[int, int]]) -> None:
        """A part ends between entries, so each tag is all on pages that are kept, or on none."""
        book, tree = self._book, self._source.Root.StructTreeRoot
        (document,) = _kids(tree)
        self._numbers[document.objgen[0]] = number = self._writer.reserve()
        kids = _kids(document)
        while kids and _page_of(kids[-1]) in {None, *dropped}:
            kids.pop()
        listed = self._renumbered(b" ".join(kid.unparse() for kid in kids))
        self._writer.put(
            b"<</Type/StructElem/S/Part/P %s/K[%s]>>" % (reference(book.document), listed), number
        )
        book.tag_parts.append(number)
        book.roles |= {
            name: role.unparse()
            for name, role in tree.get("/RoleMap", pikepdf.Dictionary()).items()
        }
        self._copy()
        if keys := sorted(set(self._keys)):
            parents = pikepdf.NumberTree(tree.ParentTree)
            pairs = b" ".join(
                b"%d %s" % (book.keys + key, self._renumbered(parents[key].unparse()))
                for key in keys
            )
            limits = (book.keys + keys[0], book.keys + keys[-1], pairs)
            book.parents.append(self._writer.put(b"<</Limits[%d %d]/Nums[%s]>>" % limits))
            self._copy()
            book.keys += keys[-1] + 1

    def _copy(self) -> None:
        while self._waiting:
            old = self._waiting.pop()
            found: Any = self._source.get_object(old, 0)
            if isinstance(found, pikepdf.Stream):
                entries = _LENGTH.sub(b"", found.stream_dict.unparse(resolved=True))[2:-2]
                self._writer.put_stream(
                    self._renumbered(entries), found.read_raw_bytes(), self._numbers[old]
                )
                continue
            body = self._renumbered(
                found.unparse(resolved=True)
                if isinstance(found, pikepdf.Object)
                else pikepdf.Array([found]).unparse()[1:-1]
            )
            self._writer.put(
                _LINK.sub(self._pointed, body) if b"(xref:" in body else body, self._numbers[old]
            )

    def _renumbered(self, body: bytes) -> bytes:
        return _NUMBERED.sub(self._new_number, body)

    def _new_number(self, found: re.Match[bytes]) -> bytes:
        if found[1]:
            if (old := int(found[1])) not in self._numbers:
                self._numbers[old] = self._writer.reserve()
                self._waiting.append(old)
            return b"%d 0 R" % self._numbers[old]
        if found[2]:
            self._keys.append(int(found[3]))
            return b"%s %d" % (found[2], self._book.keys + self._keys[-1])
        return found[0]

    def _pointed(self, found: re.Match[bytes]) -> bytes:
        """One to an entry in another volume leads nowhere."""
        place = self._book.places.get(found[1] or found[2])
        if found[2]:  # what a screen reader says of the link
            return b"/Contents" + text(f"→ {place[0] + 1}" if place else "→")
        if not place:
            return b""
        page, x, y = place
        return b"/Dest[%s/XYZ %d %d null]" % (
            reference(self._book.pages[page]),
            x,
            self._height - y,
        )


def _kids(element: Any) -> list[Any]:
    kids = element.get("/K", pikepdf.Array())
    return list(kids) if isinstance(kids, pikepdf.Array) else [kids]


def _page_of(element: Any) -> tuple[int, int] | None:
    """The first that it is on."""
    if not isinstance(element, pikepdf.Dictionary):
        return None
    if "/Pg" in element:
        page: tuple[int, int] = element.Pg.objgen
        return page
    return next(filter(None, map(_page_of, _kids(element))), None)
