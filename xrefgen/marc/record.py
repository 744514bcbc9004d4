"""The record as the pipeline carries it.

Building `pymarc.Record`s is most of the cost of reading a file, and most fields are never looked
at. So a field stays as ISO 2709 has it, one string, until something asks for its subfields.
"""

import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

DELIMITER = "\x1f"
OAI_TAG = "OAI"  # of a field that xrefgen adds, for the identifier under which it was harvested
NO_LEADER = "00000n   a2200000n  4500"  # the type of record is left open

# Makes a NamedTuple from a tuple of all its fields, in a third of the time that calling its class
# takes. Only for code that runs for every record or reference.
new = tuple.__new__

Field = tuple[str, str]  # tag; then control data, or two indicators and delimited subfields
Subfield = tuple[str, str]  # code, value


class Record(NamedTuple):
    leader: str
    fields: list[Field]
    warnings: tuple[str, ...] = ()  # what had to be mended to read it

    def first(self, tag: str) -> str:
        for found, data in self.fields:
            if found == tag:
                return data
        return ""


class DamagedRecord(Exception):
    """A record that cannot be read. The message is the cause."""


def is_control(tag: str) -> bool:
    return tag < "010" and tag.isdigit()


def indicators_of(data: str) -> str:
    return data.partition(DELIMITER)[0].ljust(2)[:2]


def subfields(data: str) -> list[Subfield]:
    return [(part[0], part[1:]) for part in data.split(DELIMITER)[1:] if part]


def subfield(data: str, code: str) -> str:
    """The first value with this code, or nothing."""
    return data.partition(DELIMITER + code)[2].partition(DELIMITER)[0]


def field_data(indicators: str, parts: Iterable[Subfield]) -> str:
    """Join subfields. A delimiter inside a value must not start a subfield of its own."""
    return indicators.replace(DELIMITER, " ").ljust(2)[:2] + "".join(
        [f"{DELIMITER}{code[:1] or ' '}{value.replace(DELIMITER, ' ')}" for code, value in parts]
    )


def full_leader(text: str) -> str:
    """A leader of 24 characters, whatever stood for its blanks."""
    return fixed_field(text).ljust(24)[:24] if text.strip() else NO_LEADER


def fixed_field(text: str) -> str:
    text = unicodedata.normalize("NFC", text)  # positions count characters
    for blank in "#_\\^\xa0":
        text = text.replace(blank, " ")
    return text
