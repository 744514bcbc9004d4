"""References that lead to nothing."""

import re
import sqlite3
from collections.abc import Iterator
from functools import lru_cache

from xrefgen.checks.fault import ERROR, WARNING, Fault, Located, quoted, record_name
from xrefgen.filing import keys
from xrefgen.filing.normalise import unbounded_sql
from xrefgen.settings import Settings
from xrefgen.store import linking
from xrefgen.store.database import gloss_sql, unpack_gloss
from xrefgen.tracing.model import SUBDIVISION, TEXT

CODES = ("blind-reference", "deleted-target", "missing-note")

# A file is taken for part of a larger one when this many of the headings it needs are missing.
PARTIAL_COUNT, PARTIAL_SHARE = 5, 0.25

# A suppressed 5XX often traces a heading that was never established. A 665 is prose.
_TARGETS = f"""
CREATE TABLE target AS
SELECT t.n, t.field, t.tag, t.kind, e.key AS traced, t.other,
       {unbounded_sql("t.match")} AS form,
       t.linked AND (SELECT min(status) FROM record WHERE key = t.other) <> 'unestablished' AS found
FROM tie t JOIN edge e ON e.rowid = t.edge
WHERE t.status <> 'deleted' AND t.match <> '' AND t.hidden <> 'suppressed'
  AND t.type IN ('see_also', 'mention') AND t.tag NOT IN ('665', '880')
  AND NOT coalesce({gloss_sql("t.gloss", "one_way")}, 0);

CREATE TABLE gone AS
SELECT id, kind, {unbounded_sql("match")} AS form FROM record WHERE status = 'deleted';
CREATE INDEX gone_form ON gone (form);
"""
_MISSING = f"""
SELECT DISTINCT t.n, t.tag, CASE t.kind WHEN '' THEN t.field END, t.traced, coalesce(
    (SELECT min(r.id) FROM cited c {linking.cites_sql("c", "number", "t.kind")}
     WHERE c.n = t.n AND c.key = t.traced AND r.status = 'deleted'),
    (SELECT min(id) FROM gone g WHERE g.form = t.form AND t.kind IN ('', g.kind))
) FROM target t WHERE NOT found
"""
# The 664 that $w/3 "b" promises is in the variant's own reference record.
_WITHOUT_664 = """
SELECT n, tag, other FROM tie t WHERE hidden = 'field_664' AND status <> 'deleted'
AND n NOT IN (SELECT n FROM edge WHERE tag = '664')
AND match NOT IN (SELECT r.match FROM edge e JOIN record r USING (n) WHERE e.tag = '664')
"""
_PATTERN = re.compile(r"(?i)subdivision|beginning with|of the type|e\.g\.|headings")


def in_store(db: sqlite3.Connection, settings: Settings) -> Iterator[Located]:
    linking.index_numbers(db)
    db.executescript(_TARGETS)
    return _faults(db, settings)


def _faults(db: sqlite3.Connection, settings: Settings) -> Iterator[Located]:
    unlisted, first = 0, (0, "", "")
    partial = not settings.whole_file and _is_partial(db)
    for n, tag, field, key, deleted in db.execute(_MISSING):
        name = f"{tag} {quoted(key)}"
        if deleted is not None:
            message = (
                f"{name} has been deleted ({record_name(deleted)})."
                " Use its replacement, or remove it."
            )
            yield n, *Fault("deleted-target", ERROR, tag, message)
        elif tag in ("260", "360") and _is_pattern(db, n, field, key):
            continue
        elif partial:
            unlisted, first = unlisted + 1, first if unlisted else (n, tag, name)
        else:
            message = f"{name} is not an established heading. Establish it, or mend the {tag}."
            yield n, *Fault("blind-reference", ERROR, tag, message)
    if unlisted:
        n, tag, name = first
        others = (
            f", nor are the headings of {unlisted - 1:,} other reference{'s' * (unlisted > 2)}"
            * (unlisted > 1)
        )
        message = (
            f"{name} is not established here{others}. This looks like part of a larger file:"
            " check it together with the rest, or give --whole-file to list them all."
        )
        yield n, *Fault("blind-reference", WARNING, tag, message)
    for n, tag, key in db.execute(_WITHOUT_664):
        message = (
            f'{tag} has $w/3 "b" but no record for {quoted(key)} has a 664, so this reference is'
            " never shown. Add the reference record, or remove the code."
        )
        yield n, *Fault("missing-note", WARNING if partial else ERROR, tag, message)


def _is_partial(db: sqlite3.Connection) -> bool:
    (records,) = db.execute("SELECT count(*) FROM record").fetchone()
    needed, missing = db.execute(
        "SELECT count(*), total(NOT found) FROM (SELECT DISTINCT other, found FROM target)"
    ).fetchone()
    is_sample = records == 1 or (records >= PARTIAL_COUNT and missing == needed)
    return bool(is_sample or missing >= max(PARTIAL_COUNT, needed * PARTIAL_SHARE))


def _is_pattern(db: sqlite3.Connection, n: int, field: int, key: str) -> bool:
    """Whether a general reference only gives an example, which need have no record."""
    text = keys.text_of(key)
    return "[" in text or SUBDIVISION in text or _gives_examples(db, n, field)


@lru_cache(maxsize=1)
def _gives_examples(db: sqlite3.Connection, n: int, field: int) -> bool:
    query = "SELECT gloss FROM edge WHERE kind = '' AND n = ? AND field = ? AND type <> 'mention'"
    parts = unpack_gloss(db.execute(query, (n, field)).fetchone()[0]).parts
    return any(role == TEXT and _PATTERN.search(text) for role, text in parts)
