"""Turn the hits of a search into results, with the parts that match marked."""

from itertools import groupby

from xrefgen.filing import keys
from xrefgen.language.wording import Wording
from xrefgen.search import likeness
from xrefgen.store.read.heading_search import Results
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.loose_matches import loose_query
from xrefgen.store.read.search_hits import Hit
from xrefgen.tracing.models import TEXT
from xrefgen.views.entries import Presenter
from xrefgen.views.heading_labels import display_kind
from xrefgen.views.highlighting import highlighted_positions
from xrefgen.views.references import Span
from xrefgen.views.search_results import (
    MARK,
    OWN_HEADING,
    Result,
    classify_access_point,
    result_description,
    result_phrase,
)
from xrefgen.views.site_addresses import entry_address, page_address


def results(store: Store, found: Results, wording: Wording) -> list[Result]:
    """Return the view of each match of a search. Links are from the top of the site."""
    loose = loose_query(store, found.query)
    uses = [classify_access_point(hit.entry, hit.displayed_text) for hit in found.hits]
    named_keys = [key for use in uses for key in use.targets]
    named_keys += [hit.entry.key for hit in found.hits]
    records = store.first_records(named_keys, with_details=True)
    presenter = Presenter(
        wording, {key: page_address(key, record) for key, record in records.items()}
    )

    views = []
    for hit, use in zip(found.hits, uses, strict=True):
        key = hit.entry.key
        target_spans = [presenter.heading(target) for target in use.targets]
        described = use.only_target or key
        link = presenter.link(described)
        text = hit.displayed_text
        marked = highlighted_positions(loose, text, is_person=keys.kind_of(key) == "person")
        views.append(
            Result(
                way=_highlight(text, marked, wording),
                kind=wording(f"kinds.{display_kind(key)}"),
                established=use.role == OWN_HEADING and keys.is_established(key),
                link=link or entry_address(store, key),
                phrase=result_phrase(use.role, wording),
                leads_to=target_spans,
                description=result_description(described, records.get(described), use, wording),
            )
        )
    return views


def near_results(store: Store, found: Results, wording: Wording) -> list[Result]:
    """Return the view of each near match of a search."""
    return results(store, found._replace(hits=list(found.near)), wording) if found.near else []


def is_very_close(hit: Hit) -> bool:
    """Say whether a near match is close enough to offer to a reader who has not asked for it."""
    return hit.likeness >= likeness.VERY_CLOSE


def _highlight(text: str, matching_positions: set[int], wording: Wording) -> list[Span]:
    """Split text into spans, with the role MARK for the characters at these positions."""
    spans = []
    runs = groupby(range(len(text)), key=lambda position: position in matching_positions)
    for is_match, positions in runs:
        run = "".join(text[position] for position in positions)
        spans.append(Span(role=MARK if is_match else TEXT, text=wording.with_separators(run)))
    return spans
