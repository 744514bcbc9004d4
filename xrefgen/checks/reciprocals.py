"""Earlier, later and related headings that only one of the two records knows of."""

import sqlite3
from collections.abc import Iterator

from xrefgen.checks.fault import WARNING, Fault, Located, quoted
from xrefgen.settings import Settings
from xrefgen.store.merging import STATED_TABLE

CODES = ("missing-reciprocal",)

# Broader terms are left out, since LC records them one way. So are labels, which lead both ways.
_ONE_WAY = """
SELECT n, tag, relation, own, other FROM tie t
WHERE type = 'see_also' AND relation IN ('', 'earlier', 'later') AND linked AND NOT outward
  AND hidden = '' AND tag <> '880' AND own <> other
  AND NOT EXISTS (SELECT * FROM stated WHERE source = t.own AND target = t.other)
"""
_CODE_BACK = {"later": ' with $w "b"', "earlier": ' with $w "a"', "": ""}


def in_store(db: sqlite3.Connection, settings: Settings) -> Iterator[Located]:
    db.executescript(STATED_TABLE)
    for n, tag, relation, own, other in db.execute(_ONE_WAY):
        message = (
            f"{tag} {quoted(other)} is not answered in that heading's record."
            f" Add a 5XX there for {quoted(own)}{_CODE_BACK[relation]}."
        )
        yield n, *Fault("missing-reciprocal", WARNING, tag, message)
