"""Every table of the store, with one SQL file for each group of tables.

A `key` column holds a heading as `filing.keys` spells it, and an encoded column is read and written
by `cache_encoding`. `record_seq` is a record's number in the whole input. The indexes of the work
tables are made by the steps that fill them, because that is faster once the rows are in.
"""

import sqlite3
from functools import cache
from pathlib import Path


def create_tables(db: sqlite3.Connection, *groups: str) -> None:
    """Create the tables of each group, which is named as its file in this folder is."""
    for group in groups:
        db.executescript(_read_script(group))


@cache
def _read_script(group: str) -> str:
    return Path(__file__).with_name(f"{group}.sql").read_text("utf-8")
