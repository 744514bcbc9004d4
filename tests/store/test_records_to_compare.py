"""`changes` reads only what differs between two stored indexes, and lists what reading all would."""

import os
import tempfile
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.store.test_update import HEADINGS, heading, record
from tests.store.test_weekly_routine import Library, saved
from tests.support import fixed, objects, run
from xrefgen.store.xref import neighbours

examples = settings(max_examples=int(os.environ.get("EXAMPLES", 15)), derandomize=True)

# The records of `record` nearly all share a heading or a number. These can stand apart.
term = st.sampled_from([*HEADINGS, *(f"Term {n}" for n in range(8))])
tracing = st.builds("{}$a {}".format, st.sampled_from(["450 ## ", "550 ## $w g "]), term)


@st.composite
def other_record(draw):
    number = draw(st.integers(0, 7))
    kind = draw(st.sampled_from("aaab"))
    own = [f"001 t{number}", f"008 {fixed(kind)}", f"150 ## $a Term {number}"]
    return "\n".join([*own, *draw(st.lists(tracing, max_size=2))])


any_record = record(st.integers(1, 12)) | other_record()
base_records = st.lists(any_record, min_size=4, max_size=14, unique=True)
week_records = st.lists(any_record, min_size=1, max_size=3)


def write(path, records):
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n\n".join(records), "utf-8")
    return path


def build(output, *arguments):
    assert run("build", *arguments, "-o", output).exit_code == 0
    return output


def changes(old, new, *options):
    result = run("changes", old, new, *options, "--format", "jsonl")
    assert result.exit_code == 0
    return result.stdout


def changes_reading_all(old, new, *options):
    with patch("xrefgen.jobs.comparing.pick_records", return_value=None):
        return changes(old, new, *options)


@examples
@given(base_records, week_records)
def test_an_update_has_the_changes_that_fresh_builds_and_marc_files_have(base, week):
    # An index keeps only one copy of a record without a number that is given again.
    without_number = [each for each in base + week if "001" not in each]
    assume(len(set(without_number)) == len(without_number))
    with tempfile.TemporaryDirectory() as name:
        old_file = write(Path(name, "old.txt"), base)
        week_file = write(Path(name, "week.txt"), week)
        new_file = write(Path(name, "new.txt"), base + week)
        old = build(Path(name, "old.xref"), old_file)
        updated = build(Path(name, "updated.xref"), old, week_file)
        fresh = build(Path(name, "fresh.xref"), new_file)
        expected = changes(old_file, new_file)
        assert changes(old, updated) == expected
        assert changes(old, fresh) == expected


IN_USE = "001 used\n150 ## $a In use"  # a catalogue that uses no heading is refused


@examples
@given(base_records, week_records, st.data())
def test_any_two_indexes_have_the_changes_that_all_their_records_give(base, week, data):
    later = data.draw(st.just(base) | st.permutations(base))[data.draw(st.integers(0, 2)) :]
    base, later = [IN_USE, *base], [IN_USE, *later]
    catalogues = data.draw(st.lists(st.lists(term, min_size=1, max_size=4), max_size=2))
    terms = data.draw(st.lists(st.tuples(term | st.just("t1"), heading), max_size=1))
    with tempfile.TemporaryDirectory() as name:
        options = [[], []]
        for side, subjects in enumerate((catalogues * 2)[:2]):
            title = "245 00 $a T\n650 #4 $a In use" + "".join(
                f"\n650 #4 $a {subject}" for subject in subjects
            )
            options[side] += ["--used-in", write(Path(name, f"titles-{side}.txt"), [title])]
        for official, use in terms:
            table = Path(name, "terms.csv")
            table.write_text(f"heading,use\n{official},{use}s", "utf-8")
            options = [[*each, "--prefer", table] for each in options]
        old = build(Path(name, "old.xref"), write(Path(name, "old.txt"), base), *options[0])
        new = build(Path(name, "new.xref"), write(Path(name, "new.txt"), later + week), *options[1])
        assert changes(old, new) == changes_reading_all(old, new)


@pytest.mark.parametrize("seed", range(int(os.environ.get("EXAMPLES", 10))))
def test_the_titles_of_a_change_are_counted_as_among_all_the_records(seed):
    library = Library(seed)
    old = build("old.xref", saved("all", map(library.record, range(library.size))))
    new = build(
        "new.xref", old, saved("week", [library.record(library.number()) for _ in range(4)])
    )
    options = ["--used-in", saved("titles", [library.title() for _ in range(library.size)])]
    assert changes(old, new, *options) == changes_reading_all(old, new, *options)


def terms(count):
    return [f"001 {n}\n150 ## $a Term {n}\n550 ## $w g $a Term 0" for n in range(count)]


def test_a_broad_term_that_is_renamed_is_compared_without_its_narrower_terms(monkeypatch):
    old = build("old.xref", write(Path("old.txt"), terms(200)))
    new = build("new.xref", write(Path("new.txt"), [*terms(200)[1:], "001 0\n150 ## $a Top"]))
    monkeypatch.setattr(neighbours, "MAX_RECORD_LIMIT", 5)
    monkeypatch.setattr("xrefgen.store.xref.stored_index.StoredIndex.records", None)
    result = run("changes", old, new, "--format", "jsonl")
    assert [(each["was"], each["heading"]) for each in objects(result)] == [("Term 0", "Top")]
    assert "400 records read" in result.stderr


@pytest.mark.parametrize("limit", [0, 20, 100])
@pytest.mark.parametrize(("kept", "warned"), [(10, True), (25, False)])
def test_deletions_are_weighed_against_the_whole_index(limit, kept, warned, monkeypatch):
    monkeypatch.setattr(neighbours, "MAX_RECORD_LIMIT", limit)
    old = build("old.xref", write(Path("old.txt"), terms(40)))
    new = build("new.xref", write(Path("new.txt"), terms(kept)))
    result = run("changes", old, new, "--format", "jsonl")
    assert len(objects(result)) == 40 - kept
    assert ("Most headings are listed as deleted" in result.stderr) == warned


def test_namesakes_without_numbers_are_paired_in_the_order_of_each_index():
    both = ["150 ## $a Tea\n450 ## $a Chai", "150 ## $a Tea\n450 ## $a Cha"]
    old = build("old.xref", write(Path("old.txt"), both))
    new = build("new.xref", write(Path("new.txt"), both[::-1]))
    assert changes(old, new) == changes("old.txt", "new.txt") != ""


def test_only_a_local_term_whose_heading_changed_is_remarked_on():
    Path("terms.csv").write_text("heading,use\nTerm 0,Top\nTerm 1,One\nTerm 2,Two")
    old = build("old.xref", write(Path("old.txt"), terms(4)), "--prefer", "terms.csv")
    new = build("new.xref", old, write(Path("week.txt"), ["001 1\n150 ## $a First"]))
    stderr = run("changes", old, new).stderr
    assert '"Term 1" has been renamed "First". The row no longer applies.' in stderr
    assert stderr.count("warning") == 1
