"""Put each title under its headings, for the index of a collection.

A heading goes to the record that has all of it. Otherwise it keeps the form of the record that has
its start, if one does, and gets a row in `record` of its own. From there on it is like any other.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import count, groupby, islice, takewhile
from typing import NamedTuple

from msgspec import Struct, json, structs

from xrefgen.filing import keys
from xrefgen.filing.catalogue_headings import HeadingUse, may_use_vocabulary
from xrefgen.filing.filing_order import Filing, is_work, main_heading_forms
from xrefgen.filing.keys import NO_KEY, Key
from xrefgen.filing.normalise import BOUNDARY, naco_words
from xrefgen.reading.record import Subfield
from xrefgen.reading.thesauri.languages import UNDETERMINED
from xrefgen.settings import LocalTerm
from xrefgen.store import cache_encoding
from xrefgen.store.connection import Database, insert_rows, select_column, select_value
from xrefgen.store.index_types import IN_CATALOGUE, ListedTitle
from xrefgen.tracing.catalogue_titles import Title, without_final_mark
from xrefgen.tracing.codes import NAME_KINDS, SUBDIVISION_CODES
from xrefgen.tracing.complex_references import is_list, with_headings
from xrefgen.tracing.heading_details import HeadingDetails
from xrefgen.tracing.headings import display_text
from xrefgen.tracing.local_terms import replacer_for
from xrefgen.tracing.models import SUBDIVISION, Heading
from xrefgen.tracing.text_cleaning import without_marks

_ROWS_AT_A_TIME = 5000
_LISTED_UNDER_THEIR_HEADING = {*SUBDIVISION_CODES, "t"}  # subdivisions and works
_WRITTEN_FORM = f"replace(replace({{}}.matching_form, '{BOUNDARY}', ' '), ',', '')"

_HEADINGS_WITH_MATCHES = """
    SELECT title_seq, role, is_author, kind, vocabulary, parts, (
        SELECT json_group_array(json_array(key, matching_form)) FROM heading_use found
        WHERE found.title_seq = heading.title_seq AND found.field = heading.field
    )
    FROM title_heading heading WHERE role <> '' OR is_author
"""

# A catalogue may code a heading otherwise than its record, or have had it in an earlier form.
_FIND_SAME_WORDS = f"""
    INSERT INTO same_words (written_form, key, is_used)
    SELECT DISTINCT {_WRITTEN_FORM.format("record")}, key, key IN (SELECT key FROM used_heading)
    FROM record
    WHERE status = 'established' AND key NOT IN (SELECT key FROM namesake)
      AND {_WRITTEN_FORM.format("record")} IN (SELECT written_form FROM unplaced_heading);
    CREATE INDEX work.same_words_form ON same_words (written_form);
"""

_ADD_RECORD = f"""
    INSERT INTO record (
        record_seq, key, kind, matching_form, details, status, organisation,
        vocabulary, id, number, language, untranslated_language
    )
    VALUES (?, ?, ?, ?, ?, 'established', '{IN_CATALOGUE}', '', '', '', '', '')
"""

_LINK_TO_NEW_RECORDS = f"""
    CREATE INDEX work.record_in_use ON record (matching_form) WHERE organisation = '{IN_CATALOGUE}';
    INSERT OR IGNORE INTO link (reference_id, key)
    SELECT ref.rowid, new.key
    FROM reference ref CROSS JOIN record new
    WHERE new.organisation = '{IN_CATALOGUE}' AND new.matching_form = {_WRITTEN_FORM.format("ref")}
      AND ref.matching_form <> '' AND ref.kind IN ('', new.kind)
      AND (instr(ref.traced_key, '{SUBDIVISION}') > 0) = (instr(new.key, '{SUBDIVISION}') > 0)
    ORDER BY ref.rowid, new.key;
"""

_TITLES_IN_ORDER = """
    SELECT placed.key, coalesce(author.key, ''), placed.title_seq,
           id, system_id, text, date, call_number, placed.role
    FROM (SELECT DISTINCT key, role, title_seq FROM placed_title WHERE role <> '') placed
    CROSS JOIN shown_title USING (title_seq)
    LEFT JOIN placed_title author ON author.title_seq = placed.title_seq AND author.is_author
    ORDER BY placed.key, placed.role = 'about', filing_form, author.key, date, id, call_number, text
"""

# `used_or_broader` has meanwhile held the main headings, which lead on to their subdivisions.
_KEEP_HEADINGS_WITH_TITLES = """
    DELETE FROM used_heading WHERE key NOT IN used_or_broader
        AND key NOT IN (SELECT key FROM title_list);
    UPDATE used_heading SET title_count = 0;
    INSERT INTO used_heading (key, title_count) SELECT key, titles FROM title_list WHERE 1
    ON CONFLICT (key) DO UPDATE SET title_count = excluded.title_count;
    DELETE FROM used_or_broader;
    DELETE FROM title_heading;
    DELETE FROM unplaced_heading;
    DELETE FROM placed_title;
