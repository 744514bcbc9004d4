"""Warn of the numbers that do not lead to just one record, once for each file and cause."""

from collections import Counter
from functools import cached_property

from xrefgen.filing import keys
from xrefgen.report import RecordLocation, Report
from xrefgen.store.build.record_origins import RecordOrigins
from xrefgen.store.build.version_history import Addition, Outcome, Version
from xrefgen.store.connection import Database, select_column
from xrefgen.tracing.models import plain_text

_SHARED = "it has no 003, and its 001 is also that of another record. Both are kept"
_UNMATCHED = "it deletes a record, but no record before it matches, so it removes nothing"
_AMBIGUOUS = (
    "it deletes by a 001 that several records have, so it removes none."
    " Give the deletion its heading or its 040"
)


class VersionWarnings:
    """A tally of the warnings. A record that is already in a stored index has had its own."""

    def __init__(self, db: Database, origins: RecordOrigins, report: Report) -> None:
        self._report = report
        self._db = db
        self._origins = origins
        self._counts: Counter[tuple[str, str]] = Counter()
        self._first: dict[tuple[str, str], RecordLocation] = {}

    def note(self, addition: Addition) -> None:
        """Count the warning that a new version calls for, if any."""
        outcome, version, unrelated = addition
        origin = self._origins.of(version.record_seq)
        if origin is None:
            return
        location = RecordLocation(file=origin.file, position=origin.position, id=version.id)
        if cause := self._cause(version, outcome):
            key = (origin.file, cause)
            self._counts[key] += 1
            self._first[key] = min(location, self._first.get(key, location))
        elif unrelated and unrelated.numbering == version.numbering:
            self._note_replacement(location, version, outcome, unrelated)

    def _note_replacement(
        self, location: RecordLocation, version: Version, outcome: Outcome, other: Version
    ) -> None:
        if outcome is Outcome.REPLACES:
            winner, loser = version, other
        elif outcome is Outcome.OUTDATED and not version.organisation:
            winner, loser = other, version
        else:
            return
        new, old = (plain_text(keys.text_of(each.key)) for each in (winner, loser))
        advice = "" if other.organisation else " If they are two records, give each a 003."
        self._report.warn(
            f'{location}: "{new}" replaces "{old}", which has the same control number.{advice}',
            about="records",
        )

    def _cause(self, version: Version, outcome: Outcome) -> str:
        is_first_version = outcome in (Outcome.NEW, Outcome.SHARES_NUMBER)
        if is_first_version and version.is_deletion and not self._is_only_a_notice(version):
            return _UNMATCHED
        if outcome is Outcome.SHARES_NUMBER:
            return _SHARED
        return _AMBIGUOUS if outcome is Outcome.AMBIGUOUS else ""

    def _is_only_a_notice(self, deletion: Version) -> bool:
        """Say whether a deleted record seems to be in a base file, for the sake of its page."""
        if self._origins.has_stored_index or not deletion.has_heading:
            return False
        return deletion.record_seq <= self._origins.end_of_first_file or (
            deletion.record_seq in self._deletions_with_notes
        )

    @cached_property
    def _deletions_with_notes(self) -> set[int]:
        query = """
            SELECT record_seq FROM reference CROSS JOIN record USING (record_seq)
            WHERE type = 'note' AND hidden = '' AND status = 'deleted'
        """
        return set(select_column(self._db, query))

    def report_counts(self) -> None:
        """Give each warning once, naming the first record that it is about."""
        for (file, cause), count in self._counts.items():
            others = f" The same goes for {count - 1:,} more in this file." if count > 1 else ""
            self._report.warn(f"{self._first[file, cause]}: {cause}.{others}", about="files")
