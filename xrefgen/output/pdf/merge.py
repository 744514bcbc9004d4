"""Merge typeset parts into one PDF, with its structure tree (the tags), bookmarks and links.

A PDF library holds a whole document in memory. So each part is opened alone, and every object that
its pages and structure tree refer to is written out at once, under a new number. Only the links
wait, on disk, until it is known where every entry stands.
"""

import pickle
import re
import struct
import zlib
from array import array
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from hashlib import sha256
from tempfile import TemporaryFile
from typing import IO, Any, NamedTuple

import pikepdf

from xrefgen.output.pdf.typesetter import Part

_OBJECTS_PER_STREAM = 500

# A row of the cross-reference stream, which says where an object is (ISO 32000-1, 7.5.8.3).
# Its first field is its type, and that gives the meaning of the other two.
_XREF_ROW = struct.Struct(">BQH")
_XREF_FIELD_WIDTHS = b"[1 8 2]"
_FREE = 0  # the next free object, and a generation number
_UNCOMPRESSED = 1  # the offset in the file, and a generation number
_IN_OBJECT_STREAM = 2  # the number of the object stream, and the index within it
_FREE_ROW = _XREF_ROW.pack(_FREE, 0, 65535)

# Typst can link only within the part that it is typesetting. So templates link to "xref:#" and an
# entry's anchor, and merging points each link at the page on which that entry came to stand.
_PLACEHOLDER_LINK = re.compile(
    rb"/A << [^<>]*/URI \(xref:#(?P<action>e[0-9a-f]+)\) >>"
    rb"|/Contents \(xref:#(?P<description>e[0-9a-f]+)\)"
)
_NUMBER_TO_CHANGE = re.compile(
    rb"\((?:[^\\()]|\\.)*\)"  # a string, so that nothing in it is taken for one of the others
    rb"|(?P<object>\d+) 0 R"
    rb"|(?P<name>/StructParents?) (?P<key>\d+)",  # a key in the parent tree
    re.DOTALL,
)
_STREAM_LENGTH = re.compile(rb"/Length \d+(?: 0 R)?")
_XMP_PAGE_COUNT = re.compile(rb"(?<=<xmpTPg:NPages>)\d+")
_XMP_PDF_UA_CLAIM = re.compile(rb"<pdfuaid:part>\d</pdfuaid:part>")

_ObjectId = tuple[int, int]  # pikepdf's `objgen`: an object's number and generation


class _Position(NamedTuple):
    """Where an entry starts, in points from the top left corner of its page."""

    page_index: int  # from 0
    x: int
    y: int


class Bookmark(NamedTuple):
    title: str
    page_index: int  # from 0
    children: list["Bookmark"]


class Destinations:
    """The destination of each entry of a volume, and the volume's bookmarks.

    There may be a million entries, so their numbers are kept in arrays, which for that many take
    about 100 MB less than a `_Position` for each.
    """

    def __init__(self) -> None:
        self.bookmarks: list[Bookmark] = []
        self._row_by_digest: dict[int, int] = {}
        self._page_indexes = array("I")
        self._xs = array("I")
        self._ys = array("I")

    def add(self, anchor: str, *, page_index: int, x: float, y: float) -> None:
        self._row_by_digest[_digest(anchor)] = len(self._page_indexes)
        self._page_indexes.append(page_index)
        self._xs.append(max(round(x), 0))
        self._ys.append(max(round(y), 0))

    def get(self, anchor: str) -> _Position | None:
        row = self._row_by_digest.get(_digest(anchor))
        if row is None:
            return None
        return _Position(page_index=self._page_indexes[row], x=self._xs[row], y=self._ys[row])


@contextmanager
def merging(out: IO[bytes], destinations: Destinations) -> Iterator["MergedDocument"]:
    """Write one PDF of the parts that are added. `destinations` need be whole only at the end."""
    with TemporaryFile() as waiting_links:
        merged = MergedDocument(_ObjectWriter(out), destinations, waiting_links)
        yield merged
        merged.finish()


