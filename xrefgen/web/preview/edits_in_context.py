"""Work out the effect of edited records on the file that is loaded."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from xrefgen import checks
from xrefgen.batch_interpreter import InterpretedRecord, interpret_batches
from xrefgen.filing.icu_collation import filing_for
from xrefgen.filing.keys import Key, record_key
from xrefgen.language.wording import wording_for
from xrefgen.reading.reader import Batch
from xrefgen.report import SilentReport
from xrefgen.settings import Settings
from xrefgen.store.build.pipeline import load_records
from xrefgen.store.index_types import Entry, IndexedReference, Scope
from xrefgen.store.read.check_queries import open_check_queries
from xrefgen.store.read.index_reader import Store
from xrefgen.store.xref import source_records
from xrefgen.store.xref.file_format import SourceRecord, decode_source_record, encode_source_record
from xrefgen.store.xref.neighbours import Neighbourhood, TooManyRecords, own_hashes
from xrefgen.tracing.identifiers import normalise_control_number
from xrefgen.tracing.interpreter import interpret
from xrefgen.tracing.models import Authority, plain_text
from xrefgen.views.entries import Presenter
from xrefgen.views.references import EntryView

MAX_AFFECTED_RECORDS = 3000  # as many as can be checked while someone types
_NEIGHBOURS_EACH_SIDE = 3
_MAX_REFERENCES = 100
# The faults that depend on other records.
_CROSS_RECORD_CHECKS = {
    "blind-reference",
    "deleted-target",
    "duplicate-heading",
    "variant-conflict",
    "missing-reciprocal",
    "hierarchy-cycle",  # though a cycle may run through more records than are read
}


class FilingPosition(NamedTuple):
    """Where an edited heading would file, and the references that would lead to it."""

    heading: str
    before: list[EntryView]
    after: list[EntryView]
    references: list[EntryView]  # that other records make


class EditContext(NamedTuple):
    """What `preview/panes.html` shows of an edit's effect on the loaded file."""

    places: list[FilingPosition]
    # By caption, or None if too many records are affected to check.
    findings: dict[str, list[checks.Finding]] | None


class _FindingIdentity(NamedTuple):
    """What makes a finding the same one before an edit and after it."""

    code: str
    record: str | None  # its control number, or else its heading
    message: str


def in_context(
    store: Store, batches: list[Batch], edited: list[Authority], settings: Settings
) -> EditContext:
    """Return where the edited headings would file, and what faults the edit would cause or correct.

    `batches` and `edited` are the same records, undecoded and interpreted. Only the stored records
    that they affect are read, and the store is not changed.
    """
    new_records = _as_source_records(batches, settings)
    affected = _affected_records(store, new_records, settings)
    kept_records, replaced_keys = _split_off_replaced(affected or [], edited, settings)
    after_edit = kept_records + new_records
    positions = _filing_positions(store, edited, after_edit, replaced_keys, settings)
    if affected is None:
        return EditContext(places=positions, findings=None)
    findings = _compare_findings(affected, after_edit, edited, settings)
    return EditContext(places=positions, findings=findings)


def _as_source_records(batches: list[Batch], settings: Settings) -> list[SourceRecord]:
    if not batches:
        return []
    results = interpret_batches(batches, _encode_records, settings, SilentReport())
    return [source for _, sources in results for source in sources]


def _encode_records(records: Iterator[InterpretedRecord], settings: Settings) -> list[SourceRecord]:
    return [
        SourceRecord(seq=each.seq, text=encode_source_record(each.record, each.origin))
        for each in records
    ]


def _affected_records(
    store: Store, new_records: list[SourceRecord], settings: Settings
) -> list[SourceRecord] | None:
    """Return the stored records whose faults the new ones may change, or None if too many."""
    neighbourhood = Neighbourhood(store.db, settings, MAX_AFFECTED_RECORDS)
    changed = [neighbourhood.describe(source) for source in new_records]
    try:
        changed += neighbourhood.add_owners(own_hashes(changed))
        citing = neighbourhood.add_citing(own_hashes(changed))
        neighbourhood.add_cited(neighbourhood.add_cited(changed + citing))
    except TooManyRecords:
        return None
    return source_records.read_some(store.db, neighbourhood.records)


