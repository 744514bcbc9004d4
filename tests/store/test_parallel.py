import sqlite3
from contextlib import closing
from pathlib import Path
from threading import Event

import pytest

from tests.support import EXAMPLES, run
from xrefgen.store.build import parallel, pipeline
from xrefgen.store.connection import work_database


def cache_rows(name):
    with closing(sqlite3.connect(name)) as db:
        tables = (
            "entry",
            "retired_number",
            "browse_page",
            "record_hash",
            "lookup_key",
            "search_word",
        )
        return [db.execute(f"SELECT * FROM {table}").fetchall() for table in tables]


@pytest.fixture(autouse=True)
def always_worth_it(monkeypatch):
    monkeypatch.setattr(parallel, "WORTH_A_THREAD", 0)


def test_a_second_core_changes_nothing():
    Path("cited.txt").write_text("150 ## $a Hoots\n550 ## $a Night birds $0 (XxEx)s009")
    for jobs in (1, 2):
        result = run("build", EXAMPLES, "cited.txt", "-o", f"{jobs}.xref", "--jobs", jobs)
        assert result.exit_code == 0
    assert cache_rows("1.xref") == cache_rows("2.xref")
    assert "Hoots" in run("search", "2.xref", "--query", "hoots").stdout
    index = run("index", "2.xref")
    assert index.exit_code == 0
    assert "search also under: Hoots" in index.stdout
    assert "Night birds" not in index.stdout


def test_a_disk_that_fills_under_the_second_core_is_told(monkeypatch):
    def fill(db):
        raise sqlite3.OperationalError("database or disk is full")

    monkeypatch.setattr(pipeline, "save_record_hashes", fill)
    result = run("build", EXAMPLES, "-o", "a.xref", "--jobs", 2)
    assert (result.exit_code, "is full" in result.stderr, Path("a.xref").exists()) == (
        2,
        True,
        False,
    )


def test_a_step_cannot_write_to_the_tables_that_a_task_is_reading():
    reading, written = Event(), Event()

    def read_slowly(db):
        rows = db.execute("SELECT * FROM record")
        next(rows)
        reading.set()
        written.wait(10)

    def write_meanwhile(db):
        with parallel.in_background(db, [parallel.Task(table="link", fill=read_slowly)]):
            reading.wait(10)
            try:
                db.executescript("DELETE FROM record")
            finally:
                written.set()

    with work_database(threads=2) as db:
        db.executescript("""PRAGMA busy_timeout = 0;
        INSERT INTO record (record_seq) VALUES (1), (2), (3)""")
        with pytest.raises(sqlite3.OperationalError, match="locked"):
            write_meanwhile(db)
