"""Which headings the library's own catalogue uses, and in how many titles."""

from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple

from xrefgen.batch_interpreter import numbered
from xrefgen.errors import Error
from xrefgen.filing.catalogue_headings import headings_only, is_title, uses
from xrefgen.marc import reader
from xrefgen.marc.reader import Batch
from xrefgen.marc.record import DamagedRecord
from xrefgen.report import RecordLocation, Report
from xrefgen.settings import Settings
from xrefgen.store.build import linking
from xrefgen.store.connection import Database
from xrefgen.store.read import catalogue_queries
from xrefgen.store.xref import record_blocks
from xrefgen.tracing.text_cleaning import clean
from xrefgen.workers import ordered_map

_BY_NUMBER = """
INSERT INTO used SELECT u.title, u.field, r.key FROM used_number u {} WHERE r.status <> 'deleted'
"""

_BY_TEXT = """
CREATE INDEX work.used_field ON used (title, field);
-- A heading that a number has identified is not also taken for its namesakes.
DELETE FROM used_text WHERE whole AND (title, field) IN (SELECT title, field FROM used);
CREATE INDEX work.used_match ON used_text (match, kind);

INSERT INTO used
SELECT u.title, u.field, h.key FROM (
    SELECT key, kind, match FROM record WHERE status = 'established'
    UNION
    SELECT key, kind, form.match FROM form JOIN record USING (n) WHERE status = 'established'
    UNION
    SELECT other, kind, match FROM tie WHERE type = 'see_also' AND kind <> '' AND NOT linked
) h CROSS JOIN used_text u ON u.match = h.match AND u.kind = h.kind;

INSERT INTO held SELECT key, count(DISTINCT title) FROM used GROUP BY key;

INSERT INTO ascent SELECT child, parent FROM parentage WHERE hidden = '';
CREATE INDEX work.ascent_child ON ascent (child);
WITH RECURSIVE above (key) AS (
    SELECT key FROM held UNION SELECT parent FROM above JOIN ascent ON child = key
)
INSERT INTO leading SELECT key FROM above;
"""


def load_catalogue(
    db: Database,
    batches: Iterable[Batch],
    kept: bool,
    settings: Settings,
    report: Report,
    judged: bool = False,
) -> None:
    """`kept` is whether the index is to keep the headings, and `judged` whether to check them."""
    titles = 0
    for found in ordered_map(partial(_read, kept, judged), numbered(batches), settings.jobs):
        titles += found.titles
        db.executemany("INSERT INTO used_text VALUES (?, ?, ?, ?, ?)", found.texts)
        db.executemany("INSERT INTO used_number VALUES (?, ?, ?, ?, ?)", found.numbers)
        db.executemany("INSERT INTO catalogued VALUES (?, ?, ?, ?, ?, ?, ?)", found.headings)
        if kept:
            db.executemany("INSERT INTO title VALUES (?, ?)", found.blocks)
        for message in found.damage:
            report.skip(message)
        for message in found.warnings:
            report.warn(message)
    if not titles:
        names = ", ".join(map(str, settings.used_in))
        raise Error(f"{names}: --used-in needs bibliographic records, and found none.")
    report.counts["titles"] += titles


def match(db: Database) -> None:
    """Fill `held` and `leading`, once the authority records are linked."""
    linking.index_numbers(db)
    for numbers in ("number", "merged_number"):
        db.execute(_BY_NUMBER.format(linking.cites_sql("u", numbers, "u.kind")))
    db.executescript(_BY_TEXT)


class _Read(NamedTuple):
    titles: int
    texts: list[tuple[Any, ...]]
    numbers: list[tuple[Any, ...]]
    headings: list[tuple[Any, ...]]
    blocks: list[tuple[int, bytes]]
    damage: list[str]
    warnings: list[str]


def _read(kept: bool, judged: bool, task: tuple[int, Batch]) -> _Read:
    (start, batch), titles = task, []
    texts, numbers, headings, damaged, mended = [], [], [], [], []
    for title, record in enumerate(reader.decode(batch), start):
        origin = batch.origin(title - start)
        try:
            if isinstance(record, DamagedRecord):
                raise record
            if not is_title(record):
                continue
            mended += [f"{RecordLocation(*origin)}: {warning}." for warning in record.warnings]
            for field, use in enumerate(uses(record)):
                if judged:
                    id = clean(record.first("001"))
                    headings += [catalogue_queries.row(title, use, origin, id)] if use.tag else []
                    continue
                for whole, forms in enumerate((use.implied, use.whole)):
                    texts += [(title, field, whole, *form) for form in dict.fromkeys(forms)]
                numbers += [(title, field, use.whole[0][0], *each) for each in use.identifiers]
            titles.append(
                (title, record_blocks.as_text(headings_only(record), origin) if kept else "")
            )
        except DamagedRecord as damage:
            damaged.append(f"{RecordLocation(*origin)}: {damage}. Skipped.")
    packed = list(record_blocks.blocks(titles)) if kept else []
    return _Read(len(titles), texts, numbers, headings, packed, damaged, mended)
