"""Turn a batch of interpreted records into rows, in a worker, and hand them over in a file.

SQLite copies rows between files far faster than Python could send them through a pipe.
"""

import os
import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from zlib import crc32

from msgspec import Struct, structs

from xrefgen.batch_interpreter import InterpretedRecord
from xrefgen.filing.conflicts import names_no_vocabulary, parent_of
from xrefgen.filing.icu_collation import filing_for
from xrefgen.filing.keys import key_for, record_key
from xrefgen.filing.lookup_hashes import hash_record
from xrefgen.filing.normalise import matching_form, subfield_codes
from xrefgen.reading.record import INFERRED_KIND_TAG, NUMBERING_TAG, UNIT_TAG, Record, subfield
from xrefgen.reading.thesauri.languages import UNDETERMINED, base_language
from xrefgen.settings import Settings
from xrefgen.store import cache_encoding
from xrefgen.store.build.row_types import (
    AuxiliaryRecordRow,
    CitedNumberRow,
    ConceptRecordRow,
    JsonRow,
    LocalTermRow,
    MergedRecordRow,
    OtherFormRow,
    ParentHeadingRow,
    RecordDialectRow,
    RecordNumberRow,
    RecordRow,
    ReferenceRow,
    SourceFileRow,
    SubfieldCodesRow,
    UnnamedVocabularyRow,
)
from xrefgen.store.connection import (
    Database,
    attach_batch_tables,
    has_rows,
    insert_rows,
    select_column,
    storable_name,
)
from xrefgen.store.index_types import Fault, Scope
from xrefgen.store.xref.file_format import SourceRecord, encode_source_record, pack_blocks
from xrefgen.tracing.codes import NAME_KINDS, NAMES_VOCABULARY
from xrefgen.tracing.dialects import DIALECTS
from xrefgen.tracing.facts import read_facts
from xrefgen.tracing.heading_details import (
    HeadingDetails,
    fact_fields,
    read_description,
    read_heading_details,
)
from xrefgen.tracing.headings import heading_from_text
from xrefgen.tracing.identifiers import URI, OtherNumber, normalise_control_number, other_numbers
from xrefgen.tracing.living_persons import is_protected
from xrefgen.tracing.models import (
    AUXILIARY,
    LINE,
    NO_DETAILS,
    SEE,
    SEE_ALSO,
    Authority,
    Heading,
    Reference,
)
from xrefgen.tracing.tagged_texts import read_tagged_texts, untranslated_language
from xrefgen.tracing.text_cleaning import clean_text

RecordChecker = Callable[[Record, Authority, Settings], Iterable[Fault]]

_SAME_TEXT = "same_text"  # why an index leaves out a reference that `show` displays
_MENTION = "mention"  # the type of the row for a heading in a complex reference
_INFERRED_KINDS = ("person", "body", "meeting", "title", "topic", "place")
# A relation says what the record's own heading is, and a tag what the traced one is.
_THESAURUS_TAGS = {
    (SEE, None): "UF",
    (SEE_ALSO, None): "RT",
    (SEE_ALSO, "narrower"): "BT",
    (SEE_ALSO, "broader"): "NT",
}
_OWN_HEADING = -1  # stands for the field of a record's own heading


def write_batch_rows(
    folder: Path,
    scope: Scope,
    check_record: RecordChecker | None,
    records: Iterator[InterpretedRecord],
    settings: Settings,
) -> Path:
    rows = _BatchRows(scope, settings, check_record)
    for record in records:
        rows.add(record)
    return write_batch_file(folder, rows.by_table())


def other_numbers_of(record: Record, authority: Authority) -> list[OtherNumber]:
    """List a record's numbers besides its 001; for a record of a merge, those that it names."""
    if authority.status != AUXILIARY:
        return other_numbers(authority)
    return [
        OtherNumber(number=normalise_control_number(id), organisation="", merged_id="")
        for old_and_new in DIALECTS[authority.dialect].merges(record)
        for id in old_and_new
    ]


