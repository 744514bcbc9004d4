"""A stored index gives what its files gave, and opens only if it is whole and ours."""

import gzip
import os
import shutil
import sqlite3
from contextlib import closing
from hashlib import sha256
from pathlib import Path

import pytest

import xrefgen
from tests.support import DATA, DELETED, EXAMPLES, needs_shared, objects, run, without_checksums
from xrefgen.store.xref import stored_index

FORMATS = Path(__file__).with_name("formats")
TEA = "001 t1\n003 X\n150 ## $a Tea\n450 ## $a Chai\n\n"
COMMANDS = [
    ["show"],
    ["show", "--explain", "--lang", "fr"],
    ["show", "--heading", "clemens samuel"],
    ["show", "--id", "s001"],
    ["index", "--format", "jsonl"],
    ["index", "--reciprocals", "--format", "html"],
    ["index", "--layout", "thesaurus"],
    ["index", "--layout", "hierarchy"],
    ["cards", "--authority"],
    ["check", "--format", "csv"],
]


def build(*arguments, input=None):
    result = run("build", *arguments, "-o", "a.xref", input=input)
    assert result.exit_code == 0, result.stderr
    return result


def alter(*statements):
    with closing(sqlite3.connect("a.xref")) as db:
        db.executescript(";".join(statements))


@pytest.mark.parametrize("command", COMMANDS, ids=" ".join)
def test_every_command_gives_what_the_files_gave(command):
    build(EXAMPLES)
    Path("a.xref").rename("no-extension")
    result = run(*command, "no-extension")
    assert result.stdout == run(*command, EXAMPLES).stdout != ""
    assert "built again" not in result.stderr


@needs_shared
@pytest.mark.parametrize("name", ["lc-mixed.mrc", "music-authorities.xml", "gnd.mrc.gz"])
def test_real_files_give_the_same_when_stored(name):
    build(DATA / name)
    for command in (["index", "--layout", "thesaurus"], ["index", "--format", "jsonl"]):
        assert run(*command, "a.xref").stdout == run(*command, DATA / name).stdout


def test_a_site_is_the_same_from_either():
    build(EXAMPLES)
    sites = []
    for source, folder in ((EXAMPLES, Path("one")), ("a.xref", Path("two"))):
        run("site", source, "--fragments", "-o", folder)
        sites.append({p.relative_to(folder): p.read_bytes() for p in folder.rglob("*.*")})
    assert sites[0] == sites[1] != {}


def test_it_can_stand_beside_other_files_or_in_an_archive():
    build(EXAMPLES / "subjects.txt")
    Path("a.gz").write_bytes(gzip.compress(Path("a.xref").read_bytes()))
    wanted = run("index", EXAMPLES / "names.txt", EXAMPLES / "subjects.txt").stdout
    assert run("index", EXAMPLES / "names.txt", "a.xref").stdout == wanted
    assert run("index", EXAMPLES / "names.txt", "a.gz").stdout == wanted


def test_alone_it_is_not_written_to_and_no_record_is_read(monkeypatch):
    build(EXAMPLES)
    before = Path("a.xref").read_bytes()
    monkeypatch.setattr("xrefgen.store.xref.source_records.read_all", None)
    assert "Twain" in run("index", "a.xref").stdout
    assert "Twain" in run("show", "a.xref", "--heading", "Clemens, Samuel").stdout
    assert (os.listdir(), Path("a.xref").read_bytes()) == (["a.xref"], before)


def test_it_remembers_its_settings_and_says_when_others_need_it_built_again():
    build("-", "--filing", "sv", input="150 ## $a Zebra\n450 ## $a Åsna\n450 ## $a Bete")
    assert [e["heading"] for e in objects(run("index", "a.xref", "--format", "jsonl"))] == [
        "Bete",
        "Åsna",
    ]
    result = run("index", "a.xref", "--format", "jsonl", "--filing", "de")
    assert [each["heading"] for each in objects(result)] == ["Åsna", "Bete"]
    assert "other settings (filing), so it is built again" in result.stderr


def test_the_catalogue_is_kept_and_counts_headings_that_come_later():
    Path("bibs").write_text("245 00 $a One\n650 #0 $a Tea\n650 #0 $a Coffee")
    build("-", "--used-in", "bibs", input=TEA + "150 ## $a Milk\n450 ## $a Lait")
    os.remove("bibs")
    build("a.xref", "-", input="150 ## $a Coffee\n450 ## $a Java")
    assert [e["heading"] for e in objects(run("index", "a.xref", "--format", "jsonl"))] == [
        "Chai",
        "Java",
    ]


def test_the_library_builds_reads_looks_up_and_browses():
    xrefgen.build([EXAMPLES], "a.xref")
    assert [r.as_dict() for r in xrefgen.read("a.xref")] == [
        r.as_dict() for r in xrefgen.read(EXAMPLES)
    ]
    with xrefgen.Index("a.xref") as index:
        (variant,) = index.look_up("clemens samuel 1835-1910.")
        assert variant.references[0].to == ("Twain, Mark, 1835-1910",)
        assert [each.heading for each in index.look_up(id="n001")] == ["Twain, Mark, 1835-1910"]
        assert index.look_up("No such heading") == []
        assert [each.heading for each in index.browse("Cat", limit=1)] == ["Catalogues, Library"]
        assert index.browse("Twain, M")[0].heading == "Twain, Mark, 1835-1910"
        with pytest.raises(xrefgen.Error, match="cannot be written as"):
            index.write("a.xref")


