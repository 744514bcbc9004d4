"""Fill the tables by which an entry is looked up or searched for."""

from collections import Counter
from collections.abc import Iterable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

from msgspec import Struct

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.report import Report
from xrefgen.search.number_queries import class_number_forms
from xrefgen.search.terms import (
    ACRONYM_MARK,
    FIRST_WORD_MARK,
    KINDS_WITH_ACRONYMS,
    LONGEST_RANKED,
    acronyms,
    index_terms,
    search_key,
    short_forms,
)
from xrefgen.store import cache_encoding
from xrefgen.store.build.batch_rows import import_batch_file, write_batch_file
from xrefgen.store.build.row_types import JsonRow
from xrefgen.store.connection import (
    Database,
    open_read_only,
    select_column,
    select_rows,
    work_folder,
)
from xrefgen.store.index_types import RecordSummary
from xrefgen.store.read.entry_lookup import (
    class_lookup,
    number_lookup,
    other_access_points,
    page_lookup,
)
from xrefgen.store.read.index_reader import SECTION_ROWS, VOCABULARY_COUNT, Store
from xrefgen.workers import ordered_map

_SORT_SEARCH_DATA = """
    -- FTS5 is many times faster to fill if the rows come in order, and to search if it has few
    -- segments, which it has if it may hold much before it writes.
    INSERT INTO access_point (access_point, rank) VALUES ('hashsize', 50000000);
    INSERT INTO access_point (rowid, terms) SELECT id, terms FROM unsorted_access_point ORDER BY id;

    INSERT INTO lookup_key (value)
    SELECT each.value FROM unsorted_lookup_keys batch, json_each(batch.json) each
    ORDER BY each.value;

    INSERT INTO search_word (word, reversed)
    SELECT word.value, backwards(word.value)
    FROM unsorted_words batch, json_each(batch.json) word
    GROUP BY word.value;
"""


class EntryRow(Struct, frozen=True, kw_only=True):
    number: int
    key: Key
    item_kinds: int
    record_items: str | None
    reference_items: str | None


class _AccessPointRow(Struct, frozen=True, kw_only=True):
    id: int
    terms: str


class SearchData(NamedTuple):
    lookup_keys: set[int]
    terms_by_access_point: dict[int, str]
    counts: Counter[str]

    def words(self) -> list[str]:
        terms = dict.fromkeys(" ".join(self.terms_by_access_point.values()).split())
        return [term for term in terms if term[0] != FIRST_WORD_MARK]


def fill_search_tables(store: Store, jobs: int, report: Report) -> None:
    """Build the look-up and full-text tables, and count the entries, since it reads them all."""
    report.progress("Indexing words", 0, None, "")
    db = store.db
    db.commit()
    counts: Counter[str] = Counter()
    write_section = partial(_write_section, store.location.path, work_folder(db))
    first_numbers = range(1, store.size() + 1, SECTION_ROWS)
    for batch_file, section_counts in ordered_map(write_section, first_numbers, jobs):
        import_batch_file(db, batch_file)
        counts += section_counts
    withdrawn_keys = list(select_column(db, "SELECT DISTINCT key FROM withdrawn_heading"))
    for start in range(0, len(withdrawn_keys), SECTION_ROWS):
        data = withdrawn_search_data(db, withdrawn_keys[start : start + SECTION_ROWS])
        import_batch_file(db, _write_search_data(work_folder(db), data))
    db.create_function("backwards", 1, _backwards, deterministic=True)
    db.executescript(_SORT_SEARCH_DATA)
    store.known_counts = counts


def count_languages(db: Database, records: Database, sign: int = 1) -> None:
    """Add to an index's counts of languages those of a work database's records, or subtract."""
    query = """
        SELECT vocabulary, language, count(*) FROM record WHERE status <> 'deleted'
        GROUP BY vocabulary = 'gnd', language
    """
    for vocabulary, stated, count in records.execute(query).fetchall():
        language = stated or ("ger" if vocabulary == "gnd" else "eng")
        db.execute(
            """
            INSERT INTO search_language (language, records) VALUES (:language, :count)
            ON CONFLICT (language) DO UPDATE SET records = records + :count
            """,
            {"language": language, "count": sign * count},
        )
    db.execute("DELETE FROM search_language WHERE records = 0")


def withdrawn_search_data(db: Database, withdrawn_keys: list[str]) -> SearchData:
    query = f"""
        SELECT number + {cache_encoding.WITHDRAWN_OFFSET} AS number, key,
               {cache_encoding.LISTING} AS item_kinds, record_items, NULL AS reference_items
        FROM withdrawn_heading WHERE key IN (SELECT value FROM json_each(?))
    """
    return search_data_for(
        select_rows(db, EntryRow, query, (cache_encoding.to_json(withdrawn_keys),))
    )


