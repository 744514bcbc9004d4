"""Headings that cannot be told apart within one vocabulary."""

import sqlite3
from collections.abc import Iterator

from xrefgen.checks.fault import ERROR, Fault, Located, quoted, record_name
from xrefgen.settings import Settings

CODES = ("duplicate-heading", "variant-conflict")

_INDEX = (
    "CREATE INDEX record_match ON record (match, kind, vocabulary) WHERE status = 'established'"
)
_FIRST = """(
    SELECT min(n) FROM record o WHERE o.match = t.match AND o.kind = t.kind
    AND o.vocabulary = t.vocabulary AND o.status = 'established' AND {}
)"""
_DUPLICATES = f"""
SELECT t.n, t.key, r.id FROM record t JOIN record r ON r.n = {_FIRST.format("o.n < t.n")}
WHERE t.status = 'established'
"""
# A variant with an instruction of its own, such as "For subject entries search under", is meant.
_CONFLICTS = f"""
SELECT t.n, t.tag, e.key, r.id FROM tie t JOIN edge e ON e.rowid = t.edge
JOIN record r ON r.n = {_FIRST.format("o.key <> t.own")}
WHERE t.type = 'see' AND t.hidden = '' AND t.kind <> '' AND t.relation <> 'instruction'
"""


def in_store(db: sqlite3.Connection, settings: Settings) -> Iterator[Located]:
    db.execute(_INDEX)
    for n, key, id in db.execute(_DUPLICATES):
        message = (
            f"{quoted(key)} is also established by {record_name(id)}."
            " Merge the records, or qualify one heading."
        )
        yield n, *Fault("duplicate-heading", ERROR, "", message)
    for n, tag, key, id in db.execute(_CONFLICTS):
        message = (
            f"{tag} {quoted(key)} is the established heading of {record_name(id)}."
            f" Qualify the variant, or make it a 5{tag[1:] if tag[0] == '4' else 'XX'}."
        )
        yield n, *Fault("variant-conflict", ERROR, tag, message)
