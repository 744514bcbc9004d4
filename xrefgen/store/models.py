"""What the store is asked for, and what it answers."""

from typing import NamedTuple

from xrefgen.filing.keys import Key, digest, page_digest, with_text
from xrefgen.tracing import agency_uris
from xrefgen.tracing.heading_details import Elsewhere, HeadingDetails
from xrefgen.tracing.identifiers import normalise_control_number
from xrefgen.tracing.models import ReferenceDetails

VARIANT = "variant"  # the type of the way back along a see reference: "used for"
_AGENCY = {"mesh": "dnlm", "fast": "ocolc"}  # by vocabulary, whoever's file it is in


class Scope(NamedTuple):
    """What an output shows, besides the references that records state."""

    reciprocals: bool = False
    numbers: bool = False  # each entry's control number
    complete: bool = False  # every established heading, with its variants and details
    findable: bool = False  # entries can be looked up and searched for
    kept: bool = False  # the records themselves are in it too


COMPLETE = Scope(reciprocals=True, numbers=True, complete=True)
SEARCHABLE = COMPLETE._replace(findable=True)
STORED = SEARCHABLE._replace(kept=True)


class IndexedReference(NamedTuple):
    """A reference, under the heading that it leads from."""

    type: str
    relation: str  # or ""
    details: ReferenceDetails
    targets: tuple[Key, ...]  # a complex one has "" for each line that is no heading


class RecordSummary(NamedTuple):
    """A record behind an entry. There are several where a file has a heading twice."""

    id: str
    organisation: str
    superseded: bool
    vocabulary: str
    details: HeadingDetails

    def page(self, key: Key) -> str:
        if self.id and not self.superseded:
            return page_digest(self.id, self.organisation)
        official = with_text(key, self.details.official) if self.details.official else key
        return page_digest(self.id, self.organisation, digest(official))

    @property
    def uri(self) -> str:
        """The one that its own agency gives it, and not another's for the same thing."""
        own = {normalise_control_number(self.id), self.details.lccn}
        for number, source, address in self.external_links:
            is_own = source == self.vocabulary or not own.isdisjoint(
                {number, normalise_control_number(address.rpartition("/")[2])}
            )
            if is_own or (not source and len(self.details.others) == 1):
                return address
        return ""

    @property
    def external_links(self) -> list[Elsewhere]:
        """Its own agency's address for it first, if it has one, and then those of others."""
        numbers = [(self.details.lccn, "dlc"), *self.details.numbers]
        numbers.insert(
            1, (normalise_control_number(self.id), _AGENCY.get(self.vocabulary, self.organisation))
        )
        found = [
            (number, agency_uris.name_of(by), agency_uris.uri(number, by))
            for number, by in numbers
            if number
        ]
        by_address = {each[2]: each for each in [*found, *self.details.others]}
        # A stored index may come from anywhere.
        return [each for each in by_address.values() if agency_uris.WEB_ADDRESS.fullmatch(each[2])]


class Entry(NamedTuple):
    key: Key
    references: list[IndexedReference]
    records: list[
        RecordSummary
    ]  # a current version first, and one with a number before one without
    titles: int | None

    @property
    def id(self) -> str | None:
        return min((record.id for record in self.records if record.id), default=None)


class Section(NamedTuple):
    """The entries from one key up to another."""

    start: Key
    end: Key


class RetiredNumber(NamedTuple):
    id: str
    organisation: str
    page: str  # the digest in its address
    text: str  # its heading, where that is known
    notes: list[IndexedReference]  # its 682
    replacements: list[Key]
