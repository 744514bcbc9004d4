"""Edited records as they would stand in the file that is loaded."""

from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from xrefgen import checks
from xrefgen.filing.collation import filing_for
from xrefgen.filing.keys import Key, record_key
from xrefgen.language.wording import wording_for
from xrefgen.marc.reader import Batch
from xrefgen.report import SilentReport
from xrefgen.settings import Settings
from xrefgen.store.build.steps import load
from xrefgen.store.models import Entry, IndexedReference, Scope
from xrefgen.store.read.check_queries import open_check_queries
from xrefgen.store.read.index_reader import Store
from xrefgen.store.xref import record_blocks, update
from xrefgen.tracing.identifiers import normalise_control_number
from xrefgen.tracing.interpreter import interpret
from xrefgen.tracing.models import Authority, plain
from xrefgen.views.entries import Presenter
from xrefgen.views.references import EntryView

MOST_RECORDS = 3000  # around the edited ones, that can be checked as someone types
_NEIGHBOURS, _MOST_REFERENCES = 3, 100
# The faults that depend on other records. A circle may run through more than are read.
_BETWEEN_RECORDS = {"blind-reference", "deleted-target", "duplicate-heading", "variant-conflict"}
_BETWEEN_RECORDS |= {"missing-reciprocal", "hierarchy-cycle"}


class Place(NamedTuple):
    heading: str
    before: list[EntryView]
    after: list[EntryView]
    references: list[EntryView]  # that other records make


class InContext(NamedTuple):
    places: list[Place]
    findings: dict[str, list[checks.Finding]] | None  # None if too many records are affected


def in_context(
    store: Store, batches: list[Batch], edited: list[Authority], settings: Settings
) -> InContext:
    news = update.read_update(batches, settings, SilentReport())
    around = update.affected_records(store.db, news, settings, MOST_RECORDS)
    read = [
        (each, interpret(record_blocks.from_text(each.text)[0], settings)) for each in around or ()
    ]
    staying = [each for each, old in read if not any(_replaces(new, old) for new in edited)]
    filing = filing_for(settings.filing)
    gone = {record_key(old, filing) for each, old in read if each not in staying}
    presenter, places = Presenter(wording_for(settings, True)), []
    with open_check_queries(1) as after:
        load(after.db, _batches(staying + news), Scope(), settings, SilentReport())
        for key in (record_key(each, filing) for each in edited if each.heading.text):
            made: dict[Key, list[IndexedReference]] = {}
            for source, reference in islice(after.references_to(key), _MOST_REFERENCES):
                made.setdefault(source, []).append(reference)
            references = [presenter.entry(Entry(*each, [], None)) for each in made.items()]
            before, later = (_beside(store, key, gone, back, presenter) for back in (True, False))
            places.append(Place(presenter.text(key), before[::-1], later, references))
    if around is None:
        return InContext(places, None)
    was, now = (_findings(some, settings) for some in (around, staying + news))
    own = {(each.id or None, plain(each.heading.text)) for each in edited}
    return InContext(
        places,
        {
            "Would cause": [now[each] for each in now if each not in was],
            "Would mend": [was[each] for each in was if each not in now],
            "Would leave": [
                found
                for each, found in now.items()
                if each in was and (found.place.id, found.heading) in own
            ],
        },
    )


def _replaces(new: Authority, old: Authority) -> bool:
    if not new.id or not old.id:
        return not old.id and new.heading[:2] == old.heading[:2]
    return normalise_control_number(new.id) == normalise_control_number(
        old.id
    ) and new.organisation in ("", old.organisation)


def _batches(records: list[update.UpdateRecord]) -> list[Batch]:
    return list(record_blocks.as_batches(((each.n, each.text) for each in records), ""))


def _findings(
    records: list[update.UpdateRecord], settings: Settings
) -> dict[object, checks.Finding]:
    whole = replace(settings, whole_file=True)
    found = checks.check(_batches(records), whole, SilentReport()) if records else ()
    return {
        (each.code, each.place.id or each.heading, each.message): each
        for each in found
        if each.code in _BETWEEN_RECORDS
    }


def _beside(
    store: Store, key: Key, gone: set[Key], backwards: bool, presenter: Presenter
) -> list[EntryView]:
    others = (other for _, other in store.keys_from(key, backwards) if other not in gone)
    entries = filter(None, map(store.entry, islice(others, _NEIGHBOURS)))
    return [presenter.entry(each)._replace(references=[]) for each in entries]
