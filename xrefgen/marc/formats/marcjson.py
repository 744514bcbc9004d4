"""MARC-in-JSON: one object, an array, one to a line, or inside a wrapper."""

import json
import re
from collections.abc import Iterator
from typing import Any

from xrefgen.marc import limits
from xrefgen.marc.characters import decode_text
from xrefgen.marc.record import DamagedRecord, Field, Record, field_data, full_leader

# Quotes are escaped inside strings, so these can only be real keys.
_RECORD_START = re.compile(r'\{\s*"(?:leader|fields)"\s*:')
_MARC_KEY = re.compile(r'"(?:leader|fields|subfields)"\s*:')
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
        at = 0
        while (start := text.find("{", at)) >= 0:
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
    if "fields" in value or "leader" in value:
        yield source.encode("latin-1"), ""
    else:
        for found in _RECORD_START.finditer(source):
            end = _DECODER.raw_decode(source, found.start())[1]
            yield source[found.start() : end].encode("latin-1"), ""


def decode(piece: Piece, encoding: str | None) -> Record:
    source, fault = piece
    if fault:
        raise DamagedRecord(fault)
    text, warnings = decode_text(source, encoding)
    try:
        value = _DECODER.decode(text)
        if _depth(value) > limits.NESTING:
            raise DamagedRecord(f"its values are nested more than {limits.NESTING} deep")
        fields = [_field(tag, data) for field in value["fields"] for tag, data in field.items()]
        return Record(full_leader(_string(value.get("leader"))), fields, warnings)
    except (AttributeError, LookupError, TypeError, ValueError, RecursionError):
        raise DamagedRecord('it is JSON, but not a "leader" and a list of MARC "fields"') from None


def _depth(value: Any) -> int:
    depth, level = 0, [value]
    while level := [item for item in level if isinstance(item, dict | list)]:
        depth += 1
        level = [x for item in level for x in (item.values() if isinstance(item, dict) else item)]
    return depth


def _field(tag: str, data: Any) -> Field:
    if not isinstance(data, dict):
        return tag, _string(data)
    indicators = "".join((_string(data.get(name)) or " ")[0] for name in ("ind1", "ind2"))
    parts = [(code, _string(value)) for part in data["subfields"] for code, value in part.items()]
    return tag, field_data(indicators, parts)


def _string(value: Any) -> str:
    if isinstance(value, dict | list):
        raise TypeError
    return "" if value is None else str(value)