def search_data_for(rows: Iterable[EntryRow]) -> SearchData:
    lookup_keys: set[int] = set()
    terms_by_id: dict[int, str] = {}
    entries = references = 0
    established: Counter[str] = Counter()  # by vocabulary
    for row in rows:
        records = (
            cache_encoding.decode_records(row.record_items, with_details=True)
            if row.record_items
            else []
        )
        if not row.item_kinds:  # the catalogue does not use it, but its address has a notice
            pages = (page_lookup(record.page_digest(row.key)) for record in records)
            lookup_keys.update(cache_encoding.lookup_key(page, row.number) for page in pages)
            continue
        lookups = _record_lookups(row.key, records) if records else []
        has_acronyms = keys.kind_of(row.key) in KINDS_WITH_ACRONYMS
        for position, text in enumerate(_access_points(row, records)):
            form = search_key(text)
            lookups.append(form or text)
            lookups += short_forms(text)
            length = min(len(form), LONGEST_RANKED)
            id = cache_encoding.encode_access_point_id(
                length, row.number, is_other_form=position > 0
            )
            terms = index_terms(text, form)
            if has_acronyms:
                terms += "".join(f" {ACRONYM_MARK}{acronym}" for acronym in acronyms(text))
            terms_by_id[id] = f"{terms_by_id[id]} {terms}" if id in terms_by_id else terms
        for lookup in lookups:
            lookup_keys.add(cache_encoding.lookup_key(lookup, row.number))
        entries += 1
        if records and keys.is_established(row.key):
            established[records[0].vocabulary] += 1
        references += cache_encoding.count_references(
            row.reference_items, cache_encoding.EVERY_KIND
        )
    counts = Counter(entries=entries, established=established.total(), references=references)
    counts.update({VOCABULARY_COUNT + code: count for code, count in established.items()})
    return SearchData(lookup_keys=lookup_keys, terms_by_access_point=terms_by_id, counts=counts)


def exchange_search_data(db: Database, old: SearchData, new: SearchData) -> None:
    """Make entries searchable by what they now are, and no longer by what they were."""
    db.executemany(
        "DELETE FROM lookup_key WHERE value = ?",
        [(value,) for value in sorted(old.lookup_keys - new.lookup_keys)],
    )
    db.executemany(
        "INSERT INTO lookup_key (value) VALUES (?)",
        [(value,) for value in sorted(new.lookup_keys - old.lookup_keys)],
    )
    old_terms = old.terms_by_access_point.items()
    new_terms = new.terms_by_access_point.items()
    db.executemany(
        "INSERT INTO access_point (access_point, rowid, terms) VALUES ('delete', ?, ?)",
        sorted(old_terms - new_terms),
    )
    db.executemany(
        "INSERT INTO access_point (rowid, terms) VALUES (?, ?)", sorted(new_terms - old_terms)
    )
    db.executemany(
        "INSERT OR IGNORE INTO search_word (word, reversed) VALUES (?, ?)",
        [(word, _backwards(word)) for word in new.words()],
    )


def _backwards(word: str) -> str:
    return word[::-1]


def _write_section(index: Path, folder: Path, first_number: int) -> tuple[Path, Counter[str]]:
    query = """
        SELECT number, key, item_kinds, record_items, reference_items FROM entry
        WHERE number BETWEEN ? AND ?
    """
    with closing(open_read_only(index)) as db:
        rows = db.execute(query, (first_number, first_number + SECTION_ROWS - 1))
        data = search_data_for(
            # Not by `select_rows`, which is slower, since this reads every entry.
            EntryRow(
                number=number,
                key=key,
                item_kinds=item_kinds,
                record_items=records,
                reference_items=references,
            )
            for number, key, item_kinds, records, references in rows
        )
    return _write_search_data(folder, data), data.counts


def _write_search_data(folder: Path, data: SearchData) -> Path:
    rows_by_table: dict[str, list[Struct]] = {
        "unsorted_lookup_keys": [JsonRow(json=cache_encoding.to_json(list(data.lookup_keys)))],
        "unsorted_words": [JsonRow(json=cache_encoding.to_json(data.words()))],
        "unsorted_access_point": [
            _AccessPointRow(id=id, terms=terms) for id, terms in data.terms_by_access_point.items()
        ],
    }
    return write_batch_file(folder, rows_by_table)


def _record_lookups(key: Key, records: list[RecordSummary]) -> list[str]:
    lookups = []
    for record in records:
        lookups.append(page_lookup(record.page_digest(key)))
        lookups += [number_lookup(number) for number, _ in record.searched_numbers if number]
        if record.details.class_numbers:
            lookups += map(class_lookup, class_number_forms(record.details.class_numbers))
    return lookups


def _access_points(row: EntryRow, records: list[RecordSummary]) -> list[str]:
    """List the entry's heading, and then the other texts that lead to it."""
    heading = keys.text_of(row.key)
    if not records and row.item_kinds == cache_encoding.LISTING:  # `Entry.is_only_in_notes`
        return []
    if cache_encoding.may_have_complex_reference(row.reference_items):
        references = cache_encoding.decode_references(
            row.reference_items, cache_encoding.EVERY_KIND
        )
        return [heading, *other_access_points(references, records)]
    return [heading, *other_access_points([], records)] if records else [heading]
