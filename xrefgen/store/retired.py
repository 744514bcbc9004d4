"""Control numbers that are no longer in use, and the headings that took their place."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.store import linking
from xrefgen.store.database import unpack_gloss
from xrefgen.store.queries import Index
from xrefgen.tracing.identifiers import squeezed
from xrefgen.tracing.model import Gloss

# In order of trust: what its 682 names; a record that lists its number as cancelled; a record
# that traces its heading as a variant, or establishes it anew.
_REPLACEMENTS = (
    """SELECT l.key FROM edge e JOIN link l ON l.edge = e.rowid
    WHERE e.kind = '' AND e.n = :n AND e.hidden = ''""",
    """SELECT r.key FROM merged_number m JOIN record r USING (n)
    WHERE m.number = :number AND m.organisation = :organisation AND r.status <> 'deleted'""",
    """SELECT f.target FROM entry e JOIN filed f ON f.rowid BETWEEN e.start AND e.start + 50
    WHERE e.key = :key AND f.key = e.key AND f.type = 'see' AND f.target <> ''
    UNION SELECT key FROM entry WHERE key > :key || char(1) AND key < :key || char(2)""",
)
_NOTES = "SELECT field, gloss FROM edge WHERE kind = '' AND n = ? AND type = 'note' AND hidden = ''"
_DELETED = """
SELECT n, id, organisation, key FROM record WHERE status = 'deleted' AND id <> '' AND NOT superseded
"""
# Only a number from the same agency can have been the 001 of a record in this file.
_MERGED = """
SELECT DISTINCT replace(m.id, ' ', ''), m.organisation, r.key
FROM merged_number m JOIN record r USING (n)
WHERE m.organisation = r.organisation AND r.status <> 'deleted' AND m.id <> '' AND NOT EXISTS (
    SELECT * FROM number k WHERE k.number = m.number AND k.organisation = m.organisation
) ORDER BY 1, 2, 3
"""


class Retired(NamedTuple):
    id: str
    organisation: str
    text: str  # its heading, where that is known
    notes: list[tuple[Gloss, tuple[str, ...]]]  # its 682, with the keys of the headings in it
    replacements: list[str]


def retired(index: Index) -> Iterator[Retired]:
    db = index.db
    if not db.execute(f"{_DELETED} UNION ALL SELECT 1, 1, 1, 1 FROM former").fetchone():
        return
    linking.index_numbers(db)
    for n, id, organisation, key in db.execute(_DELETED):
        values = {"n": n, "number": squeezed(id), "organisation": organisation, "key": key}
        found = ([each for (each,) in db.execute(query, values)] for query in _REPLACEMENTS)
        glosses = [(field, unpack_gloss(gloss)) for field, gloss in db.execute(_NOTES, (n,))]
        notes = [(gloss, index.mentioned(n, field, gloss)) for field, gloss in glosses]
        yield Retired(
            id, organisation, keys.text_of(key), notes, sorted(set(next(filter(None, found), [])))
        )
    for (id, organisation), rows in groupby(db.execute(_MERGED), key=lambda row: row[:2]):
        yield Retired(id, organisation, "", [], [row[2] for row in rows])
