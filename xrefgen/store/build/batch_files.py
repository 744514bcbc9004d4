"""Pass a worker's rows to the main process in a small SQLite file.

SQLite copies rows between files far faster than Python could send them through a pipe.
"""

import os
import sqlite3
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path

from msgspec import Struct

from xrefgen.store.connection import (
    Database,
    attach_batch_tables,
    has_rows,
    insert_rows,
    select_column,
)


def write_batch_file(folder: Path, rows_by_table: Mapping[str, Sequence[Struct]]) -> Path:
    """Write rows to a new file in `folder`, and return its path."""
    path = folder / f"batch-{os.urandom(8).hex()}.sqlite"
    with closing(sqlite3.connect(":memory:")) as db:
        attach_batch_tables(db, path)
        for table, rows in rows_by_table.items():
            insert_rows(db, table, rows)
        db.commit()
    return path


def import_batch_file(db: Database, path: Path) -> None:
    """Add the rows of a batch file to the work tables, and remove the file."""
    copy_batch_file(db, path, with_source_records=True)
    path.unlink()


def copy_batch_file(db: Database, path: Path, with_source_records: bool = False) -> None:
    """Add the rows of a batch file to the work tables.

    Any source records go straight to their table in the stored index, or are left out.
    """
    db.commit()
    db.execute("ATTACH ? AS batch", (os.fsencode(path),))
    for table in list(select_column(db, "SELECT name FROM batch.sqlite_master")):
        if table != "record_block":
            db.execute(f"INSERT INTO work.{table} SELECT * FROM batch.{table}")
        elif with_source_records and has_rows(db, "batch.record_block"):
            db.execute("INSERT INTO main.given SELECT * FROM batch.record_block")
    db.commit()
    db.execute("DETACH batch")