"""

_MENTIONS = """
    SELECT note.rowid, note.details, mention.rowid, coalesce(link.key, mention.traced_key)
    FROM reference mention
    JOIN reference note USING (record_seq, field)
    LEFT JOIN link ON link.reference_id = mention.rowid
    WHERE mention.kind = '' AND mention.type = 'mention'
      AND note.kind = '' AND note.type IN ('see', 'see_also') AND note.hidden = ''
      AND mention.record_seq IN (SELECT record_seq FROM record WHERE status <> 'deleted')
    ORDER BY note.rowid, mention.rowid
"""

_Parts = tuple[Subfield, ...]
_decode_parts = json.Decoder(_Parts).decode
_decode_matches = json.Decoder(list[tuple[Key, str]]).decode


class _TitleRow(Struct, frozen=True, kw_only=True):
    title_seq: int
    id: str
    system_id: str
    text: str
    date: str
    call_number: str
    filing_form: str


class _TitleHeadingRow(Struct, frozen=True, kw_only=True):
    title_seq: int
    field: int
    role: str
    is_author: int
    kind: str
    vocabulary: str
    parts: str


class _Unplaced(Struct, frozen=True):
    title_seq: int
    role: str
    is_author: int
    kind: str
    vocabulary: str
    start_key: Key
    parts: str
    form: str
    written_form: str


class _Placed(Struct, frozen=True):
    key: Key
    role: str
    is_author: int
    title_seq: int


class _Spelling(NamedTuple):
    """One way in which the catalogue ends a heading, or the start of a longer one."""

    shorter_form: str  # of the heading without this subdivision, or ""
    start_key: Key  # or else of the record that has its first subfields
    parts: _Parts
    kind: str


def title_row(title_seq: int, id: str, title: Title, filing: Filing) -> Struct:
    return _TitleRow(
        title_seq=title_seq,
        id=id,
        system_id=title.system_id,
        text=without_marks(title.text),
        date=title.date,
        call_number=title.call_number,
        filing_form=filing.title_form(title.text),
    )


def title_heading_row(title_seq: int, field: int, use: HeadingUse, structure: str | None) -> Struct:
    role = "about" if use.structure == "subject" else "by"
    return _TitleHeadingRow(
        title_seq=title_seq,
        field=field,
        role=role if structure in (None, use.structure) else "",
        is_author=int(use.is_author),
        kind=use.heading.kind,
        vocabulary=use.vocabulary,
        parts=cache_encoding.to_json(_punctuated(use.heading)),
    )


def place_titles(db: Database, filing: Filing, terms: tuple[LocalTerm, ...]) -> None:
    """Fill `title_list`, and leave in `used_heading` what has titles or leads on to some.

    `find_used_headings` must have run.
    """
    _insert_in_runs(db, _match_with_records(db, terms))
    db.executescript(_FIND_SAME_WORDS)
    _insert_in_runs(db, _place_the_rest(db, filing))
    db.executescript(_LINK_TO_NEW_RECORDS)
    db.execute("CREATE INDEX work.placed_author ON placed_title (title_seq) WHERE is_author")
    db.executemany("INSERT INTO title_list (key, titles, items) VALUES (?, ?, ?)", _title_lists(db))
    db.executescript(_KEEP_HEADINGS_WITH_TITLES)
    _shorten_complex_references(db)


def _shorten_complex_references(db: Database) -> None:
    """Take out of each list of headings those that lead to no title. Prose is left as it is."""
    mentions = db.execute(_MENTIONS).fetchall()
    listed: set[str] = set()
    for key in select_column(db, "SELECT key FROM used_heading") if mentions else ():
        form = _form_of(keys.text_of(key))
        listed |= {form, form.partition(SUBDIVISION)[0]}

    def leads_to_titles(key: Key) -> bool:
        text = keys.text_of(key)
        author, _, _ = text.rpartition(". ")  # if it is a work, which stands under its author
        return _form_of(text) in listed or _form_of(author) in listed

    for (note, encoded), group in groupby(mentions, lambda row: row[:2]):
        is_used = {mention: leads_to_titles(key) for _, _, mention, key in group}
        details = cache_encoding.decode_reference_details(encoded)
        if all(is_used.values()) or not is_list(details.parts):
            continue
        unused = [(mention,) for mention, used in is_used.items() if not used]
        db.executemany("DELETE FROM reference WHERE rowid = ?", unused)
        if any(is_used.values()):
            parts = with_headings(details.parts, list(is_used.values()))
            encoded = cache_encoding.encode_reference_details(structs.replace(details, parts=parts))
            db.execute("UPDATE reference SET details = ? WHERE rowid = ?", (encoded, note))
        else:
            db.execute("DELETE FROM reference WHERE rowid = ?", (note,))


def _insert_in_runs(db: Database, rows: Iterator[_Placed | _Unplaced]) -> None:
    while run := list(islice(rows, _ROWS_AT_A_TIME)):
        insert_rows(db, "placed_title", [row for row in run if isinstance(row, _Placed)])
        insert_rows(db, "unplaced_heading", [row for row in run if isinstance(row, _Unplaced)])


def _punctuated(heading: Heading) -> list[Subfield]:
    """Return a heading's subfields with the punctuation of an authority record, and not a field."""
    parts: list[Subfield] = []
    codes_after = [code for code, _ in heading.parts[1:]] + ["x"]
    for (code, value), next_code in zip(heading.parts, codes_after, strict=True):
        if code == "t" or (heading.kind == "title" and not parts):  # it may have lost its article
            value = value[0].upper() + value[1:]
        if next_code in SUBDIVISION_CODES:
            value = without_final_mark(value) or value
        elif next_code == "t":
            value = _before_title(value)
        parts.append((code, value))
    return parts


