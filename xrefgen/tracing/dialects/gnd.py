"""The Gemeinsame Normdatei, which records no punctuation and codes its relations in `$4`."""

from xrefgen.marc.record import Field, Record, field_data, subfield, subfields
from xrefgen.tracing.dialects.marc21 import Dialect

# The $w/0 that a $4 amounts to.
_IN_5XX = {
    **dict.fromkeys(("obal", "obge", "obin", "obpa"), "g"),
    "vorg": "a",
    "nach": "b",
    "adue": "t",
    "vbal": "n",
}
_IN_4XX = {"abku": "d"}
# These have labels of ours, with reciprocals, in place of the record's.
_IDENTITIES = ("pseu", "nawi")
_REMARK = "v:"


class Gnd(Dialect):
    name = "gnd"
    punctuated = False
    vocabulary = "gnd"
    fact_codes = ("dat", "ort", "beru", "berc", "akad", "geoa")

    def recognises(self, record: Record, first: dict[str, str]) -> bool:
        if first.get("003", "").strip() in ("DE-101", "DE-588") or "\x1ffgnd" in first.get(
            "040", ""
        ):
            return True
        return "035" in first and any(
            tag == "035" and subfield(data, "a").startswith(("(DE-101)", "(DE-588)"))
            for tag, data in record.fields
        )

    def restate(self, fields: list[Field]) -> list[Field]:
        return [
            _restate(tag, data) if tag[:1] in ("4", "5") else (tag, data) for tag, data in fields
        ]


def _restate(tag: str, data: str) -> Field:
    parts = subfields(data)
    code = subfield(data, "4").strip()
    label = subfield(data, "i").strip()
    remarks = [value[2:] for name, value in parts if name == "9" and value.startswith(_REMARK)]
    # The label is repeated as a relator, in $e even where the standard has no such subfield.
    kept = [
        part for part in parts if part[0] not in "wi9" and part not in (("e", label), ("j", label))
    ]
    control = subfield(data, "w")
    if special := (_IN_5XX if tag[0] == "5" else _IN_4XX).get(code):
        kept = [part for part in kept if part[0] != "4"]
        control = special + control[1:]
    elif label and not (tag[0] == "5" and code in _IDENTITIES):
        kept.append(("i", f"{label} ({'; '.join(remarks)})" if remarks else label))
    return tag, field_data(data[:2], [("w", control), *kept])