class _ObjectWriter:
    """Writes numbered objects to a PDF file in any order, and at the end says where each is."""

    def __init__(self, out: IO[bytes]) -> None:
        self._out = out
        self._offset = 0
        self._digest = sha256()  # of all that is written, for the file's identifier
        # A row for each object, as it will be in the file. A million entries make many millions
        # of objects, too many to keep a Python object for each. Object 0 is always free.
        self._xref_rows = bytearray(_FREE_ROW)
        self._pending: list[tuple[int, bytes]] = []  # numbers and bodies for the next object stream
        self._write(b"%PDF-1.7\n%\x80\x80\x80\x80\n")

    def reserve(self) -> int:
        """Return a new object number, so that an object can be referred to before it is written."""
        number = len(self._xref_rows) // _XREF_ROW.size
        self._xref_rows += _FREE_ROW
        return number

    def write_object(self, body: bytes, number: int | None = None) -> int:
        """Write any object but a stream, under a reserved number or a new one, and return that."""
        if number is None:
            number = self.reserve()
        self._pending.append((number, body))
        if len(self._pending) == _OBJECTS_PER_STREAM:
            self._write_object_stream()
        return number

    def write_stream(self, entries: bytes, data: bytes, number: int | None = None) -> int:
        """Write a stream, under a reserved number or a new one, and return that.

        `entries` are those of its dictionary, without /Length.
        """
        if number is None:
            number = self.reserve()
        self._record_offset(number)
        self._write(
            b"%d 0 obj\n<<%s/Length %d>>\nstream\n%s\nendstream\nendobj\n"
            % (number, entries, len(data), data)
        )
        return number

    def finish(self, trailer_entries: bytes) -> None:
        """End the file with its cross-reference stream, whose dictionary is also the trailer."""
        self._write_object_stream()
        number = self.reserve()
        start = self._offset
        self._record_offset(number)  # the stream lists itself
        identifier = b"<%s>" % self._digest.hexdigest()[:32].encode()
        entries = b"/Type/XRef/W%s/Filter/FlateDecode" % _XREF_FIELD_WIDTHS
        entries += b"/Size %d/ID[%s%s]" % (number + 1, identifier, identifier)
        self.write_stream(entries + trailer_entries, zlib.compress(self._xref_rows), number)
        self._write(b"startxref\n%d\n%%%%EOF\n" % start)

    def _write(self, data: bytes) -> None:
        self._out.write(data)
        self._digest.update(data)
        self._offset += len(data)

    def _record_offset(self, number: int) -> None:
        self._set_xref_row(number, _XREF_ROW.pack(_UNCOMPRESSED, self._offset, 0))

    def _set_xref_row(self, number: int, row: bytes) -> None:
        start = number * _XREF_ROW.size
        self._xref_rows[start : start + _XREF_ROW.size] = row

    def _write_object_stream(self) -> None:
        """Compress the pending objects together, after a list of their numbers and offsets."""
        stream_number = self.reserve()
        listing = []
        offset = 0
        for index, (number, body) in enumerate(self._pending):
            self._set_xref_row(number, _XREF_ROW.pack(_IN_OBJECT_STREAM, stream_number, index))
            listing.append(b"%d %d " % (number, offset))
            offset += len(body) + 1
        header = b"".join(listing)
        bodies = b"\n".join(body for _, body in self._pending)
        entries = b"/Type/ObjStm/N %d/First %d/Filter/FlateDecode" % (len(listing), len(header))
        self.write_stream(entries, zlib.compress(header + bodies), stream_number)
        self._pending.clear()


