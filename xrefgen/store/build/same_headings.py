"""Give each person or concept one entry, where several records have the same heading.

Before tracings are linked, namesakes get keys of their own and duplicates share one. Then, once it
is known which headings will be listed, each that reads like another gets the words that tell it
apart. Both go into the key, so that they reach every place where the heading is shown.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby
from zlib import crc32

from xrefgen.filing import keys
from xrefgen.filing.conflicts import may_conflict
from xrefgen.filing.keys import Disambiguation, Key
from xrefgen.store import cache_encoding
from xrefgen.store.build.namesakes import Candidate, allows_namesakes, entities
from xrefgen.store.connection import Database, has_rows, select_column, select_rows, select_value
from xrefgen.tracing import codes
from xrefgen.tracing.facts import describe, read_facts

_TABLES_WITH_KEYS = (
    "record",
    "link",
    "heading_use",
    "used_heading",
    "used_or_broader",
    "title_list",
)
_LONGEST_PATH = 12  # broader terms

# From a table that puts records in groups, each by a number in `text_hash`.
_CANDIDATES = """
    SELECT record_seq, key, grouped.text_hash, kind, vocabulary, id, number, organisation,
           language, is_superseded, fact_fields, notation, is_protected, (
               SELECT json_group_array(matching_form)
               FROM traced_broader broader CROSS JOIN reference ON reference.rowid = reference_id
               WHERE broader.record_seq = grouped.record_seq
           ) AS broader_forms
    FROM {table} grouped CROSS JOIN record USING (record_seq)
    ORDER BY grouped.text_hash, record_seq
"""

_BROADER_TERMS = """
    SELECT traced_key, link.key FROM traced_broader broader
    CROSS JOIN reference ON reference.rowid = broader.reference_id
    LEFT JOIN link USING (reference_id)
    WHERE broader.record_seq = ? AND hidden = ''
      AND NOT instr(traced_key, '://')  -- a concept that no file describes
    ORDER BY traced_key, link.key
