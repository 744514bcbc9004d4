"""Check new and changed records against a file, and report all that involves them against them.

Only the records of the file that they may affect or depend on are read.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from xrefgen import checks
from xrefgen.batch_interpreter import InterpretedRecord, interpret_batches
from xrefgen.checks import Finding
from xrefgen.checks.messages import WARNING, counted, record_name
from xrefgen.filing import keys
from xrefgen.filing.conflicts import cannot_be_in, is_built_on, names_no_vocabulary, parent_of
from xrefgen.filing.keys import Key
from xrefgen.filing.lookup_hashes import Role, hash_text
from xrefgen.filing.normalise import matching_form, naco_words
from xrefgen.reading.reader import Batch
from xrefgen.reading.record import shown_id, subfield
from xrefgen.report import RecordLocation, Report, SilentReport
from xrefgen.settings import Settings
from xrefgen.store.connection import Database
from xrefgen.store.xref import source_records
from xrefgen.store.xref.file_format import SourceRecord, encode_source_record
from xrefgen.store.xref.neighbours import MAX_RECORD_LIMIT, Neighbourhood, own_hashes
from xrefgen.tracing.catalogue_titles import without_final_mark
from xrefgen.tracing.codes import NAMES_VOCABULARY
from xrefgen.tracing.headings import display_text
from xrefgen.tracing.identifiers import URI, normalise_control_number
from xrefgen.tracing.interpreter import interpret
from xrefgen.tracing.models import DELETED, ESTABLISHED, SEE, Heading, plain_text

# What to tell a draft of a fault that it makes in other records.
_MESSAGE_BY_CODE = {
    "blind-reference": "The change leaves a blind reference in {records}. Change {them} too.",
    "deleted-target": "The deletion leaves a blind reference in {records}. Change {them} too.",
    "variant-conflict": "Its heading is a variant in {records}. Use that heading, or qualify this.",
    "duplicate-heading": "Its heading is also established by {records}. Qualify this one.",
    "missing-reciprocal": "It is traced in {records}, with no 5XX here. Add one for {them}.",
    "related-and-hierarchical": "It is both related and in the hierarchy of {records}. Keep one.",
    "missing-note": "It needs a 664 for the tracing in {records}. Keep one, or change {them}.",
    "outdated-tracing": "Its former heading is traced in {records}. Change {them} too.",
    "dependent-heading": "Its former heading begins a heading in {records}. Change {them} too.",
}
_SAMPLE_OF_THESAURUS = 200  # records, which show whether it is a hierarchy, and its languages


class AuthorityFile(NamedTuple):
    db: Database  # with the records and their hashes, as a stored index has them
    vocabularies: list[str]


class Drafts:
    """Some drafts, with the file's records that are `kept` beside them and `replaced` by them."""

    def __init__(
        self,
        batches: list[Batch],
        file: AuthorityFile,
        settings: Settings,
        report: Report,
        limit: int = MAX_RECORD_LIMIT,
        opened: int | None = None,
    ) -> None:
        """Raise `TooManyRecords` past `limit`. A first draft with no 001 replaces `opened`."""
        self._batches = batches
        self._file = file
        self._settings = replace(settings, whole_file=True)
        results = interpret_batches(batches, _as_list, settings, report, lambda notice: None)
        self.records = [record for _, records in results for record in records]
        self._neighbourhood = Neighbourhood(file.db, settings, limit)
        self._read: dict[int, InterpretedRecord] = {}
        self.replaced: dict[int, InterpretedRecord] = {}  # each by its number, with its draft
        self._former: list[tuple[Heading, InterpretedRecord]] = []
        self._read_neighbours(opened)
        self._former_by_start = defaultdict(list)
        for former, draft in self._former:
            self._former_by_start[matching_form(former.parts[:1])].append((former, draft))
        self.kept = [self._read[seq] for seq in sorted(self._read) if seq not in self.replaced]

    def replaced_records(self) -> list[InterpretedRecord]:
        return [self._read[seq] for seq in self.replaced]

    def batches_before(self) -> list[Batch]:
        return _as_batches(self._read[seq] for seq in sorted(self._read))

    def batches_after(self) -> list[Batch]:
        return _as_batches(self.kept) + self._batches

    def findings(self) -> list[Finding]:
        """List them in the order of the drafts. One in `listed` has its number in the file."""
        first_draft = len(self.kept) + 1
        own = [*self._not_compared(), *self._number_faults(), *self._dependent_drafts()]
        caused = defaultdict(list)
        drafts = self._drafts_by_heading()
        for finding in checks.check(
            self.batches_after(), self._settings, SilentReport(), first_draft=first_draft
        ):
            if finding.record_seq >= first_draft:
                own.append(finding._replace(record_seq=finding.record_seq - len(self.kept)))
            elif finding.code in _MESSAGE_BY_CODE and finding.other_key:
                key = Key(finding.other_key)
                if draft := drafts.get(naco_words(keys.text_of(key))):
                    in_file = finding._replace(record_seq=self.kept[finding.record_seq - 1].seq)
                    caused[draft.seq, finding.code].append(in_file)
        for draft, finding in self._dependent_headings():
            caused[draft.seq, finding.code].append(finding)
        by_seq = {draft.seq: draft for draft in self.records}
        own += [_caused_by(by_seq[seq], listed) for (seq, _), listed in caused.items()]
        return sorted(own, key=lambda finding: finding.record_seq)

    def _read_neighbours(self, opened: int | None) -> None:
        near = self._neighbourhood
        new = [near.describe(_as_source(draft)) for draft in self.records]
        near.add_owners(own_hashes(new))
        near.add_cited(new)
        near.add({opened} if opened and _exists(self._file.db, opened) else set())
        self._interpret_neighbours()
        self._find_replaced(opened)

        old = [near.records[seq] for seq in self.replaced]
        near.add_citing(own_hashes(new + old))
        parents = filter(None, (parent_of(draft.authority.heading) for draft in self.records))
        cited = {hash_text(parent.text) for parent in parents}
        near.add_owners(cited)
        near.add_citing(cited.union(*(record.cited for record in new)), Role.VARIANT)
        near.add_ancestors(new + near.add_cited(new))
        near.add_citing({hash_text(heading.text) for heading, _ in self._former}, Role.NAMED)
        if any(draft.authority.organisation == URI for draft in self.records):
            sample = islice(source_records.read_all(self._file.db), _SAMPLE_OF_THESAURUS)
            near.add({source.seq for source in sample})
        near.complete_tracings()
        self._interpret_neighbours()

    def _interpret_neighbours(self) -> None:
        unread = self._neighbourhood.records.keys() - self._read.keys()
        for source in source_records.read_each(self._file.db, unread):
            authority = interpret(source.record, self._settings)
            self._read[source.seq] = InterpretedRecord(
                seq=source.seq, record=source.record, authority=authority, origin=source.origin
            )

    def _find_replaced(self, opened: int | None) -> None:
        by_number = defaultdict(list)
        by_heading = defaultdict(list)
        by_lccn = defaultdict(list)
        for old in self._read.values():
            by_number[_number_of(old)].append(old)
            by_heading[matching_form(old.authority.heading.parts)].append(old)
            by_lccn[_lccn_of(old)].append(old)
        for draft in self.records:
            new = draft.authority
            # Without a number, a record is known by the heading that its draft says it had.
            former = [each.source for each in new.references if each.details.is_former_heading]
            named = [
                old
                for heading in former
                for old in by_heading[matching_form(heading.parts)]
                if old.authority.heading.kind == heading.kind
            ]
            versions = [
                old
                for old in (by_number[_number_of(draft)] if new.id else named)
                if len({new.organisation, old.authority.organisation} - {""}) < 2
            ]
            if lccn := _lccn_of(draft):  # a copy from OCLC has a 001 of its own
                versions += by_lccn[lccn]
            if not new.id and opened in self._read and draft is self.records[0]:
                versions.append(self._read[opened])
            self.replaced |= dict.fromkeys((old.seq for old in versions), draft)
        established = {
            _text_of(draft.authority.heading.parts)
            for draft in self.records
            if draft.authority.status == ESTABLISHED
        }
        for seq, draft in self.replaced.items():
            heading = self._read[seq].authority.heading
            if heading.parts and _text_of(heading.parts) not in established:
                self._former.append((heading, draft))

    def _drafts_by_heading(self) -> dict[str, InterpretedRecord]:
        headings = [*self._former, *((each.authority.heading, each) for each in self.records)]
        return {naco_words(heading.text): draft for heading, draft in headings}

    def _drafts_changing_start_of(self, heading: Heading) -> Iterator[InterpretedRecord]:
        """Yield the drafts whose former heading this is still built on."""
        for former, draft in self._former_by_start.get(matching_form(heading.parts[:1]), ()):
            start = _text_of(heading.parts[: len(former.parts)])
            new = draft.authority
            # A new form that differs only in its accents matches the former one too.
            has_new_form = new.status == ESTABLISHED and start == _text_of(new.heading.parts)
            if is_built_on(heading, former) and not has_new_form:
                yield draft

    def _dependent_headings(self) -> Iterator[tuple[InterpretedRecord, Finding]]:
        for old in self.kept if self._former else ():
            authority = old.authority
            variants = [(ref.tag, ref.source) for ref in authority.references if ref.type == SEE]
            own = (authority.heading_field[0], authority.heading)
            for tag, heading in (own, *variants) if authority.status != DELETED else ():
                for draft in self._drafts_changing_start_of(heading):
                    message = f'{tag} "{plain_text(heading.text)}" is built on that heading.'
                    yield draft, _finding(old, "dependent-heading", message)._replace(tag=tag)

    def _dependent_drafts(self) -> Iterator[Finding]:
        for draft in self.records:
            changes = self._drafts_changing_start_of(draft.authority.heading)
            if draft.authority.status != DELETED and any(each is not draft for each in changes):
                message = "It is built on a heading that you change. Change it too."
                yield _finding(draft, "dependent-heading", message)

    def _number_faults(self) -> Iterator[Finding]:
        for seq, draft in self.replaced.items():
            old = self._read[seq]
            if shown_id(old.authority.id) and _number_of(old) != _number_of(draft):
                message = (
                    f"It is taken to replace record {old.authority.id}. Give it that 001 before you"
                    " load it, or the file will have both."
                )
                yield _finding(draft, "other-number", message)
        counts = Counter((_number_of(each), each.authority.organisation) for each in self.records)
        for draft in self.records if not self._settings.keep_duplicates else ():
            if draft.authority.id and counts[_number_of(draft), draft.authority.organisation] > 1:
                message = "Another of your records has its 001, so only one is checked. Change one."
                yield _finding(draft, "not-compared", message)

    def _not_compared(self) -> Iterator[Finding]:
        in_file = set(self._file.vocabularies)
        for draft in self.records:
            vocabulary = draft.authority.vocabulary
            if names_no_vocabulary(draft.record, draft.authority):
                if cannot_be_in(draft.authority, in_file):
                    message = (
                        "The file has no headings of its kind, so it was compared with none. Check"
                        " it against the right file."
                    )
                    yield _finding(draft, "not-compared", message)
            elif in_file.isdisjoint({"", vocabulary}):
                name = "the name file" if vocabulary == NAMES_VOCABULARY else f'"{vocabulary}"'
                message = (
                    f"It is of {name}, and no record of the file is, so its headings were compared"
                    " with none. Check it against the right file, or correct its 008 or 040 $f."
                )
                yield _finding(draft, "not-compared", message)


