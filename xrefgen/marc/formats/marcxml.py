"""MARCXML and MarcXchange, bare or inside any wrapper.

Records are cut out of the text and parsed one at a time. A fault then costs one record, not the
rest of the file; wrappers need not be understood; and no DTD ever reaches the parser, so no entity
can be expanded and nothing can be fetched.
"""

import re
from collections.abc import Iterator
from functools import cache
from itertools import chain
from typing import TYPE_CHECKING

from xrefgen.marc import limits
from xrefgen.marc.characters import decode_text
from xrefgen.marc.harvests import Envelope
from xrefgen.marc.record import OAI_TAG, DamagedRecord, Field, Record, field_data, full_leader

if TYPE_CHECKING:
    from lxml.etree import XMLParser, _Element

_PREFIX = rb"(?:[\w.-]{1,40}:)?"
_MARKUP = re.compile(rb"<(?:!--|!\[CDATA\[|(/?)" + _PREFIX + rb"record(?:\s[^<>]*)?>)")
_CLOSERS = {b"<!--": b"-->", b"<![CDATA[": b"]]>"}
_MARC = re.compile(rb"<" + _PREFIX + rb"(?:leader|controlfield|datafield)[\s>/]")
_ESCAPED_MARC = re.compile(rb"&lt;" + _PREFIX + rb"(?:leader|controlfield|datafield)")
_FIELD_PREFIX = re.compile(r"<([\w.-]+:)(?:leader|controlfield|datafield)")
_ANY_PREFIX = re.compile(r"(</?)[\w.-]+:|\s[\w.-]+:[\w.-]+=(?:\"[^\"<]*\"|'[^'<]*')")
_FORBIDDEN = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|&#x0*1[0-9A-Fa-f];|&#(?:2[0-9]|3[01]);"
)
_BARE_AMPERSAND = re.compile(r"&(?![\w#]+;)")

_DELETION = b"<leader>00000dz  a2200000n  4500</leader>"

# What a record element holds, whether both its tags were there, and any OAI-PMH identifier.
Piece = tuple[bytes, bool, str]


def recognises(head: bytes) -> bool:
    if head.startswith((b"{", b"[")) or re.search(rb"(?i)<html[\s>]", head[:1000]):
        return False
    # XML copied from a browser has the browser's remark above it.
    return head.startswith(b"<") or bool(re.search(rb"<" + _PREFIX + rb"subfield code=", head))


def split(blocks: Iterator[bytes]) -> Iterator[Piece | Envelope]:
    head = next(blocks, b"")
    envelope = Envelope.of(head)
    for content, whole in _between_record_tags(chain([head], blocks)):
        found = list(_pieces(content, whole))
        if envelope and not (found and found[0][0] is content):
            outside = _without_sections(content) if b"<!--" in content else content
            yield from ((_DELETION, True, each) for each in envelope.read(outside))
        yield from ((*each, envelope.identifier if envelope else "") for each in found)
    if envelope:
        yield envelope


def _between_record_tags(blocks: Iterator[bytes]) -> Iterator[tuple[bytes, bool]]:
    text, at, start, opened = b"", 0, 0, False
    for block in blocks:
        text, at, start = text[start:] + block, at - start, 0
        while found := _MARKUP.search(text, at):
            if closer := _CLOSERS.get(found[0]):
                end = text.find(closer, found.end())
                if end < 0:
                    break
                at = end
                continue
            closing = bool(found[1])
            yield text[start : found.start()], opened and closing
            opened = not closing
            start = at = found.end()
        else:
            at = max(at, text.rfind(b"<"))  # only a tag that the block cut short is read again
    if any(opener in text[at:] for opener in _CLOSERS):
        # A comment that is never closed must not take the other records with it.
        mended = re.sub(rb"<!(?=--|\[CDATA\[)", b"<", text[at:])
        yield from _between_record_tags(iter([b"<record>" * opened + text[start:at] + mended]))
    else:
        yield text[start:], False


