"""Any series of updates gives the index that one build from all the files gives."""

import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xrefgen
from tests.support import DATA, DELETED, needs_shared, run, serialised
from xrefgen.filing import keys
from xrefgen.report import SilentReport
from xrefgen.search import ranking
from xrefgen.store.index_types import SEARCHABLE
from xrefgen.store.inputs import Inputs
from xrefgen.store.open_index import open_index
from xrefgen.store.read import browsing, heading_search
from xrefgen.store.read.index_reader import EVERYTHING
from xrefgen.store.xref import neighbours

HEADINGS = ["Tea", "tea.", "Coffee", "Green tea", "Tea $x History", "Milk", "Cocoa", "Thé"]
heading = st.sampled_from(HEADINGS)
number = st.integers(1, 7)
field = st.one_of(
    st.builds("450 ## {}$a {}".format, st.sampled_from(["", "$w nnna "]), heading),
    st.builds(
        "550 ## {}$a {}".format,
        st.sampled_from(["", "$w g ", "$w h ", "$w a ", "$w nnna ", "$w r $i Successor: "]),
        heading,
    ),
    st.builds("550 ## $a {} $0 (X)n{}".format, heading, number),
    st.builds(
        "{} ## $i See $a {}".format,
        st.sampled_from(["360", "260", "682"]),
        st.sampled_from(HEADINGS[:4]),
    ),
    st.builds("035 ## $z (X)n{}".format, number),
)


@st.composite
def record(draw, number=number):
    id, deleted = draw(st.none() | number | number | number), draw(st.integers(0, 4)) == 4
    lines = [DELETED] * deleted
    if id:
        lines.append(f"001 {draw(st.sampled_from('nnnnN'))}{id}")
        lines += draw(st.sampled_from([["003 X"], ["003 X"], [], [], ["003 Y"]]))
        lines += draw(
            st.sampled_from(
                [[], [], ["040 ## $a A"], ["040 ## $a B"], ["040 ## $f aat"], ["040 ## $f mesh"]]
            )
        )
    lines += draw(st.sampled_from([[], ["005 20200101000000.0"], ["005 20210101000000.0"]]))
    if deleted and id and draw(st.booleans()):
        return "\n".join(lines)
    tag = draw(st.sampled_from(["150", "150", "151"]))
    return "\n".join([*lines, f"{tag} ## $a {draw(heading)}", *draw(st.lists(field, max_size=3))])


def series(records):
    return st.lists(st.lists(records, min_size=1, max_size=6), min_size=2, max_size=4)


def everything(path, queries=(*HEADINGS, "n1", "n2", "n3")):
    """All that any output can read from an index."""
    inputs = Inputs([path], xrefgen.Settings(), SilentReport())
    with open_index(inputs, SEARCHABLE) as store:
        entries = [
            (e.key, sorted(map(repr, e.references)), (e.records, e.titles))
            for e in store.entries(EVERYTHING)
        ]
        found = [
            [
                (hit.entry.key, hit.access_point)
                for hit in heading_search.search(store, ranking.parse_query(q), 20).hits
            ]
            for q in queries
        ]
        state = (
            entries,
            sorted(map(repr, store.retired_numbers())),
            [
                (page, browsing.keys_on_page(store, page)) if page.list else page
                for page in browsing.every_page(store)
            ],
            sorted(map(repr, store.unused_records())),
            store.counts(),
            found,
        )
    inputs.close()
    return state, run("show", path, "--explain").stdout, inputs.report.counts


@pytest.mark.filterwarnings("ignore::xrefgen.RecordWarning")
@settings(max_examples=int(os.environ.get("EXAMPLES", 60)))
@given(series(record()) | series(record(st.just(1))))
def test_any_series_of_updates_equals_one_build(files):
    with tempfile.TemporaryDirectory() as name:
        paths = [Path(name, f"{at}.txt") for at in range(len(files))]
        for path, records in zip(paths, files, strict=True):
            path.write_text("\n\n".join(records), "utf-8")
        updated, fresh = Path(name, "updated"), Path(name, "fresh")
        xrefgen.build(paths[0], updated)
        for path in paths[1:]:
            xrefgen.build([updated, path], updated)
        xrefgen.build(paths, fresh)
        assert everything(updated) == everything(fresh)
        before = updated.read_bytes()
        xrefgen.build([updated, paths[-1]], updated)
        xrefgen.build([*paths, paths[-1]], fresh)
        assert everything(updated) == everything(fresh)
        # Without a 003, a deletion given again may find a record that came after it.
        if all("003 X" in each or "001" not in each for file in files for each in file):
            assert updated.read_bytes() == before


@needs_shared
@pytest.mark.filterwarnings("ignore::xrefgen.RecordWarning")
@pytest.mark.parametrize("name", ["lc-mixed.mrc", "iisg-local-tags.mrc", "music-authorities.xml"])
def test_a_real_file_given_in_weekly_parts_equals_the_whole(name):
    records = list(xrefgen.read(DATA / name))
    paths = [Path(f"{at}.xml") for at in range(5)]
    for at, path in enumerate(paths):
        path.write_bytes(serialised(records[at::5], "xml"))
        xrefgen.build(["updated", path][not at :], "updated")
    xrefgen.build(paths, "fresh")
    (entries, *_), _, _ = everything("fresh")
    queries = [keys.text_of(key)[:9] for key, _, _ in entries[::25]]
    assert everything("updated", queries) == everything("fresh", queries)


@pytest.mark.parametrize("most", [0, 1, 100])
def test_a_large_update_is_built_afresh_and_warns_once(most, monkeypatch):
    monkeypatch.setattr(neighbours, "MIN_RECORD_LIMIT", most)
    run(
        "build",
        "-",
        "-o",
        "a.xref",
        input="001 1\n150 ## $a Tea\n\n150 ## $a Mate\n550 ## $a Tea\n\n150 ## $a Chai\n550 ## $a Tea",
    )
    result = run(
        "build",
        "a.xref",
        "-",
        "-o",
        "a.xref",
        input="001 1\n150 ## $a Tea\n150 ## $a Tay\n450 ## $a Cha",
    )
    assert result.stderr.count("2 1XX fields") == 1
    assert "1 replaced by another version" in result.stderr
    assert "3 records in the index" in result.stderr
    assert "Cha\n" in run("index", "a.xref").stdout


def test_an_update_that_changes_nothing_leaves_the_file_alone():
    Path("week").write_text("150 ## $a Tea\n450 ## $a Chai")
    run("build", "week", "-o", "a.xref")
    os.utime("a.xref", (1, 1))
    assert "1 unchanged" in run("build", "a.xref", "week", "-o", "a.xref").stderr
    assert os.stat("a.xref").st_mtime == 1


def test_a_record_that_is_only_repeated_moves_as_it_does_in_one_build():
    Path("base").write_text("150 ## $a Tea\n\n150 ## $a Milk")
    Path("week").write_text("150 ## $a Tea")
    xrefgen.build("base", "updated")
    xrefgen.build(["updated", "week"], "updated")
    xrefgen.build(["base", "week"], "fresh")
    assert everything("updated") == everything("fresh")


def test_build_never_replaces_a_marc_file_that_it_reads():
    Path("in").write_text("150 ## $a Tea")
    assert run("build", "in", "-o", "in").exit_code == 2
    assert Path("in").read_text() == "150 ## $a Tea"
