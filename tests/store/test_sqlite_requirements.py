"""An SQLite that is too old, or lacks a feature, gets a message that says so."""

import sqlite3

import pytest

import xrefgen
from tests.support import EXAMPLES, run

RECORDS = EXAMPLES / "subjects.txt"


def remove_from_sqlite(monkeypatch, word):
    """Make SQLite fail at a word of SQL, as it does when it was built without that feature."""

    class Connection(sqlite3.Connection):
        def execute(self, sql, *parameters):
            return super().execute(sql.replace(word, "unknown"), *parameters)

        def executescript(self, sql):
            return super().executescript(sql.replace(word, "unknown"))

    connect = sqlite3.connect
    monkeypatch.setattr(
        sqlite3, "connect", lambda path, **more: connect(path, factory=Connection, **more)
    )


@pytest.mark.parametrize(
    ("word", "feature", "command"),
    [
        ("fts5", "FTS5", ["build", RECORDS, "-o", "new.xref"]),
        ("fts5", "FTS5", ["search", RECORDS, "--query", "birds"]),
        ("fts5", "FTS5", ["site", RECORDS, "-o", "site"]),
        ("fts5", "FTS5", ["show", "a.xref"]),
        ("json_each", "JSON", ["build", RECORDS, "-o", "new.xref"]),
        ("json_each", "JSON", ["search", "a.xref", "--query", "birds"]),
    ],
)
def test_a_missing_feature_is_named(monkeypatch, word, feature, command):
    run("build", RECORDS, "-o", "a.xref")
    remove_from_sqlite(monkeypatch, word)
    result = run(*command)
    assert result.exit_code == 2
    assert f"which was built without {feature}." in result.stderr
    assert "damaged" not in result.stderr


def test_the_library_raises_its_own_error(monkeypatch):
    remove_from_sqlite(monkeypatch, "fts5")
    with pytest.raises(xrefgen.Error, match="without FTS5"):
        xrefgen.Index(RECORDS)


def test_an_old_version_is_named(monkeypatch):
    remove_from_sqlite(monkeypatch, "ON CONFLICT")
    monkeypatch.setattr(sqlite3, "sqlite_version", "3.22.0")
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 22, 0))
    result = run("index", RECORDS)
    assert result.exit_code == 2
    assert "SQLite 3.22.0, which is too old. xrefgen needs SQLite 3.25.0" in result.stderr


@pytest.mark.parametrize("command", ["show", "index"])
def test_a_job_that_does_not_need_the_missing_feature_still_runs(monkeypatch, command):
    wanted = run(command, RECORDS).stdout
    remove_from_sqlite(monkeypatch, "fts5")
    assert run(command, RECORDS).stdout == wanted != ""
