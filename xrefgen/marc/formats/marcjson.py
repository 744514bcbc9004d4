"""MARC as JSON, in several systems' shapes: one object, an array, one to a line, or wrapped."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from xrefgen.marc import limits
from xrefgen.marc.characters import decode_text
from xrefgen.marc.formats import marcxml
from xrefgen.marc.record import (
    DamagedRecord,
    Field,
    Record,
    Subfield,
    field_data,
    full_leader,
    is_control,
)

# Quotes are escaped inside strings, so these can only be real keys.
_KEYS = r'"(?:leader|fields|varFields|anies|deletedDate)"\s*:|"record"\s*:\s*\[\s*\['
_RECORD_START = re.compile(
    rf'\{{[^{{}}\[\]]{{0,1000}}?(?:{_KEYS}|"(?:mms_id|createdDate|fixedFields)"\s*:)'
)
_MARC_KEY = re.compile(rf'{_KEYS}|"subfields"\s*:')
_LONGEST_PREAMBLE = 20_000  # characters, from the start of a record to its first MARC key
_LEADER = "LDR"
_DECODER = json.JSONDecoder(strict=False)

Piece = tuple[bytes, str]  # a record's text, or else why there is none


def recognises(head: bytes) -> bool:
    text = head.decode("latin-1")
    return bool((_MARC_KEY if text.lstrip()[:1] in "{[" else _RECORD_START).search(text))


def split(blocks: Iterator[bytes]) -> Iterator[Piece]:
    # Latin-1 keeps each byte as it is, for `decode` to judge record by record.
    text, ended = "", False
    while not ended:
        block = next(blocks, None)
        ended = block is None
        text += (block or b"").decode("latin-1")
        if block and b"}" not in block:
            continue  # nothing can have ended
        at, key = 0, -1
        while True:
            if key < at:  # what is far from any MARC key is not worth parsing
                key = found.start() if (found := _MARC_KEY.search(text, at)) else len(text)
            at = max(at, key - _LONGEST_PREAMBLE)
            if (start := text.find("{", at)) < 0:
                break
            try:
                value, end = _DECODER.raw_decode(text, start)
            except (ValueError, RecursionError) as error:
                following = _RECORD_START.search(text, start + 1)
                if not following and not ended:
                    break
                end = following.start() if following else len(text)
                if _MARC_KEY.search(text, at, end):  # otherwise it only opens a wrapper
                    cause = getattr(error, "msg", "nested too deeply").removesuffix(" at")
                    yield b"", f"its JSON is not well formed ({cause})"
            else:
                if _MARC_KEY.search(text, at, start):
                    yield b"", "the start of its JSON object is missing"
                yield from _records_in(value, text[start:end])
            at = end
        text = text[at:]


def _records_in(value: dict[str, Any], source: str) -> Iterator[Piece]:
    if _is_record(value):
        yield source.encode("latin-1"), ""
        return
    at = 1
    while found := _RECORD_START.search(source, at):
        at = found.start() + 1
        with suppress(ValueError):  # the brace was in a string
            inner, end = _DECODER.raw_decode(source, found.start())
            if _is_record(inner):
                yield source[found.start() : end].encode("latin-1"), ""
                at = end


def _is_record(value: dict[str, Any]) -> bool:
    rows = value.get("record")
    is_rows = isinstance(rows, list) and isinstance(next(iter(rows), None), list)
    is_deleted = value.get("deleted") is True and "deletedDate" in value
    return (
        is_rows
        or is_deleted
        or not value.keys().isdisjoint(("fields", "leader", "varFields", "anies"))
    )


def decode(piece: Piece, encoding: str | None) -> Record:
    source, fault = piece
    if fault:
        raise DamagedRecord(fault)
    text, warnings = decode_text(source, encoding)
    try:
        value = _DECODER.decode(text)
        if _depth(value) > limits.NESTING:
            raise DamagedRecord(f"its values are nested more than {limits.NESTING} deep")
        if "anies" in value:  # Alma
            record = marcxml.embedded(value["anies"][0])
            return record._replace(warnings=warnings + record.warnings)
        if value.get("deleted") is True and not value.get("varFields"):
            raise DamagedRecord(f"Sierra has deleted its record {value['id']}, and gives no 001")
        listed = next(value[name] for name in ("fields", "varFields", "record") if name in value)
        fields = [field for each in listed for field in _fields(each)]
        leader = _string(value.get("leader")) or dict(fields).get(_LEADER, "")
        return Record(full_leader(leader), [f for f in fields if f[0] != _LEADER], warnings)
    except (AttributeError, LookupError, TypeError, ValueError, RecursionError, StopIteration):
        raise DamagedRecord('it is JSON, but not a "leader" and a list of MARC "fields"') from None


def _depth(value: Any) -> int:
    depth, level = 0, [value]
    while level := [item for item in level if isinstance(item, dict | list)]:
        depth += 1
        level = [x for item in level for x in (item.values() if isinstance(item, dict) else item)]
    return depth


def _fields(field: Any) -> list[Field]:
    if isinstance(field, list):  # Catmandu: the tag, the indicators, and codes and values in turn
        tag, first, second, *rest = map(_string, field)
        if tag == _LEADER or is_control(tag):
            return [(tag, rest[-1])]
        parts = [part for part in zip(rest[::2], rest[1::2], strict=True) if part[0] != "_"]
        return [(tag, field_data((first or " ")[0] + second, parts))]
    if "fieldTag" in field and not field.get("marcTag"):  # Sierra's leader, or a field of its own
        return [(_LEADER, _string(field["content"]))] if field["fieldTag"] == "_" else []
    if tag := _string(field.get("marcTag") or field.get("tag")):  # Sierra and Melinda
        return [_field(tag, field if field.get("subfields") else _content(field))]
    return [_field(tag, data) for tag, data in field.items()]


def _content(value: dict[str, Any]) -> Any:
    return value["content"] if "content" in value else value.get("value")


def _field(tag: str, data: Any) -> Field:
    if not isinstance(data, dict):
        return tag, _string(data)
    indicators = "".join((_string(data.get(name)) or " ")[0] for name in ("ind1", "ind2"))
    parts: list[Subfield] = []
    for part in data["subfields"]:
        code = part.get("code") or part.get("tag")
        pairs = [(code, _content(part))] if code else part.items()
        parts += [(_string(code), _string(value)) for code, value in pairs]
    return tag, field_data(indicators, parts)


def _string(value: Any) -> str:
    if isinstance(value, dict | list):
        raise TypeError
    return "" if value is None else str(value)
