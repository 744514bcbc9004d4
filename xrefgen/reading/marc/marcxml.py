"""Read MARCXML and MarcXchange, bare or inside any wrapper.

Records are cut out of the text and parsed one at a time. A fault then costs one record, not the
rest of the file; wrappers need not be understood; and no DTD ever reaches the parser, so no entity
can be expanded and nothing can be fetched.
"""

import re
from collections.abc import Iterator
from functools import cache
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from xrefgen.reading import limits
from xrefgen.reading.marc.character_sets import decode_text
from xrefgen.reading.marc.harvests import ResponseEnvelope
from xrefgen.reading.record import (
    OAI_TAG,
    DamagedRecord,
    Field,
    Record,
    field_data,
    normalise_leader,
)

if TYPE_CHECKING:
    from lxml.etree import XMLParser, _Element

# For cutting records out of bytes.
_PREFIX = rb"(?:[\w.-]{1,40}:)?"  # of a namespace
_RECORD_TAG_OR_COMMENT_OR_CDATA = re.compile(
    rb"<(?:!--|!\[CDATA\[|(?P<slash>/?)" + _PREFIX + rb"record(?:\s[^<>]*)?>)"
)
_CLOSER_BY_OPENER = {b"<!--": b"-->", b"<![CDATA[": b"]]>"}
_MARC_ELEMENT = re.compile(rb"<" + _PREFIX + rb"(?:leader|controlfield|datafield)[\s>/]")
_ESCAPED_MARC_ELEMENT = re.compile(rb"&lt;" + _PREFIX + rb"(?:leader|controlfield|datafield)")
_OPENING_TAG = re.compile(rb"<(?P<name>[A-Za-z_][\w.:-]{0,80})[\s>]")
_SHORTEST_TAG = len(b"<a>")
_SHORTEST_CONTENT = len(b"<leader/>")
_CHARACTER_BY_ENTITY = {  # the ampersand must come last
    b"&lt;": b"<",
    b"&gt;": b">",
    b"&quot;": b'"',
    b"&apos;": b"'",
    b"&amp;": b"&",
}
# Stands in for a record that OAI-PMH says is deleted.
_DELETED_RECORD = b"<leader>00000dz  a2200000n  4500</leader>"

# For repairing the text of one record.
_FIELD_PREFIX = re.compile(r"<(?P<prefix>[\w.-]+:)(?:leader|controlfield|datafield)")
_PREFIX_OR_PREFIXED_ATTRIBUTE = re.compile(
    r"(?P<bracket></?)[\w.-]+:|\s[\w.-]+:[\w.-]+=(?:\"[^\"<]*\"|'[^'<]*')"
)
_FORBIDDEN_CHARACTER = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|&#x0*1[0-9A-Fa-f];|&#(?:2[0-9]|3[01]);"
)
_BARE_AMPERSAND = re.compile(r"&(?![\w#]+;)")


class Piece(NamedTuple):
    """The XML between one record tag and the next."""

    content: bytes
    is_whole: bool  # an opening tag stood before it, and a closing tag after
    oai_identifier: str = ""


class CutShort(NamedTuple):
    """The sign that a file ends before its root element is closed."""

    root: str  # that element's name
    is_in_record: bool  # which is then reported as damaged


def recognises(head: bytes) -> bool:
    """Tell whether the file is XML, and not a web page or JSON that has XML in it."""
    if head.startswith((b"{", b"[")) or re.search(rb"(?i)<html[\s>]", head[:1000]):
        return False
    # XML copied from a browser has the browser's remark above it.
    return head.startswith(b"<") or bool(re.search(rb"<" + _PREFIX + rb"subfield code=", head))


def split(blocks: Iterator[bytes]) -> Iterator[Piece | ResponseEnvelope | CutShort]:
    """Yield each record's XML, and then a harvest's envelope and any sign of a missing end."""
    head = next(blocks, b"")
    envelope = ResponseEnvelope.detect(head)
    root = _RootElement(head)
    ends_in_record = False
    for piece in _cut_at_record_tags(chain([head], blocks)):
        records = list(_records_in(piece))
        ends_in_record = piece in records
        if not ends_in_record and len(piece.content) >= _SHORTEST_TAG:
            content = piece.content
            if b"<!--" in content:
                content = _without_comments_and_cdata(content)
            root.count_tags(content)
            envelope = envelope or ResponseEnvelope.detect_by_header(content)
            for identifier in envelope.read(content) if envelope else ():
                yield Piece(content=_DELETED_RECORD, is_whole=True, oai_identifier=identifier)
        if envelope is None:
            yield from records
            continue
        for record in records:
            yield record._replace(oai_identifier=envelope.count_record())
    if root.is_open:
        yield CutShort(root=root.name, is_in_record=ends_in_record)
    if envelope:
        if not root.is_open:
            envelope.finish()
        yield envelope


def decode(piece: Piece, encoding: str | None) -> Record:
    if not piece.is_whole:
        raise DamagedRecord("its record element is not whole; the file may be cut short")
    text, warnings = decode_text(piece.content, encoding)
    root, was_repaired = _parse(text)
    if was_repaired:
        warnings += ("characters that XML forbids were replaced",)
    record = _read_record(root, warnings)
    if piece.oai_identifier:
        record.fields.append((OAI_TAG, piece.oai_identifier))
    return record


def decode_embedded(xml: str) -> Record:
    """Read the record that another format carries as XML in a string."""
    piece = next(_records_in_document(xml.encode(errors="replace")), None)
    if piece is None:
        raise DamagedRecord("it has no MARC record in it")
    return decode(piece, encoding=None)