def _inside(text: bytes) -> Iterator[tuple[bytes, bool]]:
    return (piece for part in _between_record_tags(iter([text])) for piece in _pieces(*part))


def _pieces(content: bytes, whole: bool) -> Iterator[tuple[bytes, bool]]:
    """The record between two record tags, if there is one: wrappers use the name too."""
    if len(content) < 9:
        return
    if b"<!" in content:
        outside = _without_sections(content)
        if not _MARC.search(outside):
            for section in content.split(b"<![CDATA[")[1:]:
                yield from _inside(section.partition(b"]]>")[0])
            return
    if _MARC.search(content):
        yield content, whole
    elif _ESCAPED_MARC.search(content):  # SRU's recordPacking=string
        for escaped, character in ((b"lt", b"<"), (b"gt", b">"), (b"quot", b'"'), (b"apos", b"'")):
            content = content.replace(b"&" + escaped + b";", character)
        inner = content.replace(b"&amp;", b"&")
        if not _ESCAPED_MARC.search(inner):
            yield from _inside(inner)


def _without_sections(content: bytes) -> bytes:
    for opener, closer in _CLOSERS.items():
        first, *rest = content.split(opener)
        content = first + b"".join(part.partition(closer)[2] for part in rest)
    return content


@cache
def _parser() -> "XMLParser":
    from lxml import etree

    return etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )


def decode(piece: Piece, encoding: str | None) -> Record:
    from lxml import etree

    content, whole, identifier = piece
    if not whole:
        raise DamagedRecord("its record element is not whole; the file may be cut short")
    text, warnings = decode_text(content, encoding)
    if prefix := _FIELD_PREFIX.search(text, 0, 400):
        text = text.replace("<" + prefix[1], "<").replace("</" + prefix[1], "</")
    try:
        root = etree.fromstring(f"<record>{text}</record>", _parser())
    except etree.XMLSyntaxError:
        # Prefixes were declared outside the record. The rest is what exports get wrong.
        plain = _ANY_PREFIX.sub(lambda found: found[1] or "", text)
        mended = _BARE_AMPERSAND.sub("&amp;", _FORBIDDEN.sub(" ", plain))
        try:
            root = etree.fromstring(f"<record>{mended}</record>", _parser())
        except etree.XMLSyntaxError as error:
            cause = re.sub(r",? (?:line|column) \d+|,? use XML_PARSE_HUGE.*", "", str(error.msg))
            raise DamagedRecord(f"its XML is not well formed ({cause.strip()})") from None
        if mended != plain:
            warnings += ("characters that XML forbids were mended",)
    record = _record(root, warnings)
    if identifier:
        record.fields.append((OAI_TAG, identifier))
    return record


def embedded(text: str) -> Record:
    """A record that another format carries as XML in a string."""
    for content, whole in _inside(text.encode(errors="replace")):
        return decode((content, whole, ""), None)
    raise DamagedRecord("it has no MARC record in it")


def _record(root: "_Element", warnings: tuple[str, ...]) -> Record:
    leader = ""
    fields: list[Field] = []
    for element in root:
        name = str(element.tag).rpartition("}")[2]
        if name == "datafield":
            get = element.get
            indicators = (get("ind1") or " ")[0] + (get("ind2") or " ")[0]
            parts = [(sub.get("code", ""), _text(sub)) for sub in element]
            fields.append((get("tag", ""), field_data(indicators, parts)))
        elif name == "controlfield":
            fields.append((element.get("tag", ""), _text(element)))
        elif name == "leader":
            leader = _text(element).strip("\r\n\t")
    return Record(full_leader(leader), fields, warnings)


def _text(element: "_Element") -> str:
    if not len(element):
        return element.text or ""
    if element.find("/".join("*" * (limits.NESTING - 2))) is not None:
        raise DamagedRecord(f"its elements are nested more than {limits.NESTING} deep")
    return "".join(element.itertext())
