"""A stored index is sorted in parts, and gives up its work tables, to need less disk."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import xrefgen
from tests.support import EXAMPLES, run
from xrefgen.report import SilentReport
from xrefgen.store.build import entry_table
from xrefgen.store.build.pipeline import build_index
from xrefgen.store.connection import file_of
from xrefgen.store.index_types import STORED
from xrefgen.store.inputs import Inputs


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


@pytest.mark.parametrize("options", [[], ["--used-in", "titles.txt"]])
def test_sorting_in_parts_changes_nothing(options, monkeypatch):
    Path("titles.txt").write_text("245 00 $a T\n650 #4 $a Owls")
    assert run("build", EXAMPLES, "-o", "whole.xref", *options).exit_code == 0
    monkeypatch.setattr(entry_table, "WORTH_SORTING_IN_PARTS", 0)
    assert run("build", EXAMPLES, "-o", "parts.xref", *options).exit_code == 0
    assert cache_rows("parts.xref") == cache_rows("whole.xref")


def test_the_work_file_has_shrunk_by_the_time_that_the_index_is_whole():
    def bytes_of_work_and_index(count):
        records = (f"150 ## $a {'Term ' * 20}{n}\n450 ## $a Variant {n}" for n in range(count))
        Path("in.txt").write_text("\n\n".join(records))
        path = Path(f"{count}.xref")
        settings, report = xrefgen.Settings(), SilentReport()
        with (
            closing(Inputs(["in.txt"], settings, report)) as inputs,
            build_index(inputs.batches(), STORED, settings, report, path=path) as store,
        ):
            return file_of(store.db, "work").stat().st_size, path.stat().st_size

    empty_work, _ = bytes_of_work_and_index(1)
    work, index = bytes_of_work_and_index(1000)
    assert work - empty_work < index / 4
