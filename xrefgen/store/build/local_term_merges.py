"""Give one entry to the headings that a library's own terms make the same.

Most have one key already. But a term is typed as plain text, so it may differ from an established
heading, or from the same term in another row, in case, punctuation or subfields.
"""

from collections import Counter, defaultdict

from msgspec import Struct

from xrefgen.filing.keys import Key
from xrefgen.store.build.linking import add_sql_functions
from xrefgen.store.connection import Database, select_rows

_RECORDS_LIKE_A_REPLACED_HEADING = """
    WITH replaced AS (SELECT DISTINCT record_seq, official FROM local_term)
    SELECT record_seq, key, text_hash, kind, vocabulary, written_form(matching_form) AS form,
           coalesce(official, text_of(key)) AS official,
           coalesce(official <> text_of(key), 0) AS is_replaced
    FROM record LEFT JOIN replaced USING (record_seq)
    WHERE status = 'established' AND NOT is_superseded AND written_form(matching_form) IN (
        SELECT written_form(matching_form) FROM replaced JOIN record USING (record_seq)
    )
"""


class _Record(Struct, frozen=True, kw_only=True):
    record_seq: int
    key: Key
    text_hash: int
    kind: str
    vocabulary: str
    form: str
    official: str
    is_replaced: bool


def merge_headings(db: Database) -> set[Key]:
    """Give one key to each set of records that share a term, and return those keys."""
    add_sql_functions(db)
    by_term = defaultdict(list)
    for record in select_rows(db, _Record, _RECORDS_LIKE_A_REPLACED_HEADING):
        by_term[record.form, record.kind, record.vocabulary].append(record)
    shared_keys = set()
    for records in by_term.values():
        if len(records) < 2 or _may_be_namesakes(records):
            continue
        # An established heading keeps its own spelling.
        first = min(records, key=lambda record: (record.is_replaced, record.key))
        db.executemany(
            "UPDATE record SET key = ?, text_hash = ? WHERE record_seq = ?",
            [(first.key, first.text_hash, each.record_seq) for each in records if each.is_replaced],
        )
        shared_keys.add(first.key)
    return shared_keys


def _may_be_namesakes(records: list[_Record]) -> bool:
    """Say whether two persons had one heading already, so that a term cannot say which is meant."""
    officials = Counter(record.official for record in records if record.kind == "person")
    return any(count > 1 for count in officials.values())