"""


def separate_namesakes(db: Database, merged_keys: set[Key]) -> None:
    """Give one key to each person or concept that shares a heading with another record.

    The `merged_keys` stay shared, since the library's own terms have made them so.
    """
    db.execute("""
        INSERT INTO same_text (record_seq, text_hash)
        SELECT record_seq, text_hash FROM record
        WHERE status IN ('established', 'node') AND text_hash IN (
            SELECT text_hash FROM record WHERE status IN ('established', 'node')
            GROUP BY text_hash HAVING count(*) > 1
        )
    """)
    _list_broader_terms(db)
    for same_text in _records_by_text(db):
        by_key = defaultdict(list)
        for record, key in zip(same_text, _shared_keys(same_text), strict=True):
            by_key[key].append(record)
        for key, records in by_key.items():
            if key not in merged_keys:
                _separate(db, key, records)


def duplicates(db: Database, first_draft: float) -> Iterator[tuple[Candidate, Candidate]]:
    """Yield each record whose heading NACO cannot tell from another's, with that other.

    Facts or broader terms do not excuse a draft, which is a record from `first_draft` on.
    """
    db.executescript("""
        DELETE FROM same_form;
        INSERT INTO same_form (record_seq, text_hash)
        SELECT record_seq, dense_rank() OVER (ORDER BY matching_form, official, codes)
        FROM record
        LEFT JOIN (  -- headings that the library's own terms have merged are no fault
            SELECT record_seq, min(official) AS official FROM local_term GROUP BY record_seq
        ) USING (record_seq)
        LEFT JOIN (SELECT record_seq, codes FROM subfield_codes WHERE field = -1) USING (record_seq)
        WHERE status = 'established' AND matching_form IN (
            SELECT matching_form FROM record WHERE status = 'established'
            GROUP BY matching_form HAVING count(*) > 1
        );
    """)
    _list_broader_terms(db, of_table="same_form")
    query = "SELECT record_seq FROM same_form WHERE record_seq IN unnamed_vocabulary"
    unnamed = set(select_column(db, query))
    for same_form in _groups(db, "same_form"):
        for records in _compared_together(list(same_form), unnamed):
            yield from _concepts_in_one_place(db, records)
            for entity in entities(records):
                first, *later = sorted(entity.records, key=lambda each: each.record_seq)
                yield from ((record, first) for record in later)
                if entity.is_doubtful:
                    yield first, next(each for each in records if each not in entity.records)
                is_excused = (first.id and first.is_concept) or allows_namesakes(first.vocabulary)
                if first.record_seq >= first_draft and first is not records[0] and not is_excused:
                    yield first, records[0]


def _compared_together(records: list[Candidate], unnamed: set[int]) -> Iterator[list[Candidate]]:
    """Divide records by kind and vocabulary. One that names no vocabulary is among them all."""
    classes = [
        (each.kind, "" if each.record_seq in unnamed else keys.vocabulary_of(each.key))
        for each in records
    ]
    groups = {
        tuple(at for at, other in enumerate(classes) if may_conflict(*own, *other))
        for own in set(classes)
        if own[1] or not any(other[1] and may_conflict(*own, *other) for other in set(classes))
    }
    return ([records[at] for at in group] for group in sorted(groups))


def disambiguate_headings(db: Database, hide_facts: tuple[str, ...], only_used: bool) -> bool:
    """Add to the key of each listed heading that reads like another what tells it apart.

    Return whether two of them have the same broader term, so that others' records may decide that.
    """
    depends_on_others = False
    for same_text in _records_by_text(db):
        current_last = sorted(same_text, key=lambda each: (not each.is_superseded, each.number))
        records = [
            record
            for key, record in sorted({each.key: each for each in current_last}.items())
            if keys.is_established(key) and (not only_used or _is_listed(db, key))
        ]
        if len(records) < 2:
            continue
        choices = [_choices(db, record, hide_facts) for record in records]
        broader = Counter(form for record in records for form in record.broader)
        if max(broader.values(), default=0) > 1:
            depends_on_others = True
            for record, own in zip(records, choices, strict=True):
                own += _paths_down_to(db, record)
        db.executemany(
            "INSERT INTO disambiguated (old_key, new_key) VALUES (?, ?)",
            [
                (record.key, keys.disambiguated(record.key, chosen))
                for record, chosen in zip(records, _choose(choices), strict=True)
                if chosen
            ],
        )
    _mark_untranslated(db)
    if has_rows(db, "disambiguated"):
        for table in _TABLES_WITH_KEYS:
            db.execute(f"""
                UPDATE {table} SET key = (SELECT new_key FROM disambiguated WHERE old_key = key)
                WHERE key IN (SELECT old_key FROM disambiguated)
            """)
    return depends_on_others


def _mark_untranslated(db: Database) -> None:
    query = """
        SELECT key, min(untranslated_language), new_key
        FROM record LEFT JOIN disambiguated ON old_key = key
        WHERE untranslated_language <> '' AND status = 'established' GROUP BY key
    """
    for key, language, new_key in db.execute(query).fetchall():
        chosen = keys.disambiguation_of(new_key or key) or Disambiguation()
        db.execute(
            "INSERT OR REPLACE INTO disambiguated (old_key, new_key) VALUES (?, ?)",
            (key, keys.disambiguated(key, chosen._replace(language=language))),
        )


def _concepts_in_one_place(
    db: Database, records: list[Candidate]
) -> Iterator[tuple[Candidate, Candidate]]:
    """Pair the concepts that only their URIs tell apart, which a reader cannot choose between."""
    first_by_place: dict[object, Candidate] = {}
    for record in records:
        if record.is_concept:
            broader = db.execute(_BROADER_TERMS, (record.record_seq,)).fetchall()
            first = first_by_place.setdefault((record.notation, *broader), record)
            if first.number != record.number:
                yield record, first


def _list_broader_terms(db: Database, of_table: str = "same_text") -> None:
    if has_rows(db, of_table):
        db.execute(f"""
            INSERT OR IGNORE INTO traced_broader (record_seq, reference_id)
            SELECT record_seq, rowid FROM reference
            WHERE relation = 'narrower' AND type = 'see_also'
              AND record_seq IN (SELECT record_seq FROM {of_table})
        """)


def _groups(db: Database, table: str) -> Iterator[Iterator[Candidate]]:
    records = select_rows(db, Candidate, _CANDIDATES.format(table=table))
    return (group for _, group in groupby(records, lambda record: record.text_hash))


def _records_by_text(db: Database) -> Iterator[list[Candidate]]:
    for same_hash in _groups(db, "same_text"):
        by_text = defaultdict(list)
        for record in same_hash:
            by_text[keys.text_of(record.key)].append(record)
        yield from by_text.values()


def _shared_keys(records: list[Candidate]) -> Iterator[Key]:
    """Yield each record's key. One that merely lacks the others' vocabulary takes theirs."""
    named = defaultdict(set)
    for record in records:
        if record.vocabulary and keys.is_established(record.key) and not record.is_concept:
            named[record.kind].add(record.vocabulary)
    for record in records:
        vocabularies = named[record.kind]
        has_name = codes.NAMES_VOCABULARY in vocabularies  # the name file is a part of LCSH
        others = vocabularies - {"lcsh"} if has_name else vocabularies
        if record.is_concept:
            yield record.key
        elif has_name and record.vocabulary == "lcsh":
            yield keys.with_vocabulary(record.key, codes.NAMES_VOCABULARY)
        elif not record.vocabulary and len(others) == 1:
            yield keys.with_vocabulary(record.key, *others)
        else:
            yield record.key


def _separate(db: Database, key: Key, records: list[Candidate]) -> None:
    current = [record for record in records if not record.is_superseded]
    by_name = {min(map(_name_of, entity.records)): entity.records for entity in entities(current)}
    new_keys: dict[str, Key] = {}
    for position, name in enumerate(sorted(by_name) if len(by_name) > 1 else ()):
        own_key = keys.as_namesake(key, name if position else "")
        db.execute("INSERT INTO namesake (key) VALUES (?)", (own_key,))
        new_keys |= {_name_of(record): own_key for record in by_name[name]}
    db.executemany(
        "UPDATE record SET key = :key WHERE record_seq = :seq AND key <> :key",
        [{"key": new_keys.get(_name_of(each), key), "seq": each.record_seq} for each in records],
    )


def _name_of(record: Candidate) -> str:
    """Return what its versions share, or without a 001, what is the same in every run."""
    if record.id:
        return f"{record.number} {record.organisation}"
    return str(crc32(repr((sorted(record.broader), record.notation)).encode()))


def _is_listed(db: Database, key: Key) -> bool:
    return bool(select_value(db, "SELECT 1 FROM used_or_broader WHERE key = ?", (key,)))


def _choices(db: Database, record: Candidate, hide_facts: tuple[str, ...]) -> list[Disambiguation]:
    vocabulary = codes.vocabulary_name(keys.vocabulary_of(record.key))
    description = describe(
        read_facts(
            cache_encoding.decode_fields(record.fact_fields), hide_facts, record.is_protected
        ),
        is_english=not record.language and not allows_namesakes(record.vocabulary),
        has_dates_in_heading=False,
    )
    broader = [
        keys.plain_text_of(traced) for traced, _ in db.execute(_BROADER_TERMS, (record.record_seq,))
    ]
    texts = [vocabulary, description, *broader, record.notation]
    choices = [Disambiguation(text=text) for text in texts if text]
    choices.append(Disambiguation(shows_kind=True))
    if vocabulary:
        choices.append(Disambiguation(text=vocabulary, shows_kind=True))
    return choices


def _paths_down_to(db: Database, record: Candidate) -> Iterator[Disambiguation]:
    """Yield ever longer paths through its first broader term: "Parts", then "Boats > Parts"."""
    path: list[str] = []
    seq = record.record_seq
    while len(path) < _LONGEST_PATH and (broader := db.execute(_BROADER_TERMS, (seq,)).fetchone()):
        traced, linked = broader
        path.insert(0, keys.plain_text_of(traced))
        yield Disambiguation(text=keys.PATH_SEPARATOR.join(path))
        seq = select_value(db, "SELECT min(record_seq) FROM record WHERE key = ?", (linked,))


def _choose(choices: list[list[Disambiguation]]) -> list[Disambiguation | None]:
    """Take for each heading the first words that no other has.

    If only one has none, it needs none. Several are numbered, since nothing else is known of them.
    """
    uses = Counter(choice for own in choices for choice in set(own))
    chosen = [next((choice for choice in own if uses[choice] == 1), None) for own in choices]
    alike = [position for position, choice in enumerate(chosen) if choice is None]
    for number, position in enumerate(alike if len(alike) > 1 else (), 1):
        chosen[position] = Disambiguation(text=f"{number}/{len(alike)}")
    return chosen