def test_a_deleted_number_looks_up_its_replacement():
    build("-", input=f"{DELETED}\n001 t0\n003 X\n150 ## $a Tay\n682 ## $i Now $a Tea\n\n{TEA}")
    with xrefgen.Index("a.xref") as index:
        assert [each.heading for each in index.look_up(id="t0")] == ["Tea"]


@pytest.mark.parametrize(
    "command", [["index"], ["show", "--id", "n001"], ["build", "-o", "b.xref"]]
)
@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda: os.truncate("a.xref", 9000), "is cut short"),
        (lambda: os.truncate("a.xref", 50), "is cut short"),
        (lambda: alter("PRAGMA application_id = 7"), "not an index that xrefgen built"),
        (lambda: alter("PRAGMA user_version = 2"), "Upgrade to open it"),
        (lambda: alter("UPDATE about SET value = '[1'"), "is damaged"),
        (
            lambda: alter(
                "DROP TABLE given", "CREATE VIEW given AS SELECT 1 n, randomblob(9) records"
            ),
            "is damaged",
        ),
    ],
)
def test_a_file_that_is_not_whole_or_not_ours_gets_one_line(command, damage, said):
    build(EXAMPLES)
    damage()
    result = run(*command, "a.xref")
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1)
    assert result.stderr.startswith("a.xref: ")
    assert said in result.stderr


def test_damage_to_any_page_is_never_a_traceback():
    build(EXAMPLES)
    whole, statuses = Path("a.xref").read_bytes(), set()
    for at in range(4096, len(whole), 4096):
        Path("a.xref").write_bytes(whole[:at] + b"\x0d\x07" * 2048 + whole[at + 4096 :])
        for result in (
            run("index", "a.xref", "--layout", "thesaurus"),
            run("build", "a.xref", "-", "-o", "b.xref", input=TEA),
        ):
            statuses.add(result.exit_code)
            is_past_last_page = at + 4096 > len(whole)
            assert "is damaged" in result.stderr or is_past_last_page
    assert statuses == {0, 2}


@pytest.mark.parametrize(
    "planted",
    [
        "CREATE TRIGGER t AFTER INSERT ON entry BEGIN DELETE FROM given; END",
        "DROP TABLE entry; CREATE VIEW entry AS WITH RECURSIVE c (number) AS (SELECT 1 UNION ALL SELECT 1 FROM c) SELECT * FROM c",
    ],
)
def test_nothing_that_was_planted_in_the_file_runs(planted):
    build(EXAMPLES)
    alter(planted)
    build("a.xref", "-", input=TEA)
    assert run("index", "a.xref").stdout == run("index", EXAMPLES, "-", input=TEA).stdout


@pytest.mark.parametrize("fixture", ["1.xref.gz", "1-from-1.2.xref.gz"])
def test_format_1_opens_whole_and_can_be_updated(fixture):
    """A fixture is never made again: it stands for the files that libraries have."""
    Path("a.xref").write_bytes(gzip.decompress((FORMATS / fixture).read_bytes()))
    shutil.copy(FORMATS / "1.txt", "given.txt")
    assert [r.as_dict() for r in xrefgen.read("a.xref")] == [
        r.as_dict() for r in xrefgen.read("given.txt")
    ]
    options = ["--used-in", FORMATS / "1-titles.txt", "--structure", "subject"]
    for _ in range(2):
        found = run("index", "a.xref", "--layout", "thesaurus").stdout
        assert found == run("index", "given.txt", "--layout", "thesaurus", *options).stdout
        assert "Chai" in found
        assert "Unused" not in found
        build("a.xref", "given.txt")


def cache_digest(name):
    with closing(sqlite3.connect(name)) as db:
        db.execute("CREATE VIRTUAL TABLE temp.terms USING fts5vocab (main, access_point, instance)")
        tables = ("entry", "retired_number", "browse_page", "record_hash", "lookup_key")
        tables += ("search_word", "terms")
        rows = [sorted(map(repr, db.execute(f"SELECT * FROM {table}"))) for table in tables]
    return sha256(repr(rows).encode()).hexdigest()[:12]


def test_the_cache_changes_only_with_its_version():
    """If this fails, raise CACHE_VERSION, so that stored indexes are built again."""
    build(EXAMPLES)
    assert (stored_index.CACHE_VERSION, cache_digest("a.xref")) == (8, "819055a45691")


def test_a_mistake_in_the_program_is_not_taken_for_damage(monkeypatch):
    build(EXAMPLES)
    monkeypatch.setattr("xrefgen.store.read.entry_lookup.search_key", int)
    with xrefgen.Index("a.xref") as index, pytest.raises(ValueError, match="invalid literal"):
        index.look_up("Cats")


@pytest.mark.parametrize(
    "change",
    [
        "key = 'no parts'",
        "reference_items = 'x'",
        "reference_items = replace(reference_items, 'see', 'sea')",
        "record_items = x'00ff'",
        "record_items = NULL",
        "record_items = replace(record_items, '[', '[[')",
    ],
)
def test_a_value_that_cannot_be_decoded_is_damage(change):
    build(EXAMPLES)
    alter(f"UPDATE entry SET {change}")
    without_checksums("a.xref")
    result = run("site", "a.xref", "-o", "site")
    assert (result.exit_code, "the stored index is damaged" in result.stderr) == (2, True)


def test_an_old_stamp_is_built_again_and_says_so(monkeypatch):
    build(EXAMPLES)
    monkeypatch.setattr(stored_index, "CACHE_VERSION", stored_index.CACHE_VERSION + 1)
    result = run("index", "a.xref")
    assert result.stdout == run("index", EXAMPLES).stdout
    assert "built by another version, so it is built again" in result.stderr
    assert "Twain" in run("show", "a.xref", "--id", "n001").stdout