class _RootElement:
    """Counts the tags of a file's root element, which has several if documents were joined."""

    def __init__(self, head: bytes) -> None:
        first_tag = _OPENING_TAG.search(_without_comments_and_cdata(head))
        self._name = first_tag["name"] if first_tag else b""
        self._tags = re.compile(rb"<(/?)" + re.escape(self._name) + rb"(?:\s[^<>]*)?(?<!/)>")
        self._unclosed = 0
        self.name = self._name.decode()

    def count_tags(self, between_records: bytes) -> None:
        if self._name in between_records:
            for slash in self._tags.findall(between_records):
                self._unclosed += -1 if slash else 1

    @property
    def is_open(self) -> bool:
        return self._unclosed > 0


def _cut_at_record_tags(blocks: Iterator[bytes]) -> Iterator[Piece]:
    """Yield all that stands between record tags. A tag in a comment or CDATA does not count."""
    text = b""
    piece_start = 0
    search_from = 0
    in_record = False
    for block in blocks:
        text = text[piece_start:] + block
        search_from -= piece_start
        piece_start = 0
        while match := _RECORD_TAG_OR_COMMENT_OR_CDATA.search(text, search_from):
            if closer := _CLOSER_BY_OPENER.get(match[0]):
                end = text.find(closer, match.end())
                if end < 0:
                    break  # it may be closed in the next block
                search_from = end
                continue
            is_closing_tag = bool(match["slash"])
            content = text[piece_start : match.start()]
            yield Piece(content=content, is_whole=in_record and is_closing_tag)
            in_record = not is_closing_tag
            piece_start = search_from = match.end()
        else:
            # Only a tag that the block cut short is read again.
            search_from = max(search_from, text.rfind(b"<"))

    unsearched = text[search_from:]
    if any(opener in unsearched for opener in _CLOSER_BY_OPENER):
        # A comment that is never closed must not take the other records with it.
        repaired = text[piece_start:search_from] + re.sub(rb"<!(?=--|\[CDATA\[)", b"<", unsearched)
        if in_record:
            repaired = b"<record>" + repaired
        yield from _cut_at_record_tags(iter([repaired]))
    else:
        yield Piece(content=text[piece_start:], is_whole=False)


def _records_in(piece: Piece) -> Iterator[Piece]:
    """Yield the piece if it is a MARC record, or else any that it holds as CDATA or escaped text.

    Many pieces are neither, since wrappers have elements named "record" too.
    """
    content = piece.content
    if len(content) < _SHORTEST_CONTENT:
        return
    if b"<!" in content and not _MARC_ELEMENT.search(_without_comments_and_cdata(content)):
        for section in content.split(b"<![CDATA[")[1:]:
            cdata, _, _ = section.partition(b"]]>")
            yield from _records_in_document(cdata)
    elif _MARC_ELEMENT.search(content):
        yield piece
    elif _ESCAPED_MARC_ELEMENT.search(content):  # SRU's recordPacking=string
        for entity, character in _CHARACTER_BY_ENTITY.items():
            content = content.replace(entity, character)
        if not _ESCAPED_MARC_ELEMENT.search(content):
            yield from _records_in_document(content)


def _records_in_document(xml: bytes) -> Iterator[Piece]:
    for piece in _cut_at_record_tags(iter([xml])):
        yield from _records_in(piece)


def _without_comments_and_cdata(content: bytes) -> bytes:
    for opener, closer in _CLOSER_BY_OPENER.items():
        kept, *sections = content.split(opener)
        content = kept + b"".join(section.partition(closer)[2] for section in sections)
    return content


@cache
def _parser() -> "XMLParser":
    from lxml import etree

    return etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )


def _parse(content: str) -> tuple["_Element", bool]:
    """Parse what a record element holds, and tell whether any characters had to be repaired."""
    from lxml import etree

    if match := _FIELD_PREFIX.search(content, 0, 400):
        prefix = match["prefix"]
        content = content.replace(f"<{prefix}", "<").replace(f"</{prefix}", "</")
    try:
        return etree.fromstring(f"<record>{content}</record>", _parser()), False
    except etree.XMLSyntaxError:
        pass
    # Prefixes were declared outside the record. The rest is what exports get wrong.
    unprefixed = _PREFIX_OR_PREFIXED_ATTRIBUTE.sub(r"\g<bracket>", content)
    repaired = _BARE_AMPERSAND.sub("&amp;", _FORBIDDEN_CHARACTER.sub(" ", unprefixed))
    try:
        return etree.fromstring(f"<record>{repaired}</record>", _parser()), repaired != unprefixed
    except etree.XMLSyntaxError as error:
        cause = re.sub(r",? (?:line|column) \d+|,? use XML_PARSE_HUGE.*", "", str(error.msg))
        raise DamagedRecord(f"its XML is not well formed ({cause.strip()})") from None


def _read_record(root: "_Element", warnings: tuple[str, ...]) -> Record:
    leader = ""
    fields: list[Field] = []
    for element in root:
        _namespace, _, name = str(element.tag).rpartition("}")
        if name == "datafield":
            indicators = (element.get("ind1") or " ")[0] + (element.get("ind2") or " ")[0]
            subfields = [(child.get("code", ""), _text_of(child)) for child in element]
            fields.append((element.get("tag", ""), field_data(indicators, subfields)))
        elif name == "controlfield":
            fields.append((element.get("tag", ""), _text_of(element)))
        elif name == "leader":
            leader = _text_of(element).strip("\r\n\t")
    return Record(leader=normalise_leader(leader), fields=fields, warnings=warnings)


def _text_of(element: "_Element") -> str:
    if len(element) == 0:
        return element.text or ""
    too_deep = "/".join(["*"] * (limits.NESTING - 2))  # the record and the field are two levels
    if element.find(too_deep) is not None:
        raise DamagedRecord(f"its elements are nested more than {limits.NESTING} deep")
    return "".join(element.itertext())
