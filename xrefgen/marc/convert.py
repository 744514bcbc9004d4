"""To and from `pymarc.Record`, the type that programs give and get."""

from typing import TYPE_CHECKING

from xrefgen.marc.record import (
    OAI_TAG,
    Field,
    Record,
    field_data,
    full_leader,
    indicators_of,
    is_control,
    subfields,
)

if TYPE_CHECKING:
    import pymarc


def from_pymarc(record: "pymarc.Record") -> Record:
    import pymarc

    if not isinstance(record, pymarc.Record):
        raise TypeError(f"expected a pymarc.Record, not {type(record).__name__}")
    leader = full_leader(str(record.leader))

    def text(value: str | bytes | None) -> str:
        if isinstance(value, bytes):  # read with to_unicode=False
            from xrefgen.marc.characters import decode_marc

            return decode_marc(value, leader[9] == "a", None)[0]
        return value or ""

    fields: list[Field] = []
    for field in record.fields:
        if field.control_field:
            fields.append((field.tag, text(field.data)))
        else:
            indicators = "".join((mark or " ")[0] for mark in field.indicators or "")
            parts = [(code, text(value)) for code, value in field.subfields]
            fields.append((field.tag, field_data(indicators, parts)))
    return Record(leader, fields)


def to_pymarc(record: Record) -> "pymarc.Record":
    import pymarc

    made = pymarc.Record()
    # The text is Unicode now, whatever it was stored in.
    kind = "z" if record.leader[6] == " " and not record.first("245") else record.leader[6]
    made.leader = pymarc.Leader(
        f"{record.leader[:6]}{kind}{record.leader[7:9]}a{record.leader[10:]}"
    )
    for tag, data in record.fields:
        if tag == OAI_TAG:
            continue
        if is_control(tag):
            made.fields.append(pymarc.Field(tag, data=data))
        else:
            indicators = pymarc.Indicators(*indicators_of(data))
            parts = [pymarc.Subfield(code, value) for code, value in subfields(data)]
            made.fields.append(pymarc.Field(tag, indicators, parts))
    return made
