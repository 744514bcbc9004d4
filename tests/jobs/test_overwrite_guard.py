"""No job writes over a file that it reads, whether the command or the library calls it."""

import gzip
import io
import os
import re
from pathlib import Path

import pytest

import xrefgen
from tests.support import records, run
from xrefgen.jobs.publishing import run_cards
from xrefgen.report import Report

TEA = "150 ## $a Tea\n450 ## $a Chai\n\n"
FILES = {
    "in/mine.txt": TEA,
    "books/books.txt": "LDR 00000nam#a2200000#a#4500\n245 00 $a A book\n650 #0 $a Tea\n\n",
    "terms.csv": "heading,use\nTea,Cha\n",
    "preface.txt": "About this index.\n",
    "house.toml": 'prefer = "terms.csv"\n',
}
MINE = "in/mine.txt"
(COFFEE,) = records("150 ## $a Coffee\n450 ## $a Java")

# A setting, its value, and the file that is read because of it.
SETTINGS_THAT_READ_A_FILE = [
    ("used_in", "books/books.txt", "books/books.txt"),
    ("used_in", "books", "books/books.txt"),
    ("prefer", "terms.csv", "terms.csv"),
    ("preface", "preface.txt", "preface.txt"),
    ("config", "house.toml", "terms.csv"),
    ("config", "house.toml", "house.toml"),
]
# Ways to give MINE to the library, from the file once it is open.
SOURCES = {
    "path": lambda file: MINE,
    "open file": lambda file: file,
    "open file with no name": lambda file: io.FileIO(file.fileno(), closefd=False),
    "folder": lambda file: "in",
    "generator": lambda file: Path("in").glob("*.txt"),
    "generator after a record": lambda file: (item for item in [COFFEE, Path(MINE)]),
}


@pytest.fixture(autouse=True)
def files_that_must_survive(in_an_empty_folder, tmp_path):
    for name, text in FILES.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    yield
    assert {name: (tmp_path / name).read_text() for name in FILES} == FILES


REFUSAL = "will not be overwritten|cannot be written as|build writes a stored index"


def refused(message=REFUSAL):
    return pytest.raises(xrefgen.Error, match=message)


@pytest.mark.parametrize("source", [MINE, "in"])
@pytest.mark.parametrize(
    "command",
    [
        ["index"],
        ["cards"],
        ["site"],
        ["check"],
        ["build"],
        ["show"],
        ["search", "--query", "tea"],
        ["changes", "books"],
    ],
)
def test_no_command_overwrites_its_records(command, source):
    result = run(*command, source, "-o", MINE)
    assert result.exit_code == 2
    assert re.search(REFUSAL, result.stderr)


@pytest.mark.parametrize("kind", SOURCES)
def test_the_library_does_not_overwrite_its_records(kind):
    with open(MINE, "rb") as file:
        index = xrefgen.Index(SOURCES[kind](file))
    with index, refused():
        index.write(MINE)
    with open(MINE, "rb") as file, refused():
        xrefgen.build(SOURCES[kind](file), MINE)


@pytest.mark.parametrize(("setting", "value", "path"), SETTINGS_THAT_READ_A_FILE)
def test_a_file_that_a_setting_names_is_not_overwritten(setting, value, path):
    result = run("index", MINE, "--" + setting.replace("_", "-"), value, "-o", path)
    assert result.exit_code == 2
    assert re.search(REFUSAL, result.stderr)

    settings = xrefgen.load_settings(**{setting: value})
    with xrefgen.Index(MINE, settings=settings) as index, refused():
        index.write(path)
    with refused():
        xrefgen.build(MINE, path, settings=settings)


def test_only_build_replaces_a_stored_index():
    xrefgen.build(COFFEE, "a.xref")
    stored = Path("a.xref").read_bytes()
    assert run("index", MINE, "-o", "a.xref").exit_code == 2
    with xrefgen.Index(MINE) as index, refused():
        index.write("a.xref")
    with open("a.xref", "rb") as file, refused():  # an update needs its path
        xrefgen.build([file, MINE], "a.xref")
    with refused():  # and it must come before any records in memory
        xrefgen.build([COFFEE, "a.xref"], "a.xref")
    assert Path("a.xref").read_bytes() == stored


def test_a_stored_index_in_a_folder_is_an_input_whatever_its_name():
    xrefgen.build(COFFEE, "in/library.db")
    with xrefgen.Index("in") as index, refused():
        index.write("in/library.db", format="text")


def test_a_stored_index_can_be_rebuilt_inside_a_folder_that_is_read():
    for output in ("in/a.xref", "in/a.xref", "books/b.xref", "books/b.xref"):
        assert run("build", "in", "--used-in", "books", "-o", output).exit_code < 2
        assert run("index", output).stdout.split() == ["Chai", "search", "under:", "Tea"]


@pytest.mark.filterwarnings("ignore::xrefgen.RecordWarning")
def test_an_earlier_result_in_the_input_folder_is_replaced():
    with xrefgen.Index("in") as index:
        index.write("in/index.txt")
    with xrefgen.Index(["in", COFFEE]) as index:
        index.write("in/index.txt")
    assert Path("in/index.txt").read_text().split() == [
        "Chai",
        "search",
        "under:",
        "Tea",
        "Java",
        "search",
        "under:",
        "Coffee",
    ]


def test_an_input_is_known_after_a_change_of_directory():
    with xrefgen.Index(MINE) as index, refused():
        os.chdir("in")
        index.write("mine.txt")


def test_an_input_is_known_through_a_decompressor():
    Path("mine.gz").write_bytes(gzip.compress(TEA.encode()))
    with gzip.open("mine.gz") as file, xrefgen.Index(file) as index, refused():
        index.write("mine.gz")


@pytest.mark.skipif(os.name != "posix", reason="needs links")
def test_a_file_that_an_input_folder_links_to_is_not_overwritten():
    Path("links").mkdir()
    Path("links/link.txt").symlink_to(Path(MINE).absolute())
    assert "it is also an input" in run("index", "links", "-o", MINE).stderr


def test_a_job_writes_to_an_open_file_unless_it_is_an_input():
    run_cards([MINE], written := io.BytesIO(), xrefgen.load_settings(), Report())
    assert written.getvalue() == run("cards", MINE).stdout_bytes
    with xrefgen.Index(MINE) as index, open(MINE, "ab") as file, refused():
        index.write(file)


def test_an_earlier_result_that_is_read_is_not_overwritten():
    run("index", MINE, "-o", "tea.ttl")
    run("show", MINE, "--explain", "-o", "in/explained.txt")
    for source, output in [("tea.ttl", "tea.ttl"), ("in", "in/explained.txt")]:
        before = Path(output).read_bytes()
        assert "it is also an input" in run("index", source, "-o", output).stderr
        assert Path(output).read_bytes() == before
