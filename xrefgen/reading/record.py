"""The MARC record as xrefgen carries it, and the functions that read its fields.

Building `pymarc.Record`s is most of the cost of reading a file, and most fields are never looked
at. So a field stays as ISO 2709 has it, one string, until something asks for its subfields.
That string is called the field's `data` everywhere.
"""

import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

DELIMITER = "\x1f"  # stands before each subfield code
OAI_TAG = "OAI"  # a field that xrefgen adds, for the identifier under which a record was harvested
# The last field of a stored record whose 001 is in another file's numbering: "2", "3" and so on.
NUMBERING_TAG = "#NO"
INFERRED_KIND_TAG = "#IK"  # the last field of a record whose source gave no kind of heading
UNIT_TAG = "#IN"  # "row" or "line", where that is what a record's position in its file counts
ADDED_TAGS = (OAI_TAG, NUMBERING_TAG, INFERRED_KIND_TAG, UNIT_TAG)
URI_ORGANISATION = "URI"  # the 003 of a record whose 001 is the URI of a concept
TERM_ID_PREFIX = "~"  # begins such a 001 if it was made from a term. No reader is shown it.
LANGUAGE_SUBFIELD = "7"  # in such a record, it has the language tag of a label or a note
WANTED_LANGUAGE_SUBFIELD = "9"  # in its 150, the language of the edition if it has no label in that
NO_LEADER = "00000n   a2200000n  4500"  # for a record without one; the type of record is left open

LEADER_LENGTH = 24
# Positions in the leader.
RECORD_STATUS = 5
TYPE_OF_RECORD = 6
CHARACTER_CODING = 9


Field = tuple[str, str]  # tag; then control data, or two indicators and delimited subfields
Subfield = tuple[str, str]  # code, value


def shown_id(id: str | None) -> str:
    """Return a control number, or "" if it was made from a term."""
    return id if id and not id.startswith(TERM_ID_PREFIX) else ""


class Record(NamedTuple):
    leader: str
    fields: list[Field]
    warnings: tuple[str, ...] = ()  # what had to be repaired to read it

    def first(self, tag: str) -> str:
        for field_tag, data in self.fields:
            if field_tag == tag:
                return data
        return ""


class DamagedRecord(Exception):
    """A record that cannot be read. The message is the cause."""


def is_control_tag(tag: str) -> bool:
    """Tell whether a tag is that of a control field (00X), which has no subfields."""
    return tag < "010" and tag.isdigit()


def indicators_of(data: str) -> str:
    """Return a field's two indicators, with a blank for any that is missing."""
    return data.partition(DELIMITER)[0].ljust(2)[:2]


def subfields(data: str) -> list[Subfield]:
    return [(part[0], part[1:]) for part in data.split(DELIMITER)[1:] if part]


def subfield(data: str, code: str) -> str:
    """Return the value of the first subfield with this code, or "" if there is none."""
    return data.partition(DELIMITER + code)[2].partition(DELIMITER)[0]


def field_data(indicators: str, parts: Iterable[Subfield]) -> str:
    """Join indicators and subfields into a field's data.

    A delimiter inside a value becomes a space, so that it does not start a subfield of its own.
    """
    return indicators.replace(DELIMITER, " ").ljust(2)[:2] + "".join(
        [f"{DELIMITER}{code[:1] or ' '}{value.replace(DELIMITER, ' ')}" for code, value in parts]
    )


def normalise_leader(text: str) -> str:
    """Return a leader of 24 characters with real blanks, or `NO_LEADER` if the text is empty."""
    if not text.strip():
        return NO_LEADER
    return fixed_field(text).ljust(LEADER_LENGTH)[:LEADER_LENGTH]


def with_leader_code(leader: str, position: int, code: str) -> str:
    return leader[:position] + code + leader[position + 1 :]


def authority_leader(is_deleted: bool) -> str:
    return f"00000{'d' if is_deleted else 'n'}z  a2200000n  4500"


def fixed_field(text: str) -> str:
    """Normalise a fixed-length field, turning each sign that stands for a blank into a space."""
    text = unicodedata.normalize("NFC", text)  # positions count characters
    for blank in "#_\\^\xa0":
        text = text.replace(blank, " ")
    return text
