"""Read the Gemeinsame Normdatei, which records no punctuation and codes its relations in `$4`."""

from xrefgen.reading.record import (
    DELIMITER,
    Field,
    Record,
    Subfield,
    field_data,
    subfield,
    subfields,
)
from xrefgen.tracing.dialects.marc21 import Dialect
from xrefgen.tracing.facts import GND_FACT_TAGS

# The $w/0 that a $4 amounts to.
_SPECIAL_RELATIONSHIP_IN_5XX = {
    "obal": "g",  # broader term: general
    "obge": "g",  # broader term: generic
    "obin": "g",  # broader term: instance
    "obpa": "g",  # broader term: partitive
    "vorg": "a",  # predecessor
    "nach": "b",  # successor
    "adue": "t",  # administrative superior
    "vbal": "n",  # related term
}
_SPECIAL_RELATIONSHIP_IN_4XX = {"abku": "d"}  # abbreviation
# Pseudonym and real name. These have labels of ours, with reciprocals, in place of the record's.
_IDENTITY_CODES = ("pseu", "nawi")
_JOINED_FIELD = ("999", "")  # stands in for a field whose content has moved to another
_REMARK_PREFIX = "v:"  # in $9
_GND_IN_SUBFIELD_F = DELIMITER + "fgnd"


class Gnd(Dialect):
    name = "gnd"
    is_punctuated = False
    vocabulary = "gnd"
    allows_namesakes = True
    fact_tags = GND_FACT_TAGS
    # Dates, places, occupations, academic degrees and geographic areas
    fact_codes = ("dat", "ort", "beru", "berc", "akad", "geoa")

    def recognises(self, record: Record, first_by_tag: dict[str, str]) -> bool:
        if first_by_tag.get("003", "").strip() in ("DE-101", "DE-588"):
            return True
        if _GND_IN_SUBFIELD_F in first_by_tag.get("040", ""):
            return True
        return "035" in first_by_tag and any(
            tag == "035" and subfield(data, "a").startswith(("(DE-101)", "(DE-588)"))
            for tag, data in record.fields
        )

    def restate(self, fields: list[Field]) -> list[Field]:
        """Restate the `$4` of each tracing as a `$w` code, or else keep its label in `$i`."""
        restated = [
            _restate_tracing(tag, data) if tag[:1] in ("4", "5") else (tag, data)
            for tag, data in fields
        ]
        _join_260s(restated)
        return restated


DIALECT = Gnd()


def _join_260s(fields: list[Field]) -> None:
    """Make repeated 260s one, in the place of the first: their headings are to be used together."""
    data_by_position = {
        position: data for position, (tag, data) in enumerate(fields) if tag == "260"
    }
    if len(data_by_position) < 2:
        return
    parts: list[Subfield] = []
    for position, data in data_by_position.items():
        if parts:
            parts.append(("i", "+"))
        parts += subfields(data)
        fields[position] = _JOINED_FIELD
    fields[min(data_by_position)] = ("260", field_data("", parts))


def _restate_tracing(tag: str, data: str) -> Field:
    is_5xx = tag[0] == "5"
    relation_code = subfield(data, "4").strip()
    label = subfield(data, "i").strip()
    control = subfield(data, "w")
    # The label is repeated as a relator, in $e even where the standard has no such subfield.
    kept = [
        (code, value)
        for code, value in subfields(data)
        if code not in "wi9" and not (code in "ej" and value == label)
    ]
    special_relationships = _SPECIAL_RELATIONSHIP_IN_5XX if is_5xx else _SPECIAL_RELATIONSHIP_IN_4XX
    if relation_code in special_relationships:
        kept = [(code, value) for code, value in kept if code != "4"]
        control = special_relationships[relation_code] + control[1:]
    elif label and not (is_5xx and relation_code in _IDENTITY_CODES):
        kept.append(("i", _label_with_remarks(label, data)))
    indicators = data[:2]
    return tag, field_data(indicators, [("w", control), *kept])


def _label_with_remarks(label: str, data: str) -> str:
    remarks = [
        value.removeprefix(_REMARK_PREFIX)
        for code, value in subfields(data)
        if code == "9" and value.startswith(_REMARK_PREFIX)
    ]
    return f"{label} ({'; '.join(remarks)})" if remarks else label