def _before_title(name: str) -> str:
    name = name.rstrip(", ")
    return name if name.endswith((".", "-", "?", "!")) else name + "."


def _form_of(text: str) -> str:
    """Return what is the same in headings that read alike, however their subfields are coded."""
    return SUBDIVISION.join([naco_words(part) or part for part in text.split(SUBDIVISION)])


def _continued_text(start: str, parts: _Parts) -> str:
    if not (start and parts):
        return start or display_text(parts)
    if parts[0][0] not in SUBDIVISION_CODES and not parts[0][1].startswith("("):
        start = _before_title(start)
    return display_text([("a", start), *parts])


def _match_with_records(
    db: Database, terms: tuple[LocalTerm, ...]
) -> Iterator[_Placed | _Unplaced]:
    for title_seq, role, is_author, kind, vocabulary, encoded, matches in db.execute(
        _HEADINGS_WITH_MATCHES
    ):
        rest = parts = _decode_parts(encoded)
        start_key = NO_KEY
        for length, key in _records_by_length(parts, _decode_matches(matches)):
            start_key, rest = key, parts[length:]
            if not rest:
                yield _Placed(key, role, is_author, title_seq)
            elif rest[0][0] not in _LISTED_UNDER_THEIR_HEADING:
                yield _Placed(key, role, 0, title_seq)  # a translation, or one of its meetings
            elif role:
                db.execute("INSERT OR IGNORE INTO used_or_broader (key) VALUES (?)", (key,))
        if rest:
            rest = _in_own_terms(rest, terms, is_whole=not start_key) if terms else rest
            form = _form_of(_continued_text(start_key and keys.text_of(start_key), rest))
            yield _Unplaced(
                *(title_seq, role, is_author, kind, vocabulary, start_key),
                parts=cache_encoding.to_json(rest),
                form=form,
                written_form=form.replace(SUBDIVISION, " "),
            )


def _in_own_terms(parts: _Parts, terms: tuple[LocalTerm, ...], is_whole: bool) -> _Parts:
    """Put the library's terms in what no record has: each subdivision, and any main heading."""
    replace = replacer_for(terms).replace_text
    main = tuple(takewhile(lambda part: part[0] not in SUBDIVISION_CODES, parts))
    subdivisions = [(code, replace(value)) for code, value in parts[len(main) :]]
    if is_whole and (text := display_text(main)) != replace(text):
        main = (("a", replace(text)),)
    return (*main, *subdivisions)


def _records_by_length(parts: _Parts, matches: list[tuple[Key, str]]) -> list[tuple[int, Key]]:
    """List the records that have a heading's first subfields, each after the number that it has.

    Of namesakes none is taken, since the title may be the other's.
    """
    keys_by_length = defaultdict(set)
    for key, form in matches:
        if keys.is_established(key) and not keys.kind_of(key).endswith("subdivision"):
            length = form.count(BOUNDARY) + 1 if form else _cited_length(parts, key)
            keys_by_length[length].add(key)
    return [
        (length, min(found))
        for length, found in sorted(keys_by_length.items())
        if length and (len(found) == 1 or not any(map(keys.is_namesake, found)))
    ]


def _cited_length(parts: _Parts, key: Key) -> int:
    """Return how many subfields a $0 stands for, or 0 if it is the number of a subdivision."""
    cited = _form_of(keys.text_of(key))
    main, *subdivisions = _form_of(display_text(parts)).split(SUBDIVISION)
    if cited != main and cited in subdivisions:
        return 0
    ends = [at for at, (code, _) in enumerate(parts) if at and code in SUBDIVISION_CODES]
    if not is_work(keys.filing_form(key)):
        ends[:0] = [at for at, (code, _) in enumerate(parts) if at and code == "t"]
    return next(iter(ends[cited.count(SUBDIVISION) :]), len(parts))


