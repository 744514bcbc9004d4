"""Control numbers that are no longer in use, and the headings that took their place."""

from xrefgen.filing.keys import page_digest
from xrefgen.store.build import linking
from xrefgen.store.connection import Database, has_rows
from xrefgen.store.encoding import ITEM, LIST, REFERENCE_SQL, STATED

_DELETED = "record d WHERE status = 'deleted' AND id <> '' AND NOT superseded"

# What its 682 names is trusted before a record that lists its number as cancelled.
_WITH_A_RECORD = f"""
INSERT INTO retired SELECT id, normalise_control_number(id), organisation,
    page_digest(id, organisation), key, (
    SELECT group_concat({REFERENCE_SQL}, '{ITEM}') FROM (
        SELECT *, {STATED} AS part, '' AS target, d.language FROM edge
        WHERE kind = '' AND n = d.n AND type = 'note' AND hidden = ''
    ) f
), coalesce((
    SELECT group_concat(l.key, '{LIST}') FROM edge e JOIN link l ON l.edge = e.rowid
    WHERE e.kind = '' AND e.n = d.n AND e.hidden = ''
), (
    SELECT group_concat(r.key, '{LIST}') FROM merged_number m JOIN record r USING (n)
    WHERE m.number = normalise_control_number(d.id)
    AND m.organisation = d.organisation AND r.status <> 'deleted'
)) FROM {_DELETED}
"""

# Only a number from the same agency can have been the 001 of a record in this file.
_MERGED = f"""
INSERT INTO retired
SELECT replace(m.id, ' ', ''), normalise_control_number(m.id), m.organisation,
       page_digest(m.id, m.organisation),
       '', NULL, group_concat(r.key, '{LIST}')
FROM merged_number m JOIN record r USING (n)
WHERE m.organisation = r.organisation AND r.status <> 'deleted' AND m.id <> '' AND NOT EXISTS (
    SELECT * FROM number k WHERE k.number = m.number AND k.organisation = m.organisation
) GROUP BY 1, 3
"""


def retire_numbers(db: Database) -> None:
    if has_rows(db, "former") or has_rows(db, _DELETED):
        linking.index_numbers(db)
        db.create_function("page_digest", 2, page_digest)
        db.execute(_WITH_A_RECORD)
        db.execute(_MERGED)
