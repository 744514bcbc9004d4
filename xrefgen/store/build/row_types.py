"""The rows of the tables in `schema/batch.sql`. Each type is named for its table."""

from msgspec import Struct

# Flags are integers, because sqlite3 binds a bool slowly.


class RecordRow(Struct, frozen=True, kw_only=True):
    record_seq: int
    key: str
    kind: str
    matching_form: str
    vocabulary: str
    status: str
    id: str
    number: str
    organisation: str
    agency: str
    numbering: str
    timestamp: str
    details: str
    language: str
    content_hash: int
    text_hash: int
    fact_fields: str
    notation: str
    untranslated_language: str
    is_protected: int


class AuxiliaryRecordRow(Struct, frozen=True, kw_only=True):
    record_seq: int
    content_hash: int


class ReferenceRow(Struct, frozen=True, kw_only=True):
    record_seq: int
    field: int
    tag: str
    outward: int
    type: str
    relation: str = ""
    details: str = ""
    hidden: str = ""
    traced_key: str = ""
    kind: str = ""
    matching_form: str = ""


class OtherFormRow(Struct, frozen=True, kw_only=True):
    record_seq: int
    matching_form: str
    other_kind: str = ""


class LocalTermRow(Struct, frozen=True, kw_only=True):
    record_seq: int
    row_name: str
    official: str
    is_whole: int


class CitedNumberRow(Struct, frozen=True, kw_only=True):
    record_seq: int
    field: int
    traced_key: str
    number: str
    organisation: str


class RecordNumberRow(Struct, frozen=True, kw_only=True):
    number: str
    organisation: str
    record_seq: int


class MergedRecordRow(Struct, frozen=True, kw_only=True):
    id: str
    number: str
    organisation: str
    successor_number: str
    successor_organisation: str
    record_seq: int


class SourceFileRow(Struct, frozen=True, kw_only=True):
    first_seq: int
    file: str
    position: int


class SubfieldCodesRow(Struct, frozen=True, kw_only=True):
    record_seq: int
    field: int
    codes: str


class RecordDialectRow(Struct, frozen=True, kw_only=True):
    record_seq: int
    name: str


class ConceptRecordRow(Struct, frozen=True, kw_only=True):
    record_seq: int
    unit: str
    languages: str


class UnnamedVocabularyRow(Struct, frozen=True, kw_only=True):
    record_seq: int


class ParentHeadingRow(Struct, frozen=True, kw_only=True):
    record_seq: int
    text: str
    matching_form: str


class JsonRow(Struct, frozen=True, kw_only=True):
    """A row of a table that holds many values of a batch as one JSON text."""

    json: str
