"""What a search found, as a reader is shown it."""

from collections.abc import Sequence
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Wording
from xrefgen.store.models import Entry, RecordSummary
from xrefgen.store.read.search_hits import is_hidden, see_targets
from xrefgen.tracing.models import NO_DETAILS, SEE, SEE_ALSO
from xrefgen.views.heading_labels import description_of, disambiguation_text
from xrefgen.views.reference_order import in_display_order
from xrefgen.views.references import Span

MARK = "mark"  # the role of a span that matches the query
MAX_TARGETS = 5  # the entry itself has the rest

# The roles of an access point: what it is to its entry. `site/finder.js` has the same numbers.
OWN_HEADING = 0  # the entry's heading
VARIANT = 1  # the heading of an entry that only sends the reader to others
OTHER_FORM = 2  # the heading in another script or language
NAMED_IN_A_NOTE = 3  # a heading that one of the entry's complex references names
HIDDEN = 4  # an official heading that the library's own terms hide


class Answer(NamedTuple):
    """One page of a search's results."""

    query: str
    corrected: str  # the query that was answered instead, if this one had a typo
    results: list["Result"]
    first: int  # the number of the first result
    next: str  # an address, or ""
    near: Sequence["Result"] = ()  # the near matches, which follow the results
    place: str = ""  # if nothing matches, the address of the query's place in the alphabet
    truncated: bool = False  # there are more results, but no next page


class Result(NamedTuple):
    """An access point that matched, and the headings that it sends the reader to."""

    way: list[Span]  # the released name of `matched_text`
    kind: str
    established: bool
    link: str
    phrase: str
    leads_to: list[Span]
    description: str = ""  # of its heading, or of the one heading that it leads to

    @property
    def matched_text(self) -> list[Span]:
        """The access point that matched, with the role MARK on its matching parts."""
        return self.way


class AccessPointUse(NamedTuple):
    """What an access point is to its entry, and the headings that it sends a reader to."""

    role: int
    targets: list[Key]

    @property
    def only_target(self) -> Key | None:
        """The one heading that the reader is sent on to, if there is just one."""
        return self.targets[0] if self.role != OWN_HEADING and len(self.targets) == 1 else None


def classify_access_point(entry: Entry, access_point: str) -> AccessPointUse:
    """Work out the role and the targets of one of an entry's access points."""
    if access_point != keys.text_of(entry.key):
        if is_hidden(entry, access_point):
            role = HIDDEN
        elif any(access_point in record.details.other_forms for record in entry.records):
            role = OTHER_FORM
        else:
            role = NAMED_IN_A_NOTE
        return AccessPointUse(role=role, targets=[entry.key])
    see_references = in_display_order([ref for ref in entry.references if ref.type == SEE])
    targets = list(dict.fromkeys(key for ref in see_references for key in ref.targets if key))
    is_variant = 0 < len(targets) <= MAX_TARGETS and see_targets(entry)
    role = VARIANT if is_variant else OWN_HEADING
    return AccessPointUse(role=role, targets=targets[:MAX_TARGETS])


def result_phrase(role: int, wording: Wording) -> str:
    """Return the phrase that leads from an access point with this role to its targets."""
    reference_type = SEE_ALSO if role == NAMED_IN_A_NOTE else SEE
    return wording.pattern(reference_type, None, NO_DETAILS).phrase or ""


def result_description(
    key: Key, record: RecordSummary | None, use: AccessPointUse, wording: Wording
) -> str:
    """Describe a result's heading. What tells a target apart already stands beside that target."""
    description = description_of(key, record, wording)
    return (
        "" if use.only_target and description == disambiguation_text(key, wording) else description
    )
