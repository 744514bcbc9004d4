"""What the store is asked for, and what it answers."""

from typing import NamedTuple

from xrefgen.filing.keys import Key, digest, page_digest, with_text
from xrefgen.tracing import agencies
from xrefgen.tracing.details import Details, Elsewhere
from xrefgen.tracing.identifiers import squeezed
from xrefgen.tracing.model import Gloss

VARIANT = "variant"  # the type of the way back along a see reference: "used for"
_AGENCY = {"mesh": "dnlm", "fast": "ocolc"}  # by vocabulary, whoever's file it is in


class Scope(NamedTuple):
    """What an output shows, besides the references that records state."""

    reciprocals: bool = False
    numbers: bool = False  # each entry's control number
    complete: bool = False  # every established heading, with its variants and details
    findable: bool = False  # entries can be looked up and searched for
    kept: bool = False  # the records themselves are in it too


WHOLE = Scope(reciprocals=True, numbers=True, complete=True)
FINDABLE = WHOLE._replace(findable=True)
KEPT = FINDABLE._replace(kept=True)


class Filed(NamedTuple):
    """A reference, under the heading that it leads from."""

    type: str
    relation: str  # or ""
    gloss: Gloss
    targets: tuple[Key, ...]  # a complex one has "" for each line that is no heading


class Stored(NamedTuple):
    """A record behind an entry. There are several where a file has a heading twice."""

    id: str
    organisation: str
    superseded: bool
    vocabulary: str
    details: Details

    def page(self, key: Key) -> str:
        if self.id and not self.superseded:
            return page_digest(self.id, self.organisation)
        official = with_text(key, self.details.official) if self.details.official else key
        return page_digest(self.id, self.organisation, digest(official))

    @property
    def uri(self) -> str:
        """The one that its own agency gives it, and not another's for the same thing."""
        own = {squeezed(self.id), self.details.lccn}
        for number, source, address in self.elsewhere:
            is_own = source == self.vocabulary or not own.isdisjoint(
                {number, squeezed(address.rpartition("/")[2])}
            )
            if is_own or (not source and len(self.details.others) == 1):
                return address
        return ""

    @property
    def elsewhere(self) -> list[Elsewhere]:
        """Its own agency's address for it first, if it has one, and then those of others."""
        numbers = [(self.details.lccn, "dlc"), *self.details.numbers]
        numbers.insert(1, (squeezed(self.id), _AGENCY.get(self.vocabulary, self.organisation)))
        found = [
            (number, agencies.name_of(by), agencies.uri(number, by))
            for number, by in numbers
            if number
        ]
        by_address = {each[2]: each for each in [*found, *self.details.others]}
        # A stored index may come from anywhere.
        return [each for each in by_address.values() if agencies.WEB_ADDRESS.fullmatch(each[2])]


class Entry(NamedTuple):
    key: Key
    references: list[Filed]
    records: list[Stored]  # a current version first, and one with a number before one without
    titles: int | None

    @property
    def id(self) -> str | None:
        return min((record.id for record in self.records if record.id), default=None)


class Section(NamedTuple):
    """The entries from one key up to another."""

    start: Key
    end: Key


class Retired(NamedTuple):
    id: str
    organisation: str
    page: str  # the digest in its address
    text: str  # its heading, where that is known
    notes: list[Filed]  # its 682
    replacements: list[Key]
