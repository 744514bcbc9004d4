"""The named types of the store's arguments and results."""

from functools import cached_property
from typing import Literal, NamedTuple

from msgspec import Struct

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.tracing import identifiers
from xrefgen.tracing.equivalents import Equivalent
from xrefgen.tracing.heading_details import ExternalLink, HeadingDetails
from xrefgen.tracing.identifiers import concept_uri, normalise_control_number
from xrefgen.tracing.models import Identifier, ReferenceDetails

VARIANT = "variant"  # the type of the reciprocal of a see reference: "used for"
NODE_LABEL = "node_label"  # the type of the item that lists one under its concept
# In place of the 003 of a record, for a heading that only the library's catalogue has.
IN_CATALOGUE = "(catalogue)"

# The agency whose numbers a vocabulary's records have, whoever's file they are in.
_AGENCY_BY_VOCABULARY = {"mesh": "dnlm", "fast": "ocolc"}


class Scope(NamedTuple):
    """What an index must hold, besides the references that the records state."""

    reciprocals: bool = False
    control_numbers: bool = False
    complete: bool = False  # every established heading, with its variants and details
    searchable: bool = False  # entries can be looked up and searched for
    stored: bool = False  # the source records are kept in it too
    variant_forms: bool = False  # see tracings can be matched with a catalogue


COMPLETE = Scope(reciprocals=True, control_numbers=True, complete=True)
SEARCHABLE = COMPLETE._replace(searchable=True)
STORED = SEARCHABLE._replace(stored=True)


class IndexedReference(Struct, frozen=True, kw_only=True):
    """A reference as it stands in an index, under the heading that it leads from."""

    type: str
    relation: str  # or ""
    details: ReferenceDetails
    targets: tuple[Key, ...]  # a complex reference has "" for each line that is no heading


class RecordSummary(Struct, frozen=True, kw_only=True, dict=True):  # for `cached_property`
    """What an index keeps of a record. An entry has several where a file has a heading twice."""

    id: str
    organisation: str
    superseded: bool
    vocabulary: str
    details: HeadingDetails
    distinction: str = ""  # in its address, if another record has its numbers too

    def page_digest(self, key: Key) -> str:
        if self.id and not self.superseded:
            return keys.page_digest(self.id, self.organisation, self.distinction)
        key = keys.with_vocabulary(key, self.vocabulary)  # its entry may be a duplicate's
        official = keys.with_text(key, self.details.official) if self.details.official else key
        return keys.page_digest(self.id, self.organisation, keys.digest(official))

    @property
    def numbers(self) -> list[Identifier]:
        """List its 001, normalised, and its other numbers, each with its organisation."""
        return [(normalise_control_number(self.id), self.organisation), *self.details.numbers]

    @property
    def searched_numbers(self) -> list[Identifier]:
        return [*self.numbers, *self.details.search_only_numbers]

    @property
    def notation(self) -> str:
        """Return its first notation or class number, without the term that MARC adds to one."""
        number = next(iter(self.details.class_numbers), "")
        return number if self.organisation == identifiers.URI else number.partition(" (")[0]

    @property
    def concept_uri(self) -> str:
        return concept_uri(self.id, self.organisation)

    @property
    def uri(self) -> str:
        """Return the URI that its own agency gives it, and not another's for the same thing."""
        if self.concept_uri:
            return self.concept_uri
        own_numbers = {normalise_control_number(self.id), self.details.lccn}
        has_one_link = len(self.details.external_links) == 1
        for link in self.external_links:
            number_in_uri = normalise_control_number(link.address.rpartition("/")[2])
            if link.source == self.vocabulary or own_numbers & {link.number, number_in_uri}:
                return link.address
            if has_one_link and not link.source:
                return link.address
        return ""

    @cached_property
    def external_links(self) -> list[ExternalLink]:
        """List its addresses on the web: its own agency's first, and then those of others."""
        agency = _AGENCY_BY_VOCABULARY.get(self.vocabulary, self.organisation)
        numbers = [
            (self.details.lccn, "dlc"),
            (normalise_control_number(self.id), agency),
            *self.details.numbers,
        ]
        links = [
            ExternalLink(number=number, source=identifiers.agency_name(by), address=address)
            for number, by in dict.fromkeys(numbers)
            if number and (address := identifiers.uri(number, by))
        ]
        if self.concept_uri and not links:
            links = [ExternalLink(number=self.concept_uri, source="", address=self.concept_uri)]
        by_address = {link.address: link for link in [*links, *self.details.external_links]}
        # A stored index may come from anywhere, so its addresses are checked again.
        is_web_address = identifiers.WEB_ADDRESS.fullmatch
        return [link for link in by_address.values() if is_web_address(link.address)]


class Entry(Struct, frozen=True, kw_only=True):
    """A heading in an index, with the references from it and the records that establish it."""

    key: Key
    references: list[IndexedReference]
    records: list[RecordSummary]  # a current version first, and then one with a number
    titles: int | None  # how many use the heading, if a catalogue was given
    node_labels: tuple[Key, ...] = ()  # under it. No reference leads to one.

    @property
    def id(self) -> str | None:
        return min((record.id for record in self.records if record.id), default=None)

    @property
    def is_established(self) -> bool:
        """Whether a record establishes it. Its key is the same if only the catalogue has it."""
        is_only_in_use = self.records and all(r.organisation == IN_CATALOGUE for r in self.records)
        return keys.is_established(self.key) and not is_only_in_use

    @property
    def is_only_in_notes(self) -> bool:
        """Whether it only leads to notes that name it, which a search finds in its place."""
        return not self.records and all(each.details.is_from_note for each in self.references)

    @property
    def equivalents(self) -> list[Equivalent]:
        return [each for record in self.records for each in record.details.displayed_equivalents]

    def records_from(self, first: RecordSummary) -> list[RecordSummary]:
        """List its records, beginning with the one whose page is being made."""
        return [first, *(record for record in self.records if record is not first)]


class ListedTitle(Struct, frozen=True, array_like=True):
    """A title under a heading, in the index of a collection."""

    id: str
    system_id: str
    title: str
    author: str  # or "" if that is the heading
    date: str
    call_number: str
    role: Literal["by", "about"]


class Withdrawals(NamedTuple):
    held: int
    missing: int = 0  # the input does not have their records
    deleted: int = 0  # it has them, as deleted
    unused: int = 0  # the catalogue does not have them
    example: str = ""
    lost_end: str = ""  # an earlier file whose last records the input lacks


class Section(NamedTuple):
    """The entries from one key up to, and not including, another."""

    start: Key
    end: Key


class RetiredNumber(NamedTuple):
    """A control number that is no longer in use, with the headings that took its place."""

    id: str
    organisation: str
    page_digest: str
    text: str  # its heading, where that is known
    notes: list[IndexedReference]  # its 682
    replacements: list[Key]
    is_shared: bool = False  # it is several records' number, and `replacements` are their headings


class Fault(Struct, frozen=True, kw_only=True):
    code: str
    severity: str
    tag: str
    message: str  # what is wrong, then how to correct it
    record_seq: int = 0  # a check of one record leaves this to the store
    other_key: str = ""  # the heading of another record that it involves
    many: str = ""  # the message for many alike, after their number, if they are one finding
