"""Plain MARC 21, and so the list of what a dialect can do differently."""

import re

from xrefgen.marc.record import Field, Record

# Subfields for what a dialect can say of a tracing, and MARC 21 cannot.
SUPPLIED_LABEL = "\u2460"  # one of our own labels, which is translated
OWN_PHRASE = "\u2461"  # a label that leads from the 1XX, while the codes give the way back


class Dialect:
    name = "marc21"
    punctuated = True
    vocabulary = ""  # where all its records belong to one
    organisation = ""  # for records with no 003
    fact_codes: tuple[str, ...] = ()  # how a $4 begins when its 5XX makes no reference back
    repeats_heading = False  # several 1XX are always forms of one heading
    terms: tuple[tuple[str, str], ...] = ()  # of MARC 21, each with what its cataloguers say

    def recognises(self, record: Record, first: dict[str, str]) -> bool:
        """`first` has the data of the first field with each tag."""
        return True

    def restate(self, fields: list[Field]) -> list[Field]:
        """The same fields, one for one, as plain MARC 21 would have them."""
        return fields

    def coded(self, leader: str, first: dict[str, str]) -> tuple[str, str, str, str]:
        """The leader, 003, 008 and 040, as plain MARC 21 would have them."""
        return leader, first.get("003", ""), first.get("008", ""), first.get("040", "")

    def speak(self, message: str) -> str:
        """In the record's own tags and codes."""
        for term, own in self.terms:
            message = re.sub(rf"(?<![\w(]){re.escape(term)}(?![\w/])", own, message)
        return message

    def is_auxiliary(self, record: Record) -> bool:
        """Whether the record is about something other than a heading."""
        return False

    def merges(self, record: Record) -> list[tuple[str, str]]:
        """Old control numbers, each with the one that replaced it."""
        return []
