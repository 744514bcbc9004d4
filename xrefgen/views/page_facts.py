"""The facts on a heading's page, under their captions, with links to the headings they name."""

from functools import lru_cache

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.store.models import Entry, RecordSummary
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.nearby_headings import established_with_text
from xrefgen.tracing.facts import GROUP_BY_FACT, Fact
from xrefgen.tracing.models import HEADING
from xrefgen.views.entries import Presenter
from xrefgen.views.references import Group, Span
from xrefgen.views.site_addresses import page_addresses

# For each group of facts that has captions, the kinds of heading that a value may be.
_KINDS_BY_GROUP = {
    "dates": (),
    "places": ("place",),
    "occupation": ("topic",),
    "field": ("topic", "place"),
    "affiliation": ("body",),
}


class FactLinks:
    """Finds the page of the heading that a fact names, in one index, and remembers the answers."""

    def __init__(self, store: Store) -> None:
        self._store = store
        # The same few occupations and places are in most records.
        self._pages_named = lru_cache(maxsize=20_000)(self._read_pages_named)

    def address(self, fact: Fact, own_key: Key) -> str:
        """Return the address of the one other heading that a fact names, or ""."""
        for kind in _KINDS_BY_GROUP[GROUP_BY_FACT[fact.name]]:
            if address_by_key := self._pages_named(fact.text, kind):
                if len(address_by_key) > 1 or own_key in address_by_key:
                    return ""
                return next(iter(address_by_key.values()))
        return ""

    def _read_pages_named(self, text: str, kind: str) -> dict[Key, str]:
        named = established_with_text(self._store, text, kind)
        return page_addresses(self._store, named) if named else {}


def fact_groups(
    entry: Entry, record: RecordSummary, fact_links: FactLinks, presenter: Presenter
) -> list[Group]:
    """Return a group for each captioned fact that this one record states, in display order."""
    facts_by_name: dict[str, list[Fact]] = {}
    for fact in record.details.facts:
        if GROUP_BY_FACT.get(fact.name) in _KINDS_BY_GROUP:
            facts_by_name.setdefault(fact.name, []).append(fact)
    return [
        Group(
            name=name,
            label=presenter.wording(f"facts.{name}"),
            symbol=False,
            items=[[span] for span in _values(facts_by_name[name], entry, fact_links, presenter)],
            fact=True,
        )
        for name in GROUP_BY_FACT
        if name in facts_by_name
    ]


def _values(
    facts: list[Fact], entry: Entry, fact_links: FactLinks, presenter: Presenter
) -> list[Span]:
    """Return the values of facts that have one name. A value that is traced has that link."""
    traced_by_text = _traced_headings(entry, facts[0].name)
    texts = {fact.text for fact in facts}
    # A heading that was found by its $0, or has a local term, no longer reads as it was traced.
    renamed = []
    if len(entry.records) == 1:
        renamed = [key for text, key in traced_by_text.items() if text not in texts]
    if len(renamed) != len(texts - traced_by_text.keys()):
        renamed = []

    spans = []
    for fact in facts:
        if fact.text in traced_by_text:
            spans.append(presenter.heading(traced_by_text[fact.text]))
        elif renamed:
            spans.append(presenter.heading(renamed.pop(0)))
        else:
            address = fact_links.address(fact, entry.key)
            link = presenter.root + address if address else ""
            text = presenter.wording.with_separators(fact.text)
            spans.append(Span(role=HEADING, text=text, link=link))
    return spans


def _traced_headings(entry: Entry, fact_name: str) -> dict[str, Key]:
    """Return by their text the headings that GND's 5XX fields give as the values of a fact."""
    if GROUP_BY_FACT[fact_name] == "dates":
        return {}
    targets = [ref.targets[0] for ref in entry.references if ref.details.fact == fact_name]
    return {keys.text_of(key): key for key in sorted(targets)}
