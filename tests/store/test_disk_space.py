import os
import sqlite3
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.support import run


@pytest.mark.parametrize("command", [["index"], ["check"], ["build", "-o", "a.xref"]])
@pytest.mark.parametrize(("free", "warned"), [(5, True), (500, False)])
def test_a_temporary_folder_that_is_plainly_too_small_is_named(command, free, warned, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=free))
    Path("in.txt").write_text("150 ## $a Tea\n450 ## $a Chai")
    result = run(*command, "in.txt")
    assert (result.exit_code, "Set TMPDIR" in result.stderr) == (0, warned)


@pytest.mark.parametrize(("command", "warned"), [("index", False), ("build", True)])
def test_a_stored_index_on_the_same_disk_is_counted_too(command, warned, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=15))
    Path("in.txt").write_text("150 ## $a Tea\n450 ## $a Chai")
    result = run(command, "in.txt", "-o", "a.xref" if command == "build" else "a.txt")
    assert (result.exit_code, "Set TMPDIR" in result.stderr) == (0, warned)


def test_another_disk_that_is_too_small_for_the_stored_index_is_named(monkeypatch):
    small, stat = Path("small").resolve(), Path.stat
    small.mkdir()

    def on_another_disk(path, **how):
        found = stat(path, **how)
        moved = path.name == small.name
        return os.stat_result((*found[:2], found.st_dev + 1, *found[3:])) if moved else found

    monkeypatch.setattr(Path, "stat", on_another_disk)
    monkeypatch.setattr(
        "shutil.disk_usage", lambda path: SimpleNamespace(free=5 if path == small else 500)
    )
    Path("in.txt").write_text("150 ## $a Tea\n450 ## $a Chai")
    result = run("build", "in.txt", "-o", str(small / "a.xref"))
    assert f"The folder {small} has 0 MB free, and the stored index needs" in result.stderr
    assert (result.exit_code, "TMPDIR" in result.stderr) == (0, False)


def test_a_disk_that_fills_during_a_build_is_told(monkeypatch):
    class FullDisk(sqlite3.Connection):
        def commit(self):
            raise sqlite3.OperationalError("database or disk is full")

    connect = sqlite3.connect
    monkeypatch.setattr(
        sqlite3, "connect", lambda path, **more: connect(path, factory=FullDisk, **more)
    )
    result = run("build", "-", "-o", "a.xref", input="150 ## $a Tea")
    assert result.exit_code == 2
    assert "is full" in result.stderr
    assert not Path("a.xref").exists()