def _as_list(records: Iterator[InterpretedRecord], settings: Settings) -> list[InterpretedRecord]:
    return list(records)


def _as_source(record: InterpretedRecord) -> SourceRecord:
    return SourceRecord(seq=record.seq, text=encode_source_record(record.record, record.origin))


def _as_batches(records: Iterable[InterpretedRecord]) -> list[Batch]:
    batches = source_records.as_batches(_as_source(record).text for record in records)
    return [batch._replace(is_update=True) for batch in batches]


def _exists(db: Database, seq: int) -> bool:
    return any(source_records.read_each(db, [seq]))


def _number_of(record: InterpretedRecord) -> str:
    return normalise_control_number(record.authority.id)


def _lccn_of(record: InterpretedRecord) -> str:
    is_marc21 = record.authority.dialect == "marc21"
    return normalise_control_number(subfield(record.record.first("010"), "a")) if is_marc21 else ""


def _text_of(parts: Sequence[tuple[str, str]]) -> str:
    return without_final_mark(display_text(parts))


def _finding(record: InterpretedRecord, code: str, message: str) -> Finding:
    id = record.authority.id
    return Finding(
        code=code,
        severity=WARNING,
        location=RecordLocation(*record.origin, id=shown_id(id) or None),
        heading=plain_text(record.authority.heading.text),
        tag=None,
        message=message,
        record_seq=record.seq,
    )


def _caused_by(draft: InterpretedRecord, listed: list[Finding]) -> Finding:
    first = listed[0]
    count = len({finding.record_seq for finding in listed})
    records = f"{counted(count, 'record')} of the file"
    if count == 1:
        records = f'{record_name(first.location.id)}, "{first.heading}"'
    message = _MESSAGE_BY_CODE[first.code].format(
        records=records, them="them" if count > 1 else "it"
    )
    return _finding(draft, first.code, message)._replace(
        severity=first.severity, listed=tuple(listed)
    )
