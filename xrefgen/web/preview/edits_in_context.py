"""Show where edited records would file in the file that is loaded, and what they would correct."""

from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from xrefgen import checks
from xrefgen.checks.drafts import Drafts
from xrefgen.filing.icu_collation import filing_for
from xrefgen.filing.keys import Key, record_key
from xrefgen.language.wording import wording_for
from xrefgen.reading.reader import Batch
from xrefgen.report import SilentReport
from xrefgen.settings import Settings
from xrefgen.store.build.pipeline import load_records
from xrefgen.store.index_types import Entry, Scope
from xrefgen.store.read.check_queries import open_check_queries
from xrefgen.store.read.index_reader import Store
from xrefgen.views.entries import Presenter
from xrefgen.views.references import EntryView

_NEIGHBOURS_EACH_SIDE = 3
_CORRECTABLE = ("blind-reference", "deleted-target", "variant-conflict", "missing-reciprocal")


class Citation(NamedTuple):
    """A reference that another record makes."""

    entry: EntryView
    id: str
    seq: int | None  # of that record in the file, or None if it is being edited too


class FilingPosition(NamedTuple):
    heading: str
    before: list[EntryView]
    after: list[EntryView]
    citations: list[Citation]


def filing_positions(store: Store, drafts: Drafts, settings: Settings) -> list[FilingPosition]:
    filing = filing_for(settings.filing)
    presenter = Presenter(wording_for(settings, typeset=True))
    replaced_keys = {record_key(old.authority, filing) for old in drafts.replaced_records()}
    edited = [draft.authority for draft in drafts.records if draft.authority.heading.text]
    positions = []
    with open_check_queries(1) as queries:
        load_records(queries.db, drafts.batches_after(), Scope(), settings, SilentReport())
        for key in (record_key(authority, filing) for authority in edited):
            citations = []
            for number, source, reference in queries.references_to(key):
                entry = Entry(key=source, references=[reference], records=[], titles=None)
                kept = drafts.kept[number - 1] if number <= len(drafts.kept) else None
                id, seq = (kept.authority.id, kept.seq) if kept else ("", None)
                citations.append(Citation(presenter.entry(entry), id, seq))
            before = _neighbours(store, key, replaced_keys, presenter, backwards=True)
            after = _neighbours(store, key, replaced_keys, presenter, backwards=False)
            positions.append(FilingPosition(presenter.text(key), before[::-1], after, citations))
    return positions


def corrected_faults(drafts: Drafts, settings: Settings) -> list[checks.Finding]:
    """List the faults between the file's records that the drafts would take away."""
    ignore = tuple(code for code in checks.CODES if code not in _CORRECTABLE)
    settings = replace(settings, whole_file=True, ignore=settings.ignore + ignore)

    def faults_in(batches: list[Batch]) -> dict[object, checks.Finding]:
        found = checks.check(batches, settings, SilentReport()) if batches else ()
        return {
            (each.code, each.location.id or each.heading, each.other_key): each for each in found
        }

    before = faults_in(drafts.batches_before())
    after = faults_in(drafts.batches_after()) if before else {}
    return [finding for identity, finding in before.items() if identity not in after]


def _neighbours(
    store: Store, key: Key, replaced_keys: set[Key], presenter: Presenter, backwards: bool
) -> list[EntryView]:
    """Return the headings on one side of a key, nearest first and without their references."""
    remaining = (
        other for _, other in store.keys_from(key, backwards) if other not in replaced_keys
    )
    entries = map(store.entry, islice(remaining, _NEIGHBOURS_EACH_SIDE))
    return [presenter.entry(entry)._replace(references=[]) for entry in entries if entry]
