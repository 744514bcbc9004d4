"""What a search found, as a reader is shown it."""

from itertools import groupby
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.filing.order import is_work
from xrefgen.language.wording import Wording
from xrefgen.store.models import Entry
from xrefgen.store.read.heading_search import Results, is_hidden, see_targets
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.models import NO_DETAILS, SEE, SEE_ALSO, TEXT
from xrefgen.views.addresses import entry_address, page_addresses
from xrefgen.views.entries import Presenter
from xrefgen.views.references import Span

MARK = "mark"
# What the text that matched is to its entry. `site/finder.js` has the same numbers.
OWN, VARIANT, OTHER_FORM, NAMED_IN_A_NOTE, HIDDEN = range(5)
MOST_TARGETS = 5  # the entry itself has the rest


class Answer(NamedTuple):
    query: str
    corrected: str
    results: list["Result"]
    first: int  # the number of the first result
    next: str  # an address, or ""


class Result(NamedTuple):
    way: list[Span]  # the text that matched, with the role MARK for its matching parts
    kind: str
    established: bool
    link: str
    phrase: str
    leads_to: list[Span]


def destinations(entry: Entry, way: str) -> tuple[int, list[Key]]:
    """What a way is to its entry, and the headings that it sends a reader to."""
    if way != keys.text_of(entry.key):
        if is_hidden(entry, way):
            return HIDDEN, [entry.key]
        is_form = any(way in record.details.other_forms for record in entry.records)
        return OTHER_FORM if is_form else NAMED_IN_A_NOTE, [entry.key]
    found = {key for each in entry.references if each.type == SEE for key in each.targets if key}
    is_variant = found and len(found) <= MOST_TARGETS and see_targets(entry)
    return VARIANT if is_variant else OWN, sorted(found)[:MOST_TARGETS]


def kind_of(key: Key) -> str:
    """As readers are told it. A name with a title is a title."""
    if is_work(keys.filing_form(key)):
        return "title"
    return keys.kind_of(key).rpartition("_")[2] or "topic"


def phrase_for(role: int, wording: Wording) -> str:
    return (
        wording.pattern(SEE_ALSO if role == NAMED_IN_A_NOTE else SEE, None, NO_DETAILS).phrase or ""
    )


def results(store: Store, found: Results, wording: Wording) -> list[Result]:
    """Links are from the top of the site."""
    hits = [hit._replace(way=hit.shown) for hit in found.hits]
    leads = [destinations(entry, way) for entry, way, _ in hits]
    named = [key for _, some in leads for key in some] + [hit.entry.key for hit in found.hits]
    presenter, made = Presenter(wording, page_addresses(store, named)), []
    for (entry, way, _), (role, targets) in zip(hits, leads, strict=True):
        spans = list(map(presenter.heading, targets))
        link = spans[0].link if role != OWN and len(spans) == 1 else presenter.link(entry.key)
        marks = found.query.marks(way)
        marked = [
            Span(MARK if is_marked else TEXT, wording.subdivided("".join(way[at] for at in places)))
            for is_marked, places in groupby(range(len(way)), marks.__contains__)
        ]
        made.append(
            Result(
                marked,
                wording(f"kinds.{kind_of(entry.key)}"),
                role == OWN and keys.is_established(entry.key),
                link or entry_address(store, entry.key),
                phrase_for(role, wording),
                spans,
            )
        )
    return made