def write_batch_file(folder: Path, rows_by_table: Mapping[str, Sequence[Struct]]) -> Path:
    path = folder / f"batch-{os.urandom(8).hex()}.sqlite"
    with closing(sqlite3.connect(":memory:")) as db:
        attach_batch_tables(db, path)
        for table, rows in rows_by_table.items():
            insert_rows(db, table, rows)
        db.commit()
    return path


def import_batch_file(db: Database, path: Path) -> None:
    copy_batch_file(db, path, with_source_records=True)
    path.unlink()


def copy_batch_file(db: Database, path: Path, with_source_records: bool = False) -> None:
    """Add the rows of a batch file to the work tables.

    Any source records go straight to their table in the stored index, or are left out.
    """
    db.commit()
    db.execute("ATTACH ? AS batch", (os.fsencode(path),))
    for table in list(select_column(db, "SELECT name FROM batch.sqlite_master")):
        if table != "record_block":
            db.execute(f"INSERT INTO work.{table} SELECT * FROM batch.{table}")
        elif with_source_records and has_rows(db, "batch.record_block"):
            db.execute("INSERT INTO main.given SELECT * FROM batch.record_block")
    db.commit()
    db.execute("DETACH batch")


def _with_thesaurus_tags(authority: Authority) -> Authority:
    """Name a concept's tracings as its editor does, for the messages of `check`."""
    references = [
        structs.replace(each, tag=_THESAURUS_TAGS.get((each.type, each.relation), each.tag))
        for each in authority.references
    ]
    return structs.replace(authority, references=references)


def _notation(record: Record) -> str:
    return clean_text(subfield(record.first("065"), "a"))


