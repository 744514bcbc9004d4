"""Write fields and records in typed notation: `100 1# $a Twain, Mark, $d 1835-1910`."""

import re

from xrefgen.marc.record import (
    ADDED_TAGS,
    NO_LEADER,
    Field,
    Record,
    indicators_of,
    is_control_tag,
    subfields,
)


def write_field(field: Field) -> str:
    """Return a field as a line of typed notation, with "#" for a blank in coded data."""
    tag, data = field
    if tag == "008":
        return f"{tag} {data.replace(' ', '#')}"
    if is_control_tag(tag):
        return f"{tag} {data}"
    parts = [tag, indicators_of(data).replace(" ", "#")]
    for code, value in subfields(data):
        parts.append(f"${code} " + value.strip().replace("$", "{dollar}"))
    return re.sub(r"[\r\n]+", " ", " ".join(parts))


def write_record(record: Record) -> str:
    """Return a record in typed notation, a field to a line, without what xrefgen added to it."""
    lines = []
    if record.leader != NO_LEADER:
        lines.append(f"LDR {record.leader.replace(' ', '#')}")
    lines += [write_field((tag, data)) for tag, data in record.fields if tag not in ADDED_TAGS]
    return "\n".join(lines) + "\n"