class MergedDocument:
    """The PDF that is being written: what its parts share, and the roots that join them.

    Each part adds a node to the page tree, an element to the structure tree, and a node to the
    parent tree, which leads from a page's content back to its structure elements.
    """

    def __init__(
        self, writer: _ObjectWriter, destinations: Destinations, waiting_links: IO[bytes]
    ) -> None:
        self.writer = writer
        self.destinations = destinations
        self._waiting_links = waiting_links
        self._is_pdf_ua = True

        # Object numbers.
        self.page_tree_root = writer.reserve()
        self.structure_tree_root = writer.reserve()
        self.document_element = writer.reserve()
        self.pages: list[int] = []
        self.page_tree_nodes: list[int] = []
        self.part_elements: list[int] = []
        self.parent_tree_nodes: list[int] = []

        self.next_parent_key = 0
        self.role_map: dict[str, bytes] = {}

        # What is taken from the part that is added first.
        self.page_height = 0
        self.metadata = b""
        self.viewer_preferences = b""
        self.catalog_entries = b""
        self.trailer_entries = b""

    def add(self, part: Part, at_front: bool = False) -> None:
        """Copy a part after the others, or before them, and delete its file."""
        with part.open() as source:
            copier = _PartCopier(self, source)
            copier.copy(part.page_count)
        self._is_pdf_ua &= part.is_pdf_ua
        part.delete()
        for numbers, added in (
            (self.pages, copier.pages),
            (self.page_tree_nodes, [copier.page_tree_node]),
            (self.part_elements, [copier.part_element]),
        ):
            place = 0 if at_front else len(numbers)
            numbers[place:place] = added
        pickle.dump(copier.links, self._waiting_links)

    def finish(self) -> None:
        """Write the links, the roots of the trees, the outline and the catalog."""
        self._waiting_links.seek(0)
        for _ in self.part_elements:
            for number, body in pickle.load(self._waiting_links):
                self.writer.write_object(_PLACEHOLDER_LINK.sub(self._resolve_link, body), number)
        self.writer.write_object(
            b"<</Type/Pages/Count %d/Kids%s>>"
            % (len(self.pages), _reference_array(self.page_tree_nodes)),
            self.page_tree_root,
        )
        self._write_structure_tree_root()
        catalog = b"/Type/Catalog/Pages " + _reference(self.page_tree_root)
        catalog += b"/StructTreeRoot " + _reference(self.structure_tree_root)
        catalog += b"/MarkInfo<</Marked true>>"
        if self.destinations.bookmarks:
            catalog += b"/Outlines " + _reference(self._write_outline())
        catalog += b"/ViewerPreferences<</DisplayDocTitle true%s>>" % self.viewer_preferences
        catalog += self.catalog_entries + b"/Metadata " + _reference(self._write_metadata())
        catalog_number = self.writer.write_object(b"<<%s>>" % catalog)
        self.writer.finish(b"/Root " + _reference(catalog_number) + self.trailer_entries)

    def _resolve_link(self, match: re.Match[bytes]) -> bytes:
        """Point a placeholder link at its entry. One to another volume's entry leads nowhere."""
        anchor = match["action"] or match["description"]
        destination = self.destinations.get(anchor.decode())
        if match["description"]:  # what a screen reader says of the link
            description = f"→ {destination.page_index + 1}" if destination else "→"
            return b"/Contents" + _text_string(description)
        if destination is None:
            return b""
        page = _reference(self.pages[destination.page_index])
        from_bottom = self.page_height - destination.y
        return b"/Dest[%s/XYZ %d %d null]" % (page, destination.x, from_bottom)

    def _write_metadata(self) -> int:
        metadata = _XMP_PAGE_COUNT.sub(b"%d" % len(self.pages), self.metadata)
        if not self._is_pdf_ua:
            metadata = _XMP_PDF_UA_CLAIM.sub(b"", metadata)
        return self.writer.write_stream(b"/Type/Metadata/Subtype/XML", metadata)

    def _write_structure_tree_root(self) -> None:
        self.writer.write_object(
            b"<</Type/StructElem/S/Document/P %s/K%s>>"
            % (_reference(self.structure_tree_root), _reference_array(self.part_elements)),
            self.document_element,
        )
        roles = b"".join(b"%s %s" % (name.encode(), role) for name, role in self.role_map.items())
        root = b"/Type/StructTreeRoot/K" + _reference_array([self.document_element])
        root += b"/RoleMap<<%s>>" % roles
        root += b"/ParentTree<</Kids%s>>" % _reference_array(self.parent_tree_nodes)
        root += b"/ParentTreeNextKey %d" % self.next_parent_key
        self.writer.write_object(b"<<%s>>" % root, self.structure_tree_root)

    def _write_outline(self) -> int:
        root = self.writer.reserve()
        children = self._write_bookmarks(self.destinations.bookmarks, root, is_open=True)
        return self.writer.write_object(b"<</Type/Outlines%s>>" % children, root)

    def _write_bookmarks(self, bookmarks: list[Bookmark], parent: int, is_open: bool) -> bytes:
        """Write one level of the outline, and return the entries by which its parent finds it."""
        items = [self.writer.reserve() for _ in bookmarks]
        for index, bookmark in enumerate(bookmarks):
            item = b"/Title" + _text_string(bookmark.title)
            item += b"/Parent " + _reference(parent)
            item += b"/Dest[%s/Fit]" % _reference(self.pages[bookmark.page_index])
            if index > 0:
                item += b"/Prev " + _reference(items[index - 1])
            if index + 1 < len(items):
                item += b"/Next " + _reference(items[index + 1])
            if bookmark.children:
                item += self._write_bookmarks(bookmark.children, items[index], is_open=False)
            self.writer.write_object(b"<<%s>>" % item, items[index])
        count = len(items) if is_open else -len(items)
        return b"/First %s/Last %s/Count %d" % (_reference(items[0]), _reference(items[-1]), count)


