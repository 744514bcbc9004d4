"""Read MARC as JSON: MARC-in-JSON, and the shapes of Alma, Catmandu, Melinda and Sierra.

A file may be one object, an array, one object to a line, or records inside any wrapper.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from xrefgen.reading import limits
from xrefgen.reading.marc import marcxml
from xrefgen.reading.marc.character_sets import decode_text
from xrefgen.reading.record import (
    DamagedRecord,
    Field,
    Record,
    Subfield,
    field_data,
    is_control_tag,
    normalise_leader,
)

# Quotes are escaped inside strings, so these can only be real keys.
_RECORD_KEYS = r'"(?:leader|fields|varFields|anies|deletedDate)"\s*:|"record"\s*:\s*\[\s*\['
_RECORD_START = re.compile(
    rf'\{{[^{{}}\[\]]{{0,1000}}?(?:{_RECORD_KEYS}|"(?:mms_id|createdDate|fixedFields)"\s*:)'
)
_MARC_KEY = re.compile(rf'{_RECORD_KEYS}|"subfields"\s*:')
_LONGEST_PREAMBLE = 20_000  # characters, from the start of a record to its first MARC key
_LEADER_TAG = "LDR"
_DECODER = json.JSONDecoder(strict=False)

_Piece = bytes | DamagedRecord  # a record's JSON, or why it could not be cut out


def recognises(head: bytes) -> bool:
    """Tell whether there is a JSON object with a key that a MARC record has."""
    text = head.decode("latin-1")
    starts_as_json = text.lstrip()[:1] in "{["
    pattern = _MARC_KEY if starts_as_json else _RECORD_START
    return bool(pattern.search(text))


def split(blocks: Iterator[bytes]) -> Iterator[_Piece]:
    """Yield the JSON of each record. An object that is not well formed costs only itself."""
    # Latin-1 keeps each byte as it is, for `decode` to judge record by record.
    text = ""
    for block in blocks:
        text += block.decode("latin-1")
        if block and b"}" not in block:
            continue  # nothing can have ended
        pieces, text = _cut_out_records(text, is_end_of_file=False)
        yield from pieces
    pieces, _ = _cut_out_records(text, is_end_of_file=True)
    yield from pieces


def decode(piece: _Piece, encoding: str | None) -> Record:
    if isinstance(piece, DamagedRecord):
        raise DamagedRecord(str(piece))
    text, warnings = decode_text(piece, encoding)
    try:
        record = _read_record(_DECODER.decode(text))
    except (AttributeError, LookupError, TypeError, ValueError, RecursionError, StopIteration):
        raise DamagedRecord('it is JSON, but not a "leader" and a list of MARC "fields"') from None
    return record._replace(warnings=warnings + record.warnings)


def nesting_depth(value: Any) -> int:
    """Count the levels of objects and arrays, without recursion."""
    depth = 0
    values = [value]
    while containers := [value for value in values if isinstance(value, dict | list)]:
        depth += 1
        values = []
        for container in containers:
            values.extend(container.values() if isinstance(container, dict) else container)
    return depth


def _cut_out_records(text: str, is_end_of_file: bool) -> tuple[list[_Piece], str]:
    """Return the records that end within the text, and the text that is still to be read."""
    pieces: list[_Piece] = []
    offset = 0
    next_marc_key = -1
    while True:
        # What is far from any MARC key is not worth parsing.
        if next_marc_key < offset:
            match = _MARC_KEY.search(text, offset)
            next_marc_key = match.start() if match else len(text)
        offset = max(offset, next_marc_key - _LONGEST_PREAMBLE)
        start = text.find("{", offset)
        if start < 0:
            break
        try:
            json_object, end = _DECODER.raw_decode(text, start)
        except (ValueError, RecursionError) as error:
            next_record = _RECORD_START.search(text, start + 1)
            if not next_record and not is_end_of_file:
                break  # the next block may complete it
            end = next_record.start() if next_record else len(text)
            if _MARC_KEY.search(text, offset, end):  # otherwise it only opens a wrapper
                cause = getattr(error, "msg", "nested too deeply").removesuffix(" at")
                pieces.append(DamagedRecord(f"its JSON is not well formed ({cause})"))
        else:
            if _MARC_KEY.search(text, offset, start):
                pieces.append(DamagedRecord("the start of its JSON object is missing"))
            pieces.extend(_records_in(json_object, text[start:end]))
        offset = end
    return pieces, text[offset:]


def _records_in(json_object: dict[str, Any], text: str) -> Iterator[bytes]:
    """Yield the object's own text if it is a record, or else that of each record that it wraps."""
    if _is_record(json_object):
        yield text.encode("latin-1")
        return
    offset = 1
    while match := _RECORD_START.search(text, offset):
        offset = match.start() + 1
        with suppress(ValueError):  # the brace was in a string
            inner_object, end = _DECODER.raw_decode(text, match.start())
            if _is_record(inner_object):
                yield text[match.start() : end].encode("latin-1")
                offset = end


