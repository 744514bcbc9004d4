"""Every reference under the heading it leads from, in filing order: the table `entry`."""

from xrefgen.store import encoding
from xrefgen.store.connection import Database
from xrefgen.store.encoding import ITEM, LISTING, RECIPROCAL, STATED
from xrefgen.store.models import VARIANT, Scope
from xrefgen.tracing.codes import INVERSE

_SOURCE = "CASE WHEN t.outward THEN t.own ELSE t.other END"
_TARGET = "CASE WHEN t.outward THEN t.other ELSE t.own END"
_SHOWN = "FROM tie t WHERE hidden = '' AND status <> 'deleted' AND own <> other"
_INVERSE = " ".join(f"WHEN '{relation}' THEN '{back}'" for relation, back in INVERSE.items())

_STATED = f"""
SELECT {_SOURCE} AS key, {STATED} AS part, type, relation, details, {_TARGET} AS target,
       n, field, language
{_SHOWN} AND type <> 'mention'
"""

# A label has made both its ways already. `stated` includes hidden tracings.
_RECIPROCALS = f"""
SELECT {_TARGET} AS key, {RECIPROCAL} AS part, type,
       CASE relation {_INVERSE} ELSE '' END AS relation,
       '' AS details,
       {_SOURCE} AS target,
       n, field, language
{_SHOWN} AND type = 'see_also' AND kind <> '' AND relation <> 'labelled'
    AND NOT coalesce({encoding.gloss_sql("details", "one_way")}, 0)
    AND (linked OR other NOT IN (SELECT key FROM record WHERE status = 'deleted'))
    AND NOT EXISTS (SELECT * FROM stated s WHERE s.source = {_TARGET} AND s.target = {_SOURCE})
"""

_VARIANTS = f"""
SELECT own AS key, {LISTING} AS part, '{VARIANT}' AS type, relation, details,
       other AS target, n, field, language
{_SHOWN} AND type = 'see' AND kind <> ''
"""

_MENTIONED = """FROM edge m JOIN link l ON l.edge = m.rowid
WHERE m.kind = '' AND m.n = f.n AND m.field = f.field"""
_HELD = "(SELECT key FROM held)"
_LEADS_SOMEWHERE = f"""
CASE
    WHEN type = '{VARIANT}' THEN key IN {_HELD}
    WHEN target <> '' THEN target IN {_HELD} OR (
        type = 'see_also' AND relation IN ('narrower', 'broader')
        AND key IN leading AND target IN leading
    )
    -- A complex reference. One that names no established heading only explains its own.
    WHEN EXISTS (SELECT * {_MENTIONED}) THEN EXISTS (SELECT * {_MENTIONED} AND l.key IN {_HELD})
    ELSE key IN {_HELD}
END
"""


def note_stated(db: Database) -> None:
    db.execute(f"""INSERT OR IGNORE INTO stated SELECT {_SOURCE}, {_TARGET} FROM tie t
    WHERE type = 'see_also' AND kind <> '' AND status <> 'deleted' ORDER BY 1, 2""")


def file_entries(db: Database, scope: Scope, hide: tuple[str, ...], only_used: bool) -> None:
    """Reciprocals need `note_stated`, and `only_used` needs `holdings.match`."""
    hidden = ", ".join(f"?{at}" for at in range(1, len(hide) + 1))
    wanted = f"relation NOT IN ({hidden}) AND {_LEADS_SOMEWHERE if only_used else 1}"
    sources = [_STATED, *[_RECIPROCALS] * scope.reciprocals, *[_VARIANTS] * scope.complete]
    columns = f"key, part, NULL AS record, {encoding.REFERENCE_SQL} AS ref"
    items = [f"SELECT {columns} FROM ({each}) f WHERE {wanted}" for each in sources]
    if scope.numbers or scope.complete:
        listed = "status IN ('established', 'node')" + " AND key IN leading" * only_used
        items.append(f"""SELECT key, part, {encoding.RECORD_SQL}, NULL FROM (
            SELECT *, {LISTING} * ({listed}) AS part FROM record WHERE status <> 'deleted'
        )""")
    titles = "coalesce((SELECT titles FROM held WHERE key = i.key), 0)" if only_used else "NULL"
    parts = " | ".join(f"max(part & {part})" for part in (STATED, RECIPROCAL, LISTING))
    records = f"group_concat(record, '{ITEM}')"
    if len(items) == 1:  # a plain index
        parts, records = str(STATED), "NULL"
    # The LIMIT keeps SQLite from sorting every column that an item is made of.
    db.execute(
        f"""INSERT INTO entry (key, parts, titles, records, refs)
        SELECT key, {parts}, {titles}, {records}, group_concat(ref, '{ITEM}')
        FROM ({" UNION ALL ".join(items)} LIMIT -1) i GROUP BY key""",
        hide,
    )
