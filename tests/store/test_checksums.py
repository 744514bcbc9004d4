"""Damage to a stored index is noticed, and repaired where the records are whole."""

import gzip
import os
import random
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import xrefgen
from tests.support import EXAMPLES, run

INDEX = Path("a.xref")
TEA = "001 t1\n003 X\n150 ## $a Tea\n450 ## $a Chai\n\n"
MILK = "001 m1\n003 X\n150 ## $a Milk\n450 ## $a Lait\n\n"


def build(*arguments, input=None):
    return run("build", *arguments, "-o", INDEX, input=input)


def flipped(whole, position, bit=0):
    damaged = bytearray(whole)
    damaged[position] ^= 1 << bit
    return bytes(damaged)


def with_damaged_cache(whole):
    assert b"Chai" in whole
    return whole.replace(b"Chai", b"Chaj")


def with_damaged_records(whole):
    with closing(sqlite3.connect(INDEX)) as db:
        (block,) = db.execute("SELECT records FROM given").fetchone()
    return flipped(whole, whole.index(block) + 20)


def with_damaged_settings(whole):
    return flipped(whole, whole.index(b'"hide_facts"') + 1)


def with_damaged_schema(whole):
    return flipped(whole, whole.index(b"TABLE given"), bit=7)


def test_any_flipped_bit_is_repaired_or_stops_the_build():
    Path("titles").write_text("245 00 $a One\n650 #0 $a Tea")
    build(EXAMPLES, "-", "--used-in", "titles", input=TEA)
    whole = INDEX.read_bytes()
    wanted = run("index", INDEX, "--layout", "thesaurus").stdout
    chance = random.Random(1)
    in_use = [position for position, byte in enumerate(whole[:-8]) if byte]
    positions = chance.sample(range(len(whole) - 8), 15) + chance.sample(in_use, 40)
    statuses = set()
    for position in [*positions, *range(16, 100, 7), len(whole) - 8]:
        damaged = flipped(whole, position, chance.randrange(8))
        INDEX.write_bytes(damaged)
        result = build(INDEX)
        statuses.add(result.exit_code)
        assert result.stderr.startswith("a.xref: "), position
        if result.exit_code == 0:
            assert "its cache is damaged" in result.stderr
            assert run("index", INDEX, "--layout", "thesaurus").stdout == wanted
        else:
            assert INDEX.read_bytes() == damaged
    assert statuses == {0, 2}


def test_an_update_does_not_copy_a_damaged_cache():
    build("-", input=TEA)
    INDEX.write_bytes(with_damaged_cache(INDEX.read_bytes()))
    assert "a.xref: its cache is damaged" in run("check", INDEX).stderr
    assert "a.xref: its cache is damaged" in build(INDEX, "-", input=MILK).stderr
    assert run("index", INDEX).stdout == run("index", "-", input=TEA + MILK).stdout
    assert "damaged" not in run("check", INDEX).stderr


@pytest.mark.parametrize(
    "damage", [with_damaged_records, with_damaged_settings, with_damaged_schema]
)
@pytest.mark.parametrize("name", ["b.xref", "b.gz"])
def test_damaged_records_or_settings_stop_the_run(damage, name):
    build("-", input=TEA)
    whole = INDEX.read_bytes()
    Path("b.xref").write_bytes(damage(whole))
    Path("b.gz").write_bytes(gzip.compress(damage(whole)))
    for result in (build(name, "-", input=MILK), run("check", name)):
        assert result.exit_code == 2
        assert "the stored index is damaged" in result.stderr
    assert INDEX.read_bytes() == whole


def test_updates_keep_the_checksums_right_whether_or_not_the_file_grows():
    build("-", input=TEA)
    many = "".join(f"150 ## $a Term {number}\n\n" for number in range(300))
    for update in (MILK, many):
        build(INDEX, "-", input=update)
        assert "damaged" not in run("check", INDEX).stderr
        with closing(sqlite3.connect(INDEX)) as db:
            assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    INDEX.write_bytes(with_damaged_cache(INDEX.read_bytes()))
    assert "its cache is damaged" in run("check", INDEX).stderr


def test_a_file_from_before_checksums_opens_and_gains_them():
    fixture = Path(__file__).with_name("formats") / "1.xref.gz"
    INDEX.write_bytes(gzip.decompress(fixture.read_bytes()))
    assert "damaged" not in run("check", INDEX).stderr + build(INDEX).stderr
    INDEX.write_bytes(with_damaged_cache(INDEX.read_bytes()))
    assert "its cache is damaged" in run("check", INDEX).stderr


def test_the_checksums_that_an_earlier_release_wrote_are_understood():
    fixture = Path(__file__).with_name("formats") / "1-from-1.2.xref.gz"
    INDEX.write_bytes(gzip.decompress(fixture.read_bytes()))
    assert "damaged" not in run("check", INDEX).stderr
    INDEX.write_bytes(with_damaged_cache(INDEX.read_bytes()))
    assert "its cache is damaged, but its records are whole" in run("check", INDEX).stderr


@pytest.mark.parametrize("damage", [with_damaged_cache, with_damaged_records])
def test_the_service_keeps_its_index_and_says_why(damage, caplog):
    build("-", input=TEA)
    client = xrefgen.opac_app(INDEX).test_client()
    Path("new").write_bytes(damage(INDEX.read_bytes()))
    os.replace("new", INDEX)
    assert client.get("/api/lookup?heading=chai").json[0]["heading"] == "Chai"
    (message,) = caplog.messages
    assert "is damaged" in message
    assert "still being served" in message


def test_a_service_that_starts_on_a_damaged_cache_serves_the_records():
    build("-", input=TEA)
    INDEX.write_bytes(with_damaged_cache(INDEX.read_bytes()))
    with pytest.warns(xrefgen.RecordWarning, match="its cache is damaged"):
        client = xrefgen.opac_app(INDEX).test_client()
    assert client.get("/api/lookup?heading=chai").json[0]["heading"] == "Chai"


@pytest.mark.parametrize("command", ["index", "cards", "site", "changes", "show"])
def test_whatever_reads_the_whole_index_verifies_it_first(command):
    build("-", input=TEA)
    whole = INDEX.read_bytes()
    Path("none").write_text(MILK)
    arguments = [command, *["none"] * (command == "changes"), INDEX, "-o", "out"]
    INDEX.write_bytes(with_damaged_records(whole))
    assert run(*arguments).exit_code == 2
    INDEX.write_bytes(with_damaged_cache(whole))
    assert "its cache is damaged" in run(*arguments).stderr
    files = Path("out").rglob("*.html") if command == "site" else [Path("out")]
    published = "".join(path.read_text("utf-8") for path in files)
    assert ("Chai" in published, "Chaj" in published) == (True, False)


@pytest.mark.parametrize("read_all", [list, lambda index: index.write("out.txt")])
def test_the_library_verifies_an_index_before_it_reads_all_of_it(read_all):
    build("-", input=TEA)
    INDEX.write_bytes(with_damaged_cache(INDEX.read_bytes()))
    with xrefgen.Index(INDEX) as index, pytest.raises(xrefgen.Error, match="cache is damaged"):
        read_all(index)