def _place_the_rest(db: Database, filing: Filing) -> Iterator[_Placed]:
    last_seq = """
        SELECT max(record_seq) FROM (
            SELECT max(record_seq) AS record_seq FROM record
            UNION SELECT max(record_seq) FROM superseded
        )
    """
    seqs = count((select_value(db, last_seq) or 0) + 1)
    query = f"SELECT {', '.join(_Unplaced.__struct_fields__)} FROM unplaced_heading ORDER BY form"
    every_row = (_Unplaced(*row) for row in db.execute(query))
    for _, group in groupby(every_row, lambda row: row.form.partition(SUBDIVISION)[0]):
        with_main_heading = list(group)
        spellings = _commonest_spellings(with_main_heading)
        for form, same_form in groupby(with_main_heading, lambda row: row.form):
            rows = list(same_form)
            key = _record_with_same_words(db, rows)
            if not key:
                key = _new_key(form, spellings, filing)
                if roles := {row.role for row in rows} - {""}:
                    values = (keys.kind_of(key), rows[0].written_form, _details(key, roles))
                    db.execute(_ADD_RECORD, (next(seqs), key, *values))
            yield from (_Placed(key, row.role, row.is_author, row.title_seq) for row in rows)


def _record_with_same_words(db: Database, rows: list[_Unplaced]) -> Key:
    """Return a record that the rows may use, or one that is listed and would read the same."""
    query = "SELECT key, is_used FROM same_words WHERE written_form = ? ORDER BY NOT is_used, key"
    for key, is_used in db.execute(query, (rows[0].written_form,)):
        may_be_used = is_used or any(
            row.kind == keys.kind_of(key)
            and may_use_vocabulary(row.vocabulary, keys.vocabulary_of(key))
            for row in rows
        )
        if may_be_used and _form_of(keys.text_of(key)) == rows[0].form:
            return Key(key)
    return NO_KEY


def _commonest_spellings(rows: Iterable[_Unplaced]) -> dict[str, _Spelling]:
    """Choose a spelling for each heading and each start of one, so subdivisions file together."""
    votes: dict[str, Counter[_Spelling]] = defaultdict(Counter)
    alike = Counter((row.form, row.start_key, row.parts, row.kind) for row in rows)
    for (form, start_key, encoded, kind), times in alike.items():
        pieces: list[list[Subfield]] = [[]]
        for part in _decode_parts(encoded):
            if part[0] in SUBDIVISION_CODES and (start_key or pieces[0]):
                pieces.append([])
            pieces[-1].append(part)
        shorter = ""
        for later in reversed(range(len(pieces))):
            own = form.rsplit(SUBDIVISION, later)[0]
            parts = tuple(pieces[-1 - later])
            votes[own][_Spelling(shorter, NO_KEY if shorter else start_key, parts, kind)] += times
            shorter = own
    return {
        form: min(counts, key=lambda each: (not each.start_key, -counts[each], each))
        for form, counts in votes.items()
    }


def _new_key(form: str, spellings: dict[str, _Spelling], filing: Filing) -> Key:
    shorter, start, parts, kind = spellings[form]
    if shorter:
        start = _new_key(shorter, spellings, filing)
    if not start:
        heading = Heading(kind=kind, text=display_text(parts), parts=parts)
        return keys.without_vocabulary(filing.form(heading), heading.text, kind)
    return keys.without_vocabulary(
        filing.continued(keys.filing_form(start), parts),
        _continued_text(keys.text_of(start), parts),
        keys.kind_of(start),
    )


def _details(key: Key, roles: set[str]) -> str:
    search = "subject"
    if "by" in roles and keys.kind_of(key) in NAME_KINDS:
        is_title = keys.kind_of(key) == "title" or is_work(keys.filing_form(key))
        search = "title" if is_title else "name"
    return cache_encoding.to_json(HeadingDetails(catalogue_search=search, language=UNDETERMINED))


def _title_lists(db: Database) -> Iterator[tuple[Key, int, str]]:
    for key, rows in groupby(db.execute(_TITLES_IN_ORDER), lambda row: row[0]):
        titles = []
        seqs = set()
        for _, author, title_seq, id, system_id, text, *rest in rows:
            seqs.add(title_seq)
            name = keys.plain_text_of(author) if author and not _is_of(key, author) else ""
            titles.append(ListedTitle(id, system_id, text, name, *rest))
        yield key, len(seqs), cache_encoding.encode_titles(titles)


def _is_of(key: Key, author: Key) -> bool:
    """Say whether a heading is an author's own, or that of one of the author's works."""
    form = keys.filing_form(key)
    return key == author or (
        is_work(form) and main_heading_forms(form)[0] == keys.filing_form(author)
    )