def _is_record(json_object: dict[str, Any]) -> bool:
    rows = json_object.get("record")
    if isinstance(rows, list) and rows and isinstance(rows[0], list):  # Catmandu
        return True
    if json_object.get("deleted") is True and "deletedDate" in json_object:  # Sierra
        return True
    return any(key in json_object for key in ("fields", "leader", "varFields", "anies"))


def _read_record(json_object: Any) -> Record:
    if nesting_depth(json_object) > limits.NESTING:
        raise DamagedRecord(f"its values are nested more than {limits.NESTING} deep")
    if "anies" in json_object:  # Alma
        return marcxml.decode_embedded(json_object["anies"][0])
    if json_object.get("deleted") is True and not json_object.get("varFields"):
        raise DamagedRecord(f"Sierra has deleted its record {json_object['id']}, and gives no 001")
    fields_key = next(key for key in ("fields", "varFields", "record") if key in json_object)
    fields = [field for item in json_object[fields_key] for field in _read_fields(item)]
    leader = _as_string(json_object.get("leader")) or dict(fields).get(_LEADER_TAG, "")
    return Record(
        leader=normalise_leader(leader),
        fields=[(tag, data) for tag, data in fields if tag != _LEADER_TAG],
    )


def _read_fields(item: Any) -> list[Field]:
    """Return the MARC fields, usually one, in an item of a record's list of fields."""
    if isinstance(item, list):
        return [_read_catmandu_row(item)]
    if "fieldTag" in item and not item.get("marcTag"):  # Sierra's leader, or a field of its own
        return [(_LEADER_TAG, _as_string(item["content"]))] if item["fieldTag"] == "_" else []
    if tag := _as_string(item.get("marcTag") or item.get("tag")):  # Sierra and Melinda
        return [_read_field(tag, item if item.get("subfields") else _content_of(item))]
    return [_read_field(tag, value) for tag, value in item.items()]  # MARC-in-JSON


def _read_catmandu_row(row: list[Any]) -> Field:
    """Read a field that is a list: the tag, the indicators, and codes and values in turn."""
    tag, first_indicator, second_indicator, *codes_and_values = map(_as_string, row)
    if tag == _LEADER_TAG or is_control_tag(tag):
        return tag, codes_and_values[-1]
    pairs = zip(codes_and_values[::2], codes_and_values[1::2], strict=True)
    subfields = [(code, value) for code, value in pairs if code != "_"]
    return tag, field_data((first_indicator or " ")[0] + second_indicator, subfields)


def _read_field(tag: str, value: Any) -> Field:
    """Read a control field from its text, or a data field from an object with "subfields"."""
    if not isinstance(value, dict):
        return tag, _as_string(value)
    indicators = "".join((_as_string(value.get(key)) or " ")[0] for key in ("ind1", "ind2"))
    subfields: list[Subfield] = []
    for item in value["subfields"]:
        if code := item.get("code") or item.get("tag"):  # Melinda and Sierra
            subfields.append((_as_string(code), _as_string(_content_of(item))))
        else:  # MARC-in-JSON
            subfields += [(code, _as_string(text)) for code, text in item.items()]
    return tag, field_data(indicators, subfields)


def _content_of(json_object: dict[str, Any]) -> Any:
    return json_object["content"] if "content" in json_object else json_object.get("value")


def _as_string(value: Any) -> str:
    """Return a JSON scalar as text. Raise `TypeError` for an object or array."""
    if isinstance(value, dict | list):
        raise TypeError
    return "" if value is None else str(value)
