import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.support import EXAMPLES, run
from xrefgen.store.build import parallel
from xrefgen.store.xref import source_records


def derived(name):
    with closing(sqlite3.connect(name)) as db:
        tables = ("entry", "retired", "page", "handle", "lead", "word")
        return [db.execute(f"SELECT * FROM {table}").fetchall() for table in tables]


@pytest.fixture(autouse=True)
def always_worth_it(monkeypatch):
    monkeypatch.setattr(parallel, "WORTH_A_THREAD", 0)


def test_a_second_core_changes_nothing():
    Path("cited.txt").write_text("150 ## $a Hoots\n550 ## $a Night birds $0 (XxEx)s009")
    for jobs in (1, 2):
        run("build", EXAMPLES, "cited.txt", "-o", f"{jobs}.xref", "--jobs", jobs)
    assert derived("1.xref") == derived("2.xref")
    assert "Hoots" in run("search", "2.xref", "--query", "hoots").stdout
    assert "Night birds" not in run("index", "2.xref").stdout


def test_a_disk_that_fills_under_the_second_core_is_told(monkeypatch):
    def fill(db):
        raise sqlite3.OperationalError("database or disk is full")

    monkeypatch.setattr(source_records, "keep_handles", fill)
    result = run("build", EXAMPLES, "-o", "a.xref", "--jobs", 2)
    assert (result.exit_code, "is full" in result.stderr, Path("a.xref").exists()) == (
        2,
        True,
        False,
    )