class _PartCopier:
    """Copies one part into the merged document.

    Renumbering a reference queues the object that it refers to, so all that is needed is copied
    and nothing else.
    """

    def __init__(self, merged: MergedDocument, source: pikepdf.Pdf) -> None:
        self._merged = merged
        self._source = source
        self._writer = merged.writer
        self._new_numbers: dict[int, int] = {}  # by the object's number in the part
        self._queue: list[int] = []  # numbers in the part, of objects that are yet to be copied
        self._parent_keys: set[int] = set()  # in the part, that the copied objects use
        self.links: list[tuple[int, bytes]] = []  # new numbers, and bodies with placeholders
        # New object numbers.
        self.pages: list[int] = []
        self.page_tree_node = self._writer.reserve()
        self.part_element = self._writer.reserve()

    def copy(self, page_count: int) -> None:
        """Copy so many of the part's pages, from the first, with their structure elements."""
        pages = [page.obj for page in self._source.pages]
        self._add_to_page_tree(pages[:page_count])
        if not self._merged.pages:
            self._copy_document_properties()
        self._add_to_structure_tree(dropped_pages={page.objgen for page in pages[page_count:]})
        self._copy_queued_objects()
        if self._parent_keys:
            self._add_to_parent_tree()

    def _add_to_page_tree(self, pages: list[Any]) -> None:
        """Queue the pages, and write the one node of the page tree that will hold them."""
        self.pages = [self._writer.reserve() for _ in pages]
        for page, number in zip(pages, self.pages, strict=True):
            self._new_numbers[_object_number(page)] = number
            self._new_numbers[_object_number(page.Parent)] = self.page_tree_node
            self._queue.append(_object_number(page))
        self._writer.write_object(
            b"<</Type/Pages/Parent %s/Count %d/Kids%s>>"
            % (_reference(self._merged.page_tree_root), len(pages), _reference_array(self.pages)),
            self.page_tree_node,
        )

    def _copy_document_properties(self) -> None:
        """Give the merged document this part's reading direction, language and metadata."""
        merged = self._merged
        catalog = self._source.Root
        direction = catalog.get("/ViewerPreferences", pikepdf.Dictionary()).get("/Direction")
        if direction:
            merged.viewer_preferences = b"/Direction" + direction.unparse()
        if "/Lang" in catalog:
            merged.catalog_entries += b"/Lang" + catalog.Lang.unparse()
        merged.metadata = catalog.Metadata.read_bytes()
        _, _, _, top_edge = self._source.pages[0].obj.MediaBox.as_list()
        merged.page_height = round(float(top_edge))
        if "/Info" in self._source.trailer:
            merged.trailer_entries = b"/Info " + self._renumber(self._source.trailer.Info.unparse())

    def _add_to_structure_tree(self, dropped_pages: set[_ObjectId]) -> None:
        """Write the part's Document element as a Part element, and queue its children.

        A part ends between entries, so each child is wholly on pages that are kept, or on none.
        """
        merged = self._merged
        tree = self._source.Root.StructTreeRoot
        (document,) = _children(tree)
        self._new_numbers[_object_number(document)] = self.part_element
        children = _children(document)
        while children:
            page = _first_page(children[-1])
            if page is not None and page not in dropped_pages:
                break
            children.pop()
        references = self._renumber(b" ".join(child.unparse() for child in children))
        self._writer.write_object(
            b"<</Type/StructElem/S/Part/P %s/K[%s]>>"
            % (_reference(merged.document_element), references),
            self.part_element,
        )
        for name, role in tree.get("/RoleMap", pikepdf.Dictionary()).items():
            merged.role_map[name] = role.unparse()

    def _add_to_parent_tree(self) -> None:
        """Write a node of the parent tree, with keys that follow those of the earlier parts."""
        merged = self._merged
        keys = sorted(self._parent_keys)
        shift = merged.next_parent_key
        parent_tree = pikepdf.NumberTree(self._source.Root.StructTreeRoot.ParentTree)
        pairs = b" ".join(
            b"%d %s" % (shift + key, self._renumber(parent_tree[key].unparse())) for key in keys
        )
        node = self._writer.write_object(
            b"<</Limits[%d %d]/Nums[%s]>>" % (shift + keys[0], shift + keys[-1], pairs)
        )
        merged.parent_tree_nodes.append(node)
        self._copy_queued_objects()
        merged.next_parent_key += keys[-1] + 1

    def _copy_queued_objects(self) -> None:
        while self._queue:
            old_number = self._queue.pop()
            new_number = self._new_numbers[old_number]
            value: Any = self._source.get_object(old_number, 0)
            if isinstance(value, pikepdf.Stream):
                dictionary = _STREAM_LENGTH.sub(b"", value.stream_dict.unparse(resolved=True))
                entries = self._renumber(dictionary.removeprefix(b"<<").removesuffix(b">>"))
                self._writer.write_stream(entries, value.read_raw_bytes(), new_number)
            else:
                body = self._renumber(_serialise(value))
                if b"(xref:" in body:
                    self.links.append((new_number, body))
                else:
                    self._writer.write_object(body, new_number)

    def _renumber(self, body: bytes) -> bytes:
        """Give the references and parent tree keys in `body` their numbers in the merged PDF."""
        return _NUMBER_TO_CHANGE.sub(self._renumber_match, body)

    def _renumber_match(self, match: re.Match[bytes]) -> bytes:
        if match["object"]:
            old_number = int(match["object"])
            if old_number not in self._new_numbers:
                self._new_numbers[old_number] = self._writer.reserve()
                self._queue.append(old_number)
            return _reference(self._new_numbers[old_number])
        if match["name"]:
            key = int(match["key"])
            self._parent_keys.add(key)
            return b"%s %d" % (match["name"], self._merged.next_parent_key + key)
        return match.group()


