"""Every reference under the heading it leads from, in filing order: the table `filed`."""

import sqlite3

from xrefgen.settings import Settings
from xrefgen.store.database import gloss_sql, pack_gloss, unpack_gloss
from xrefgen.tracing.codes import INVERSE
from xrefgen.tracing.model import Gloss

VARIANT = "variant"  # the type of the way back along a see reference: "used for"
LISTING = "listing"  # the type of a row that only gives a heading its entry

_SHOWN = "FROM tie t WHERE hidden = '' AND status <> 'deleted' AND own <> other"

_STATED = f"""
SELECT CASE WHEN outward THEN own ELSE other END AS key, type, relation, gloss,
       CASE WHEN outward THEN other ELSE own END AS target, n, field
{_SHOWN} AND type <> 'mention'
"""

# A label has made both its ways already. `stated` includes hidden tracings.
_RECIPROCALS = f"""
SELECT CASE WHEN outward THEN other ELSE own END, type, inverse(relation), language_only(gloss),
       CASE WHEN outward THEN own ELSE other END, n, field
{_SHOWN} AND type = 'see_also' AND kind <> '' AND relation <> 'labelled'
    AND NOT coalesce({gloss_sql("gloss", "one_way")}, 0)
    AND (linked OR other NOT IN (SELECT key FROM record WHERE status = 'deleted'))
    AND NOT EXISTS (
        SELECT * FROM stated s
        WHERE s.source = CASE WHEN outward THEN t.other ELSE t.own END
          AND s.target = CASE WHEN outward THEN t.own ELSE t.other END
    )
"""

STATED_TABLE = """
CREATE TABLE stated (source, target, PRIMARY KEY (source, target)) WITHOUT ROWID;
INSERT OR IGNORE INTO stated
SELECT CASE WHEN outward THEN own ELSE other END, CASE WHEN outward THEN other ELSE own END
FROM tie WHERE type = 'see_also' AND kind <> '' AND status <> 'deleted' ORDER BY 1, 2;
"""

_VARIANTS = f"""
SELECT own, '{VARIANT}', relation, gloss, other, n, field {_SHOWN} AND type = 'see' AND kind <> ''
"""

_LISTINGS = f"""
SELECT key, '{LISTING}', '', '', '', n, 0 FROM record WHERE status IN ('established', 'node')
"""

_MENTIONED = """FROM edge m JOIN link l ON l.edge = m.rowid
WHERE m.kind = '' AND m.n = f.n AND m.field = f.field"""
_HELD = "(SELECT key FROM held)"
_LEADS_SOMEWHERE = f"""
CASE
    WHEN type = '{LISTING}' THEN key IN leading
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


def merge(db: sqlite3.Connection, settings: Settings, complete: bool) -> None:
    """A `complete` index lists every established heading, with its variants."""
    selects = [_STATED]
    if settings.reciprocals:
        db.create_function("inverse", 1, lambda relation: INVERSE.get(relation, ""))
        db.create_function("language_only", 1, _language_only)
        db.executescript(STATED_TABLE)
        selects.append(_RECIPROCALS)
    if complete:
        selects += [_VARIANTS, _LISTINGS]
    conditions = [_LEADS_SOMEWHERE] if settings.used_in else []
    if settings.hide:
        conditions.append(f"relation NOT IN ({', '.join('?' * len(settings.hide))})")
    db.execute(
        f"""CREATE TABLE filed AS SELECT * FROM ({" UNION ALL ".join(selects)}) f
        WHERE {" AND ".join(conditions) or 1} ORDER BY key""",
        settings.hide,
    )
    db.commit()


def _language_only(gloss: str) -> str:
    return gloss and pack_gloss(Gloss(language=unpack_gloss(gloss).language))
