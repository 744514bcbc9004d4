"""Plain MARC 21: the base class of the dialects, and so the list of what one can do differently."""

import re

from msgspec import Struct

from xrefgen.reading.record import Field, Record
from xrefgen.tracing.facts import FACT_TAGS

SHORTEST_008 = 30  # characters, in MARC 21. Other formats have a short 008, or none.

# Subfield codes for what a dialect can say of a tracing, and MARC 21 cannot.
SUPPLIED_LABEL = "\u2460"  # one of our own labels, which is translated
OUTWARD_PHRASE = "\u2461"  # a label that leads from the 1XX, while the codes give the reciprocal


class CodedData(Struct, frozen=True, kw_only=True):
    """The fields that say how the rest of a record is to be read, as MARC 21 has them."""

    leader: str
    organisation: str  # 003
    fixed_data: str  # 008
    cataloguing_source: str  # 040


class Dialect:
    """Plain MARC 21. Another dialect is a subclass, which restates its records in these terms.

    Wherever a method takes `first_by_tag`, that has the data of the first field with each tag.
    """

    name = "marc21"
    is_punctuated = True  # its headings have punctuation between their subfields
    vocabulary = ""  # where all its records belong to one
    organisation = ""  # for records with no 003
    fact_tags = FACT_TAGS  # the fields that may state a fact about the entity
    fact_codes: tuple[str, ...] = ()  # how a $4 begins when its 5XX makes no reference back
    allows_namesakes = False  # its agency gives two persons the same heading
    repeats_heading = False  # several 1XX are always forms of one heading
    # For messages: tags and codes of MARC 21, each with what this dialect's cataloguers say.
    message_terms: tuple[tuple[str, str], ...] = ()

    def recognises(self, record: Record, first_by_tag: dict[str, str]) -> bool:
        return True

    def restate(self, fields: list[Field]) -> list[Field]:
        """Return the same fields, one for one, as plain MARC 21 would have them."""
        return fields

    def coded_data(self, leader: str, first_by_tag: dict[str, str]) -> CodedData:
        """Return the leader, 003, 008 and 040, as plain MARC 21 would have them."""
        return CodedData(
            leader=leader,
            organisation=first_by_tag.get("003", ""),
            fixed_data=first_by_tag.get("008", ""),
            cataloguing_source=first_by_tag.get("040", ""),
        )

    def in_own_terms(self, message: str) -> str:
        """Reword a message about MARC 21's tags and codes to use this dialect's own."""
        for marc21_term, own_term in self.message_terms:
            message = re.sub(rf"(?<![\w(]){re.escape(marc21_term)}(?![\w/])", own_term, message)
        return message

    def is_auxiliary(self, record: Record) -> bool:
        return False

    def merges(self, record: Record) -> list[tuple[str, str]]:
        """Return the old control numbers that the record reports, each with its replacement."""
        return []


DIALECT = Dialect()
