"""Say what the installed SQLite lacks, when that may be why a statement has failed.

Nothing is checked beforehand, so a job that does not need the missing feature still runs.
"""

import sqlite3
from contextlib import closing

from xrefgen.errors import Error

OLDEST_VERSION = "3.25.0"  # the first with window functions

# The features that can be left out when SQLite is compiled, each with a statement that needs it.
_STATEMENT_BY_FEATURE = {
    "FTS5": "CREATE VIRTUAL TABLE trial USING fts5 (words)",
    "JSON": "SELECT value FROM json_each('[]')",
    "window functions": "SELECT row_number() OVER ()",
}


def check_sqlite() -> None:
    """Raise `Error` if Python's SQLite is too old, or lacks a feature that the store uses."""
    if sqlite3.sqlite_version_info < tuple(map(int, OLDEST_VERSION.split("."))):
        fault = "which is too old"
    elif missing := [name for name, sql in _STATEMENT_BY_FEATURE.items() if not _can_run(sql)]:
        fault = f"which was built without {' and '.join(missing)}"
    else:
        return
    raise Error(
        f"This Python uses SQLite {sqlite3.sqlite_version}, {fault}. xrefgen needs SQLite"
        f" {OLDEST_VERSION} or later, with FTS5 and JSON. Install xrefgen with another Python,"
        " such as a current one from python.org or conda-forge."
    ) from None


def _can_run(statement: str) -> bool:
    with closing(sqlite3.connect(":memory:")) as db:
        try:
            db.execute(statement)
        except sqlite3.OperationalError:
            return False
    return True
