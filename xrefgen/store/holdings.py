"""Which headings the library's own catalogue uses, and in how many titles."""

import sqlite3
from collections.abc import Iterator
from typing import Any, NamedTuple

from xrefgen.errors import Error
from xrefgen.filing.usage import uses
from xrefgen.intake import numbered
from xrefgen.marc import reader
from xrefgen.marc.record import DamagedRecord, Record
from xrefgen.report import Place, Report
from xrefgen.settings import Settings
from xrefgen.store import linking
from xrefgen.workers import ordered_map

_SCHEMA = """
CREATE TABLE used_text (title, field, whole, kind, match);
CREATE TABLE used_number (title, field, kind, number, organisation);
CREATE TABLE used (title, field, key);
CREATE TABLE held (key PRIMARY KEY, titles) WITHOUT ROWID;
CREATE TABLE leading (key PRIMARY KEY) WITHOUT ROWID;  -- held, or above something held
"""

_BY_NUMBER = """
INSERT INTO used SELECT u.title, u.field, r.key FROM used_number u {} WHERE r.status <> 'deleted'
"""

_BY_TEXT = """
CREATE INDEX used_field ON used (title, field);
-- A heading that a number has identified is not also taken for its namesakes.
DELETE FROM used_text WHERE whole AND (title, field) IN (SELECT title, field FROM used);
CREATE INDEX used_match ON used_text (match, kind);

INSERT INTO used
SELECT u.title, u.field, h.key FROM (
    SELECT key, kind, match FROM record WHERE status = 'established'
    UNION
    SELECT other, kind, match FROM tie WHERE type = 'see_also' AND kind <> '' AND NOT linked
) h CROSS JOIN used_text u ON u.match = h.match AND u.kind = h.kind;

INSERT INTO held SELECT key, count(DISTINCT title) FROM used GROUP BY key;

CREATE TABLE ascent AS SELECT child, parent FROM parentage WHERE hidden = '';
CREATE INDEX ascent_child ON ascent (child);
WITH RECURSIVE above (key) AS (
    SELECT key FROM held UNION SELECT parent FROM above JOIN ascent ON child = key
)
INSERT INTO leading SELECT key FROM above;
"""


_AUTHORITY_TAGS = {"008", "150", "151", "155", "400", "410", "411", "430", "550", "551"}


class _Read(NamedTuple):
    titles: int
    texts: list[tuple[Any, ...]]
    numbers: list[tuple[Any, ...]]
    damage: list[str]


def read(db: sqlite3.Connection, settings: Settings, report: Report) -> None:
    db.executescript(_SCHEMA)
    titles = 0
    batches = numbered(reader.batches(settings.used_in, settings.encoding, report))
    for found in ordered_map(_read, batches, settings.jobs):
        titles += found.titles
        db.executemany("INSERT INTO used_text VALUES (?, ?, ?, ?, ?)", found.texts)
        db.executemany("INSERT INTO used_number VALUES (?, ?, ?, ?, ?)", found.numbers)
        for message in found.damage:
            report.skip(message)
    if not titles:
        names = ", ".join(map(str, settings.used_in))
        raise Error(f"{names}: --used-in needs bibliographic records, and found none.")
    report.counts["titles"] += titles


def match(db: sqlite3.Connection) -> None:
    """Fill `held` and `leading`, once the authority records are linked."""
    linking.index_numbers(db)
    for numbers in ("number", "merged_number"):
        db.execute(_BY_NUMBER.format(linking.cites_sql("u", numbers, "u.kind")))
    db.executescript(_BY_TEXT)


def _read(task: tuple[int, reader.Batch]) -> _Read:
    start, batch = task
    read, titles = _Read(0, [], [], []), 0
    for title, record in enumerate(reader.decode(batch), start):
        try:
            if isinstance(record, DamagedRecord):
                raise record
            if not _is_title(record):
                continue
            titles += 1
            for field, use in enumerate(uses(record)):
                read.texts.extend(_texts(title, field, use.whole, use.implied))
                kind = use.whole[0][0]
                read.numbers.extend((title, field, kind, *number) for number in use.identifiers)
        except DamagedRecord as damage:
            read.damage.append(
                f"{Place(batch.file, title - start + batch.first)}: {damage}. Skipped."
            )
    return read._replace(titles=titles)


def _is_title(record: Record) -> bool:
    """Not holdings, an authority record, or a title that has been withdrawn."""
    if record.leader[6] == " ":  # typed without a leader
        tags = {tag for tag, _ in record.fields}
        return "245" in tags or not tags & _AUTHORITY_TAGS
    return record.leader[6] not in "uvxyz" and record.leader[5] != "d"


def _texts(
    title: int, field: int, whole: list[tuple[str, str]], implied: list[tuple[str, str]]
) -> Iterator[tuple[Any, ...]]:
    for is_whole, forms in enumerate((implied, whole)):
        for kind, match in dict.fromkeys(forms):
            yield title, field, is_whole, kind, match
