"""Convert records to and from `pymarc.Record`, the type that the library's users give and get."""

from typing import TYPE_CHECKING

from xrefgen.errors import Error
from xrefgen.reading.marc.character_sets import decode_marc
from xrefgen.reading.record import (
    ADDED_TAGS,
    CHARACTER_CODING,
    TYPE_OF_RECORD,
    DamagedRecord,
    Field,
    Record,
    field_data,
    indicators_of,
    is_control_tag,
    normalise_leader,
    subfields,
    with_leader_code,
)

if TYPE_CHECKING:
    import pymarc


def from_pymarc(record: "pymarc.Record") -> Record:
    leader = normalise_leader(str(record.leader))
    # Values read with to_unicode=False are decoded together: one alone says too little.
    values: list[object] = []
    for field in record.fields:
        values += [field.data] if field.control_field else [value for _, value in field.subfields]
    undecoded = [value for value in values if isinstance(value, bytes)]
    data = b"\x1e".join(value.replace(b"\x1e", b"") for value in undecoded)
    try:
        text, warnings = decode_marc(data, leader[CHARACTER_CODING] == "a", encoding=None)
    except DamagedRecord as damage:
        raise Error(f"A pymarc record cannot be decoded: {damage}.") from None
    text_by_bytes = dict(zip(undecoded, text.split("\x1e"), strict=False))

    def as_text(value: str | bytes | None) -> str:
        return text_by_bytes[value] if isinstance(value, bytes) else value or ""

    fields: list[Field] = []
    for field in record.fields:
        if field.control_field:
            fields.append((field.tag, as_text(field.data)))
        else:
            indicators = "".join((indicator or " ")[0] for indicator in field.indicators or "")
            parts = [(code, as_text(value)) for code, value in field.subfields]
            fields.append((field.tag, field_data(indicators, parts)))
    return Record(leader=leader, fields=fields, warnings=warnings)


def to_pymarc(record: Record) -> "pymarc.Record":
    """Convert a record, without the fields that xrefgen added to it."""
    import pymarc

    # The text is Unicode now, whatever it was stored in.
    leader = with_leader_code(record.leader, CHARACTER_CODING, "a")
    if leader[TYPE_OF_RECORD] == " " and not record.first("245"):
        leader = with_leader_code(leader, TYPE_OF_RECORD, "z")  # an authority record

    converted = pymarc.Record()
    converted.leader = pymarc.Leader(leader)
    for tag, data in record.fields:
        if tag in ADDED_TAGS:
            continue
        if is_control_tag(tag):
            converted.fields.append(pymarc.Field(tag, data=data))
        else:
            indicators = pymarc.Indicators(*indicators_of(data))
            parts = [pymarc.Subfield(code, value) for code, value in subfields(data)]
            converted.fields.append(pymarc.Field(tag, indicators, parts))
    return converted