class _BatchRows:
    def __init__(self, scope: Scope, settings: Settings, check_record: RecordChecker | None):
        self._scope = scope
        self._settings = settings
        self._check_record = check_record
        self._filing = filing_for(settings.filing)
        self._rows: dict[str, list[Struct]] = defaultdict(list)
        self._source_records: list[SourceRecord] = []
        self._record_hashes: list[int] = []
        self._next_origin: tuple[int, str, int] | None = None

    def by_table(self) -> dict[str, list[Struct]]:
        if self._source_records:
            self._rows["record_block"] = list(pack_blocks(self._source_records))
            hashes = JsonRow(json=cache_encoding.to_json(self._record_hashes))
            self._rows["unsorted_record_hashes"] = [hashes]
        return self._rows

    def add(self, item: InterpretedRecord) -> None:
        authority = item.authority
        if self._check_record and authority.organisation == URI:
            authority = _with_thesaurus_tags(authority)
            self._add_concept(item)
        numbers = other_numbers_of(item.record, authority)
        content_hash = self._add_source_record(item, numbers) if self._scope.stored else 0
        if authority.status == AUXILIARY:
            self._add_auxiliary_record(item, content_hash)
            return
        self._add_record(item, numbers, content_hash)
        if numbers:
            self._add_numbers(item.seq, authority, numbers)
        if authority.parallel_headings or authority.applied_terms:
            self._add_other_forms(item.seq, authority)
        if item.record.fields[-1][0] == INFERRED_KIND_TAG:
            form = matching_form(authority.heading.parts)
            self._rows["other_form"] += [
                OtherFormRow(record_seq=item.seq, matching_form=form, other_kind=kind)
                for kind in _INFERRED_KINDS
                if kind != authority.heading.kind
            ]
        for reference in authority.references:
            if reference.hidden == "empty":
                continue
            if reference.details.parts:
                self._add_complex_reference(item.seq, reference)
            else:
                self._add_simple_reference(item.seq, reference, authority.heading)
        if self._check_record:
            self._add_source_file(item)
            self._add_subfield_codes(item.seq, authority)
            self._add_what_naco_compares(item)
            for fault in self._check_record(item.record, authority, self._settings):
                self._rows["fault"].append(structs.replace(fault, record_seq=item.seq))

    def _add_source_record(self, item: InterpretedRecord, numbers: list[OtherNumber]) -> int:
        """Save the source record. Return its hash, or 0 if a duplicate can be found by its 001."""
        authority = item.authority
        source = SourceRecord(seq=item.seq, text=encode_source_record(item.record, item.origin))
        self._source_records.append(source)
        hashes = hash_record(authority, numbers)
        self._record_hashes += cache_encoding.encode_record_hashes(hashes, item.seq)
        if authority.id and authority.status != AUXILIARY and not self._settings.keep_duplicates:
            return 0
        return crc32(source.without_file_name.encode(errors="surrogatepass")) + 1

    def _add_auxiliary_record(self, item: InterpretedRecord, content_hash: int) -> None:
        organisation = item.authority.organisation
        for old_id, new_id in DIALECTS[item.authority.dialect].merges(item.record):
            row = MergedRecordRow(
                id=old_id,
                number=normalise_control_number(old_id),
                organisation=organisation,
                successor_number=normalise_control_number(new_id),
                successor_organisation=organisation,
                record_seq=item.seq,
            )
            self._rows["merged_record"].append(row)
        auxiliary = AuxiliaryRecordRow(record_seq=item.seq, content_hash=content_hash)
        self._rows["auxiliary_record"].append(auxiliary)

    def _add_record(
        self, item: InterpretedRecord, numbers: list[OtherNumber], content_hash: int
    ) -> None:
        authority = item.authority
        last_tag, last_data = item.record.fields[-1]
        details = ""
        is_name = authority.heading.kind in NAME_KINDS
        is_described = self._scope.complete or self._scope.control_numbers
        fields = fact_fields(authority) if is_name or is_described else []
        protected = bool(fields) and is_protected(authority, self._settings)
        if is_described:
            facts = read_facts(fields, self._settings.hide_facts, protected) if fields else ()
            details = cache_encoding.to_json(
                read_heading_details(authority, numbers, facts)
                if self._scope.complete
                else HeadingDetails(description=read_description(authority, facts))
            )
        is_concept = authority.organisation == URI
        row = RecordRow(
            record_seq=item.seq,
            key=record_key(authority, self._filing),
            kind=authority.heading.kind,
            matching_form=matching_form(authority.heading.parts),
            vocabulary=authority.vocabulary,
            status=authority.status,
            id=authority.id,
            number=normalise_control_number(authority.id),
            organisation=authority.organisation,
            agency=authority.agency,
            numbering=last_data if last_tag == NUMBERING_TAG else "",
            timestamp=authority.timestamp,
            details=details,
            language="" if authority.language == "eng" else authority.language,
            content_hash=content_hash,
            text_hash=crc32(authority.heading.text.encode()),
            fact_fields=cache_encoding.encode_fields(fields) if is_name else "",
            notation=_notation(item.record) if is_concept else "",
            untranslated_language=untranslated_language(authority.fields) if is_concept else "",
            is_protected=1 if protected else 0,
        )
        self._rows["record"].append(row)

    def _add_numbers(self, seq: int, authority: Authority, numbers: list[OtherNumber]) -> None:
        for other in numbers:
            if not other.merged_id:
                self._rows["record_number"].append(
                    RecordNumberRow(
                        number=other.number, organisation=other.organisation, record_seq=seq
                    )
                )
            elif authority.id:
                self._rows["merged_record"].append(
                    MergedRecordRow(
                        id=other.merged_id,
                        number=other.number,
                        organisation=other.organisation,
                        successor_number=normalise_control_number(authority.id),
                        successor_organisation=authority.organisation,
                        record_seq=seq,
                    )
                )

    def _add_other_forms(self, seq: int, authority: Authority) -> None:
        forms = list(authority.parallel_headings)
        if renamed := authority.heading_replacement:
            forms.append(renamed.official)
            self._rows["local_term"] += [
                LocalTermRow(
                    record_seq=seq,
                    row_name=term.row_name,
                    official=term.official.text,
                    is_whole=1 if term.is_whole else 0,
                )
                for term in authority.applied_terms
                if term.field == renamed.field
            ]
        for form in forms:
            row = OtherFormRow(record_seq=seq, matching_form=matching_form(form.parts))
            self._rows["other_form"].append(row)

    def _add_simple_reference(self, seq: int, reference: Reference, own: Heading) -> None:
        traced = reference.targets[0] if reference.outward else reference.source
        key = key_for(traced, self._filing)
        is_variant = reference.type == SEE
        # Only `check` and a catalogue ask whether a variant is like some other heading.
        needs_form = not is_variant or self._check_record or self._scope.variant_forms
        details = reference.details
        row = ReferenceRow(
            record_seq=seq,
            field=reference.field,
            tag=reference.tag,
            outward=1 if reference.outward else 0,
            type=reference.type,
            relation=reference.relation or "",
            details=""
            if details is NO_DETAILS
            else cache_encoding.encode_reference_details(details),
            hidden=reference.hidden or (_SAME_TEXT if traced.text == own.text else ""),
            traced_key=key,
            kind=traced.kind,
            matching_form=matching_form(traced.parts) if needs_form else "",
        )
        self._rows["reference"].append(row)
        if traced.identifiers and not is_variant:
            self._add_cited_numbers(seq, reference.field, key, traced)

    def _add_complex_reference(self, seq: int, reference: Reference) -> None:
        row = ReferenceRow(
            record_seq=seq,
            field=reference.field,
            tag=reference.tag,
            outward=1,
            type=reference.type,
            details=cache_encoding.encode_reference_details(reference.details),
            hidden=reference.hidden or "",
        )
        self._rows["reference"].append(row)
        lines = [
            structs.replace(heading_from_text(text), text=text)
            for role, text in reference.details.parts
            if role == LINE
        ]
        for heading in (*reference.targets, *lines):
            key = key_for(heading, self._filing)
            form = matching_form(heading.parts)
            self._rows["reference"].append(
                structs.replace(row, type=_MENTION, details="", traced_key=key, matching_form=form)
            )
            self._add_cited_numbers(seq, reference.field, key, heading)

    def _add_cited_numbers(self, seq: int, field: int, key: str, heading: Heading) -> None:
        for number, organisation in heading.identifiers:
            self._rows["cited_number"].append(
                CitedNumberRow(
                    record_seq=seq,
                    field=field,
                    traced_key=key,
                    number=number,
                    organisation=organisation,
                )
            )

    def _add_concept(self, item: InterpretedRecord) -> None:
        texts = read_tagged_texts(item.authority.fields)
        languages = {base_language(text.language) for text in texts if text.name == "prefLabel"}
        row = ConceptRecordRow(
            record_seq=item.seq,
            unit=item.record.first(UNIT_TAG) or "record",
            languages=cache_encoding.to_json(sorted(languages - {UNDETERMINED})),
        )
        self._rows["concept_record"].append(row)

    def _add_what_naco_compares(self, item: InterpretedRecord) -> None:
        authority = item.authority
        if names_no_vocabulary(item.record, authority):
            self._rows["unnamed_vocabulary"].append(UnnamedVocabularyRow(record_seq=item.seq))
        if authority.vocabulary == NAMES_VOCABULARY and (parent := parent_of(authority.heading)):
            form = matching_form(parent.parts)
            row = ParentHeadingRow(record_seq=item.seq, text=parent.text, matching_form=form)
            self._rows["parent_heading"].append(row)

    def _add_source_file(self, item: InterpretedRecord) -> None:
        """Note where the record is, unless it directly follows the one before."""
        file = item.origin.file
        position = item.origin.position
        if (item.seq, file, position) != self._next_origin:
            row = SourceFileRow(first_seq=item.seq, file=storable_name(file), position=position)
            self._rows["source_file"].append(row)
        self._next_origin = (item.seq + 1, file, position + 1)

    def _add_subfield_codes(self, seq: int, authority: Authority) -> None:
        headings = {_OWN_HEADING: authority.heading}
        headings |= {ref.field: ref.source for ref in authority.references if not ref.outward}
        for field, heading in headings.items():
            if len(heading.parts) > 1:
                codes = subfield_codes(heading.parts)
                row = SubfieldCodesRow(record_seq=seq, field=field, codes=codes)
                self._rows["subfield_codes"].append(row)
        if DIALECTS[authority.dialect].message_terms:
            dialect = RecordDialectRow(record_seq=seq, name=authority.dialect)
            self._rows["record_dialect"].append(dialect)
