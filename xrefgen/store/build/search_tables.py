"""Filling the tables by which an entry is looked up or searched for, and the pages to browse."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from zlib import crc32

from xrefgen.filing import browse_pages, keys
from xrefgen.filing.keys import Key
from xrefgen.search import ranking
from xrefgen.store import encoding
from xrefgen.store.build.parallel import filled_alongside
from xrefgen.store.connection import Database, read_only, take_part, work_folder, write_part
from xrefgen.store.models import COMPLETE, IndexedReference, RecordSummary
from xrefgen.store.read.index_reader import SECTION_ROWS, Store
from xrefgen.workers import ordered_map

NUMBER_MASK = (1 << 32) - 1
ID, PAGE = "#", "/"  # what a lead begins with if it is not a form

_LEADS = "INSERT INTO lead SELECT value FROM leads, json_each(packed) ORDER BY 1"
_ALL = encoding.parts_of(COMPLETE)
Row = tuple[int, Key, str | None, str | None]  # an entry's number, key, records and references


def lead(text: str) -> int:
    """Less the entry's number."""
    return crc32(text.encode(errors="replace")) >> 1 << 32


def way_sql(rowid: str) -> str:
    """The length of a way, whether it is other than the entry's heading, and its entry's number."""
    return f"{rowid} >> 33, {rowid} & 1, {rowid} >> 1 & {NUMBER_MASK}"


def other_access_points(
    references: list[IndexedReference], records: list[RecordSummary]
) -> list[str]:
    """The headings that lead to an entry, and have none of their own."""
    named = (key for each in references if each.details.parts for key in each.targets if key)
    found = [keys.text_of(key) for key in named if not keys.kind_of(key)]
    return sorted({*found, *(text for record in records for text in record.details.other_forms)})


class Finding(NamedTuple):
    """All that makes some entries findable."""

    leads: set[int]
    ways: dict[int, str]
    counts: Counter[str]

    def words(self) -> str:
        """Packed, each with its letters backwards."""
        found = sorted(set(" ".join(self.ways.values()).split()))
        return encoding.to_json(
            {word: word[::-1] for word in found if word[0] != ranking.FIRST_WORD_MARK}
        )


def finding(rows: Iterable[Row]) -> Finding:
    leads: set[int] = set()
    terms: dict[int, str] = {}
    entries = established = references = 0
    for number, key, packed, refs in rows:
        texts, forms = [keys.text_of(key)], []
        records = encoding.records(packed, True) if packed else []
        for record in records:
            forms.append(PAGE + record.page(key))
            if record.id:
                forms.append(ID + record.id.replace(" ", "").lower())
            for each, _ in record.details.numbers:
                forms.append(ID + each)
        if encoding.has_note(refs):
            texts += other_access_points(encoding.references(refs, _ALL), records)
        elif records and (len(records) > 1 or records[0].details.other_forms):
            texts += other_access_points([], records)
        place = number << 1
        for text in texts:
            form = ranking.search_key(text)
            forms.append(form or text)
            if "," in text or "(" in text:
                forms += ranking.short_forms(text)
            rowid, found = (
                min(len(form), ranking.LONGEST_RANKED) << 33 | place,
                ranking.index_terms(text, form),
            )
            terms[rowid] = f"{terms[rowid]} {found}" if rowid in terms else found
            place |= 1
        for form in forms:
            leads.add(lead(form) | number)
        entries += 1
        established += bool(records) and keys.is_established(key)
        references += encoding.count_references(refs, _ALL)
    counts = Counter(entries=entries, established=established, references=references)
    return Finding(leads, terms, counts)


def make_findable(store: Store, jobs: int) -> Counter[str]:
    """And make their pages. Returns the counts of the entries, since it reads them all."""
    db, counts = store.db, Counter[str]()
    db.commit()
    work = partial(_part, store.location.path, work_folder(db))
    for path, some in ordered_map(work, range(1, store.size() + 1, SECTION_ROWS), jobs):
        take_part(db, path)
        counts += some
    with (
        filled_alongside(db, "page", partial(paginate, letter=store.letter)),
        filled_alongside(db, "lead", lambda side: side.execute(_LEADS)),
    ):
        # FTS5 is many times faster if the rows come in order, and to search if it has few
        # segments, which it has if it may hold much before it writes.
        db.executescript("""
        INSERT INTO way (way, rank) VALUES ('hashsize', 50000000);
        INSERT INTO way (rowid, terms) SELECT * FROM ways ORDER BY value;
        INSERT INTO word SELECT key, value FROM words, json_each(packed) GROUP BY 1;
        """)
    return counts


def _part(path: Path, folder: Path, start: int) -> tuple[Path, Counter[str]]:
    query = "SELECT number, key, records, refs FROM entry WHERE number BETWEEN ? AND ? AND parts"
    db = read_only(path)
    try:
        found = finding(db.execute(query, (start, start + SECTION_ROWS - 1)))
    finally:
        db.close()
    rows: dict[str, list[Any]] = {
        "leads": [encoding.to_json(list(found.leads))],
        "ways": [value for row in found.ways.items() for value in row],
        "words": [found.words()],
    }
    return write_part(folder, rows), found.counts


def exchange(db: Database, old: Finding, new: Finding) -> None:
    """Make entries findable by what they now are, and no longer by what they were."""
    db.executemany("DELETE FROM lead WHERE value = ?", zip(sorted(old.leads - new.leads)))
    db.executemany("INSERT INTO lead VALUES (?)", zip(sorted(new.leads - old.leads)))
    gone, come = (sorted(a.ways.items() - b.ways.items()) for a, b in ((old, new), (new, old)))
    db.executemany("INSERT INTO way (way, rowid, terms) VALUES ('delete', ?, ?)", gone)
    db.executemany("INSERT INTO way (rowid, terms) VALUES (?, ?)", come)
    db.execute("INSERT OR IGNORE INTO word SELECT key, value FROM json_each(?)", (new.words(),))


def paginate(db: Database, letter: Callable[[Key], str]) -> None:
    query = f"SELECT number, key, {encoding.is_top_sql()} FROM entry WHERE parts ORDER BY key"
    db.execute("DELETE FROM page")
    for page, numbers in browse_pages.paginate(db.execute(query), letter):
        listed = encoding.to_json(numbers) if page.list else None
        db.execute("INSERT INTO page VALUES (?, ?, ?, ?, ?)", (*page, listed))
