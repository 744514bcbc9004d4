"""Keep apart the established headings that have the same text.

Namesakes get entries of their own before tracings are linked. Then, once it is known which headings
will be listed, each that reads like another gets the words that tell it apart. Both go into the
key, so that they reach every place where the heading is shown.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby

from msgspec import Struct

from xrefgen.filing import keys
from xrefgen.filing.keys import Disambiguation, Key
from xrefgen.store import cache_encoding
from xrefgen.store.connection import Database, has_rows, select_rows
from xrefgen.tracing import codes
from xrefgen.tracing.dialects import DIALECTS
from xrefgen.tracing.facts import describe, read_facts

_TABLES_WITH_KEYS = ("record", "link", "heading_use", "used_heading", "used_or_broader")
_VOCABULARIES_WITH_NAMESAKES = {
    dialect.vocabulary for dialect in DIALECTS.values() if dialect.allows_namesakes
}


class _Record(Struct, frozen=True, kw_only=True):
    record_seq: int
    key: Key
    text_hash: int
    kind: str
    vocabulary: str
    id: str
    number: str
    organisation: str
    language: str
    is_superseded: bool
    fact_fields: str
    is_protected: bool

    @property
    def full_number(self) -> str:
        return f"{self.number} {self.organisation}"


def separate_namesakes(db: Database, merged_keys: set[Key]) -> None:
    """Give a key of its own to each person or family who shares a heading with another.

    The `merged_keys` stay shared, since the library's own terms have made them so.
    """
    db.execute("""
        INSERT INTO same_text (record_seq, text_hash)
        SELECT record_seq, text_hash FROM record
        WHERE status = 'established' AND text_hash IN (
            SELECT text_hash FROM record WHERE status = 'established'
            GROUP BY text_hash HAVING count(*) > 1
        )
    """)
    for same_text in _records_by_text(db):
        by_key = defaultdict(list)
        for record in same_text:
            if record.kind == "person" and record.id and record.key not in merged_keys:
                by_key[record.key].append(record)
        for key, records in by_key.items():
            _separate(db, key, records)


def are_namesakes(
    key: Key, vocabulary: str, fact_fields: str, other_key: Key, other_fact_fields: str
) -> bool:
    """Say whether two headings that NACO cannot tell apart are shown to be of two persons.

    A record without facts has an entry of its own too, but it may well be a duplicate.
    """
    if key == other_key or keys.kind_of(key) != "person":
        return False
    if vocabulary in _VOCABULARIES_WITH_NAMESAKES:
        return True
    own = set(read_facts(cache_encoding.decode_fields(fact_fields)))
    other = set(read_facts(cache_encoding.decode_fields(other_fact_fields)))
    return bool(own and other and own != other)


def disambiguate_headings(db: Database, hide_facts: tuple[str, ...], only_used: bool) -> None:
    """Add to the key of each listed heading that reads like another what tells it apart."""
    if only_used:
        db.execute("""
            DELETE FROM same_text
            WHERE (SELECT key FROM record WHERE record_seq = same_text.record_seq)
                NOT IN used_or_broader
        """)
    for same_text in _records_by_text(db):
        current_last = sorted(same_text, key=lambda each: (not each.is_superseded, each.number))
        record_by_key = {record.key: record for record in current_last}
        if len(record_by_key) > 1:
            chosen = _choose_disambiguations(list(record_by_key.values()), hide_facts)
            db.executemany(
                "INSERT INTO disambiguated (old_key, new_key) VALUES (?, ?)",
                [(key, keys.disambiguated(key, chosen[key])) for key in record_by_key],
            )
    if has_rows(db, "disambiguated"):
        for table in _TABLES_WITH_KEYS:
            db.execute(f"""
                UPDATE {table} SET key = (SELECT new_key FROM disambiguated WHERE old_key = key)
                WHERE key IN (SELECT old_key FROM disambiguated)
            """)


def _separate(db: Database, key: Key, records: list[_Record]) -> None:
    numbers_by_person = defaultdict(set)
    for record in records:
        if not record.is_superseded:
            numbers_by_person[_person_identity(record)].add(record.full_number)
    if len(numbers_by_person) < 2:
        return
    for position, numbers in enumerate(sorted(numbers_by_person.values(), key=min)):
        own_key = keys.as_namesake(key, min(numbers) if position else "")
        db.execute("INSERT INTO namesake (key, shared_key) VALUES (?, ?)", (own_key, key))
        db.executemany(
            "UPDATE record SET key = ? WHERE record_seq = ?",
            [(own_key, each.record_seq) for each in records if each.full_number in numbers],
        )


def _person_identity(record: _Record) -> object:
    """Return a value that two records with one heading share if they are about one person."""
    if record.vocabulary in _VOCABULARIES_WITH_NAMESAKES:
        return record.full_number
    return frozenset(read_facts(cache_encoding.decode_fields(record.fact_fields)))


def _choose_disambiguations(
    records: list[_Record], hide_facts: tuple[str, ...]
) -> dict[Key, Disambiguation]:
    """Take for each heading the first that no other has: vocabulary, description, kind, number."""
    choices = {record.key: _choices(record, hide_facts) for record in records}
    uses = Counter(choice for own in choices.values() for choice in own)
    return {
        key: next((choice for choice in own if uses[choice] == 1), own[-1])
        for key, own in choices.items()
    }


def _choices(record: _Record, hide_facts: tuple[str, ...]) -> list[Disambiguation]:
    vocabulary = codes.vocabulary_name(record.vocabulary)
    description = describe(
        read_facts(
            cache_encoding.decode_fields(record.fact_fields), hide_facts, record.is_protected
        ),
        is_english=not record.language and record.vocabulary not in _VOCABULARIES_WITH_NAMESAKES,
        has_dates_in_heading=False,
    )
    choices = [Disambiguation(text=text) for text in (vocabulary, description) if text]
    choices.append(Disambiguation(shows_kind=True))
    if vocabulary:
        choices.append(Disambiguation(text=vocabulary, shows_kind=True))
    # Two agencies may both have a record 1, and a typed record may have no number.
    for last_resort in (record.id, f"{record.organisation} {record.id}".strip(), record.vocabulary):
        if last_resort:
            choices.append(Disambiguation(text=", ".join(filter(None, [description, last_resort]))))
    return list(dict.fromkeys(choices))


def _records_by_text(db: Database) -> Iterator[list[_Record]]:
    query = """
        SELECT record_seq, key, same_text.text_hash, kind, vocabulary, id, number, organisation,
               language, is_superseded, fact_fields, is_protected
        FROM same_text CROSS JOIN record USING (record_seq)
        ORDER BY same_text.text_hash, record_seq
    """
    for _, same_hash in groupby(select_rows(db, _Record, query), lambda record: record.text_hash):
        by_text = defaultdict(list)
        for record in same_hash:
            by_text[keys.text_of(record.key)].append(record)
        yield from by_text.values()