def _object_number(value: pikepdf.Object) -> int:
    number, _generation = value.objgen
    return number


def _serialise(value: Any) -> bytes:
    if isinstance(value, pikepdf.Object):
        return value.unparse(resolved=True)
    # pikepdf gives numbers and booleans as Python values, and writes those only inside an array.
    return pikepdf.Array([value]).unparse().removeprefix(b"[").removesuffix(b"]")


def _children(element: Any) -> list[Any]:
    """Return the children of a structure element, whose /K is an array or a single child."""
    children = element.get("/K", pikepdf.Array())
    return list(children) if isinstance(children, pikepdf.Array) else [children]


def _first_page(element: Any) -> _ObjectId | None:
    """Return the first page that a structure element is on, if it is on any."""
    if not isinstance(element, pikepdf.Dictionary):
        return None
    if "/Pg" in element:
        return element.Pg.objgen
    for child in _children(element):
        if page := _first_page(child):
            return page
    return None


def _digest(anchor: str) -> int:
    """Return the number in an anchor, which is a letter and then hexadecimal digits."""
    return int(anchor[1:], 16)


def _reference(number: int) -> bytes:
    return b"%d 0 R" % number


def _reference_array(numbers: Iterable[int]) -> bytes:
    return b"[%s]" % b" ".join(map(_reference, numbers))


def _text_string(value: str) -> bytes:
    """Return text as a PDF string: UTF-16 in hexadecimal, after a byte order mark."""
    return b"<feff%s>" % value.encode("utf-16-be").hex().encode()
