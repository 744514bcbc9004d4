"""The steps of an update, in order."""

import shutil
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from xrefgen.filing.collation import filing_for
from xrefgen.report import CollectingReport, DeferredReport, Report, SilentReport
from xrefgen.settings import Settings
from xrefgen.store.build import catalogue_matching
from xrefgen.store.build.browse_pages import fill_browse_pages
from xrefgen.store.build.catalogue_usage import load_catalogue
from xrefgen.store.build.local_term_checks import (
    check_local_terms,
    count_term_uses,
    counted_term_uses,
)
from xrefgen.store.build.search_tables import count_languages
from xrefgen.store.build.steps import make_entries
from xrefgen.store.build.withdrawn_headings import update_withdrawn_headings
from xrefgen.store.connection import (
    Database,
    attach_read_only,
    small_work_database,
    work_database,
    work_folder,
)
from xrefgen.store.inputs import Inputs
from xrefgen.store.models import STORED
from xrefgen.store.schema import create_tables
from xrefgen.store.xref.full_export import FullExport
from xrefgen.store.xref.stored_index import StoredIndex, stored_counts, write_about
from xrefgen.store.xref.update import catalogue
from xrefgen.store.xref.update.affected_records import AffectedRecords
from xrefgen.store.xref.update.entries import update_entries, update_retired_numbers
from xrefgen.store.xref.update.new_records import NewRecords
from xrefgen.store.xref.update.records import have_same_records, update_records


def apply_update(
    inputs: Inputs, base: StoredIndex, new_records: NewRecords, limit: int, path: Path
) -> bool:
    """Write the updated index to `path`. Return whether it differs from `base`.

    If it affects over `limit` records, raise `TooManyRecords` and report nothing.
    """
    settings = inputs.settings
    report = DeferredReport(inputs.report)
    report.progress("Updating", 0, None, "")
    has_catalogue = base.titles() is not None
    has_new_catalogue = inputs.has_other_catalogue()
    export = FullExport(base.name, settings) if settings.full_export else None
    scope = STORED._replace(variant_forms=has_catalogue)
    affected = AffectedRecords(base.db, scope, settings, limit, work_folder(new_records.db))
    affected.add_update(new_records, export)

    shutil.copyfile(base.path, path)
    base.check_unchanged()
    usage_changes = []
    if not has_new_catalogue:
        report.counts["titles"] = base.counts["titles"]
    if has_catalogue:
        usage_changes = _update_usage(inputs, base, affected, has_new_catalogue, path, report)
        affected.add_usage_changes(usage_changes)

    with (
        _partial_index() as before,
        _partial_index() as after,
        work_database(settings.jobs, path) as db,
    ):
        create_tables(db, "update")
        counts = _link_both(affected, before, after, base.counts, report)
        if export:
            export.count_withdrawals(after, report)
        first_seq = update_records(db, new_records, affected.changed_or_replaced, after)
        has_new_file = inputs.given.checksums != base.given_checksums
        has_changed = (
            has_new_catalogue or has_new_file or not have_same_records(db, base.db, first_seq)
        )
        if has_catalogue:
            db.commit()
            catalogue.copy_usage(before, base.path)
            catalogue.copy_usage(after, path)
        for partial_index in (before, after):
            make_entries(partial_index, scope, settings, SilentReport(), only_used=has_catalogue)
        counts.update(_apply_difference(db, before, after, settings))
        catalogue.update_title_counts(db, usage_changes, after)
        if settings.prefer:
            check_local_terms(counted_term_uses(db), after, settings, report)
        write_about(db, settings, counts, inputs.catalogue_checksums, inputs.given.checksums)
    report.release()
    return has_changed


def _link_both(
    affected: AffectedRecords,
    before: Database,
    after: Database,
    counts: Counter[str],
    report: Report,
) -> Counter[str]:
    """Link the records in both partial indexes. Return the index's counts as they now are."""
    report_before = SilentReport()
    report_after = CollectingReport()
    affected.load_before(before, report_before)
    affected.load_after(after, report_after)
    for message in report_after.messages:
        report.warn(message, about="records")
    counts = counts.copy()
    counts.update(stored_counts(report_after.counts))
    counts.subtract(stored_counts(report_before.counts))
    counts["titles"] = report.counts["titles"]
    replaced = report_after.counts["replaced"] - report_before.counts["replaced"]
    replaced -= affected.repeats_taken_as_changed  # counted as repeats when they were read
    report.counts.update(replaced=max(replaced, 0), stored=counts["read"])
    return counts


@contextmanager
def _partial_index() -> Iterator[Database]:
    with small_work_database() as db:
        create_tables(db, "index")
        yield db


def _update_usage(
    inputs: Inputs,
    base: StoredIndex,
    affected: AffectedRecords,
    has_new_catalogue: bool,
    path: Path,
    report: Report,
) -> list[catalogue.UsageChange]:
    """Bring up to date which headings the catalogue uses, and return what changes."""
    with work_database(inputs.settings.jobs, path) as db:
        create_tables(db, "update")
        if has_new_catalogue:
            catalogue.forget_titles(db)
            load_catalogue(db, inputs.titles() or (), inputs.settings, report, save=True)
            catalogue_matching.save_catalogue(db)
            affected.add_catalogue_values(catalogue.values_new_to_catalogue(db))
        db.commit()
        # The records as they were need work tables of their own.
        with work_database(path=path) as before:
            affected.load_before(before, SilentReport())
            catalogue_matching.count_authorities(before, sign=-1)
            before.commit()
        if has_new_catalogue:
            catalogue_matching.list_catalogue_values(db)
        affected.load_after(db, SilentReport())
        attach_read_only(db, base.path, "base")
        changes = catalogue.update_usage(db, has_new_catalogue, report)
        db.commit()
        return changes


def _apply_difference(
    db: Database, before: Database, after: Database, settings: Settings
) -> Counter[str]:
    """Apply the difference between two partial indexes. Return how the counts change."""
    rows_changed = db.total_changes
    counts = update_entries(db, before, after)
    if db.total_changes != rows_changed:
        fill_browse_pages(db, filing_for(settings.filing).letter)
    update_retired_numbers(db, before, after)
    update_withdrawn_headings(db, before, after)
    for count in (count_languages, count_term_uses):
        count(db, after)
        count(db, before, sign=-1)
    return counts