def _split_off_replaced(
    stored_records: list[SourceRecord], edited: list[Authority], settings: Settings
) -> tuple[list[SourceRecord], set[Key]]:
    """Return the stored records that the edit keeps, and the keys of those that it replaces."""
    filing = filing_for(settings.filing)
    kept_records = []
    replaced_keys = set()
    for stored in stored_records:
        record, _ = decode_source_record(stored.text)
        old = interpret(record, settings)
        if any(_replaces(new, old) for new in edited):
            replaced_keys.add(record_key(old, filing))
        else:
            kept_records.append(stored)
    return kept_records, replaced_keys


def _replaces(new: Authority, old: Authority) -> bool:
    """Return whether one record is a version of another: by number, or by heading if none."""
    if not old.id:
        return new.heading.kind == old.heading.kind and new.heading.text == old.heading.text
    if not new.id:
        return False
    same_number = normalise_control_number(new.id) == normalise_control_number(old.id)
    return same_number and new.organisation in ("", old.organisation)


def _filing_positions(
    store: Store,
    edited: list[Authority],
    after_edit: list[SourceRecord],
    replaced_keys: set[Key],
    settings: Settings,
) -> list[FilingPosition]:
    filing = filing_for(settings.filing)
    presenter = Presenter(wording_for(settings, typeset=True))
    edited_keys = [record_key(authority, filing) for authority in edited if authority.heading.text]
    positions = []
    with open_check_queries(1) as queries:
        load_records(queries.db, _as_batches(after_edit), Scope(), settings, SilentReport())
        for key in edited_keys:
            references_by_source: dict[Key, list[IndexedReference]] = {}
            for source, reference in islice(queries.references_to(key), _MAX_REFERENCES):
                references_by_source.setdefault(source, []).append(reference)
            referring_entries = [
                Entry(key=source, references=references, records=[], titles=None)
                for source, references in references_by_source.items()
            ]
            before = _neighbours(store, key, replaced_keys, presenter, backwards=True)
            after = _neighbours(store, key, replaced_keys, presenter, backwards=False)
            positions.append(
                FilingPosition(
                    heading=presenter.text(key),
                    before=list(reversed(before)),
                    after=after,
                    references=[presenter.entry(entry) for entry in referring_entries],
                )
            )
    return positions


def _neighbours(
    store: Store, key: Key, replaced_keys: set[Key], presenter: Presenter, backwards: bool
) -> list[EntryView]:
    """Return the headings on one side of a key, nearest first and without their references."""
    remaining = (
        other for _, other in store.keys_from(key, backwards) if other not in replaced_keys
    )
    entries = map(store.entry, islice(remaining, _NEIGHBOURS_EACH_SIDE))
    return [presenter.entry(entry)._replace(references=[]) for entry in entries if entry]


def _compare_findings(
    before_edit: list[SourceRecord],
    after_edit: list[SourceRecord],
    edited: list[Authority],
    settings: Settings,
) -> dict[str, list[checks.Finding]]:
    """Return the findings that the edit would cause, correct, and leave in the edited records."""
    before = _cross_record_findings(before_edit, settings)
    after = _cross_record_findings(after_edit, settings)
    edited_records = {
        (authority.id or None, plain_text(authority.heading.text)) for authority in edited
    }
    return {
        "Would cause": [finding for identity, finding in after.items() if identity not in before],
        "Would correct": [finding for identity, finding in before.items() if identity not in after],
        "Would leave": [
            finding
            for identity, finding in after.items()
            if identity in before and (finding.location.id, finding.heading) in edited_records
        ],
    }


def _cross_record_findings(
    records: list[SourceRecord], settings: Settings
) -> dict[_FindingIdentity, checks.Finding]:
    """Check the records as if they were a whole file, and keep the faults between records."""
    if not records:
        return {}
    findings = {}
    as_whole_file = replace(settings, whole_file=True)
    for finding in checks.check(_as_batches(records), as_whole_file, SilentReport()):
        if finding.code in _CROSS_RECORD_CHECKS:
            identity = _FindingIdentity(
                code=finding.code,
                record=finding.location.id or finding.heading,
                message=finding.message,
            )
            findings[identity] = finding
    return findings


def _as_batches(records: list[SourceRecord]) -> list[Batch]:
    batches = source_records.as_batches(record.text for record in records)
    return [batch._replace(is_update=True) for batch in batches]
