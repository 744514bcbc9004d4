"""The standard's worked examples, and files from libraries. They are kept outside the project."""

import re

import pytest

import xrefgen
from tests.support import DATA, SHARED, needs_folder, needs_shared, objects, records, run, shown

pytestmark = needs_shared

COUNTS = {
    "edited-as-text-longer.mrc": 1,
    "edited-as-text-shorter.mrc": 1,
    "folio-one.json": 1,
    "gnd-oai.xml": 1,
    "gnd-typed.txt": 1,
    "gnd.mrc.gz": 7,
    "humord-one.xml": 1,
    "iisg-local-tags.mrc": 1066,
    "kbr.xml": 10,
    "lc-mixed-marc8.mrc": 270,
    "lc-mixed-yaz.txt": 270,
    "lc-mixed.mrc": 270,
    "lc-twain.xml": 1,
    "lcsh-one.xml": 1,
    "marcedit-one.mrk": 1,
    "mesh.xml": 12,
    "music-authorities.xml": 195,
    "nalt-one.xml": 1,
    "norway-marcxchange.xml": 1,
}


@needs_folder("standard")
def test_the_standards_worked_examples():
    cases = [
        case
        for case in (SHARED / "standard/examples.txt").read_text("utf-8").split("\n\n")
        if "\n=> " in case
    ]
    assert len(cases) == 28
    for case in cases:
        expected = [
            (source, text.replace("\\n", "\n"))
            for source, text in re.findall(r"(?m)^=> (.*) \| (.*)", case)
        ]
        assert shown(case.encode()) == expected


@needs_folder("standard")
@pytest.mark.filterwarnings("ignore::xrefgen.RecordWarning")
def test_the_wrapped_fields_of_a_printed_guide():
    blocks = (SHARED / "standard/heading-fields.txt").read_text("utf-8").split("```")[1::2]
    assert len(blocks) > 8
    for block in blocks:
        (record,) = records(block.replace("Example:", "").encode())
        typed = " ".join(f"${code} {value}" for code, value in record.fields[0].subfields)
        assert " ".join(block.split()).endswith(typed)


@pytest.mark.parametrize(("name", "count"), COUNTS.items())
@pytest.mark.parametrize(
    "command", [["show", "--explain"], ["index", "--layout", "thesaurus"], ["cards"]]
)
def test_every_file_reads_whole(name, count, command):
    result = run(*command, DATA / name)
    assert result.exit_code == 0
    assert result.stderr.splitlines()[-1].startswith(f"{count:,} record")
    assert "\ufffd" not in result.stdout


@pytest.mark.parametrize("name", ["lc-mixed-marc8.mrc", "lc-mixed-yaz.txt"])
def test_conversions_of_a_file_give_its_references(name):
    def references(name):
        text = run("show", DATA / name, "--explain", "--format", "jsonl").stdout
        return text.replace("\ufe20", "\u0361").replace("\ufe21", "")

    assert references(name) == references("lc-mixed.mrc")


@pytest.mark.parametrize("name", ["lc-mixed.mrc", "music-authorities.xml"])
def test_records_are_read_as_pymarc_reads_them(name):
    import pymarc

    path = DATA / name
    theirs = (
        pymarc.parse_xml_to_array(str(path))
        if name.endswith("xml")
        else pymarc.MARCReader(path.read_bytes(), force_utf8=True)
    )
    assert [each.as_dict()["fields"] for each in xrefgen.read(path)] == [
        each.as_dict()["fields"] for each in theirs
    ]


@pytest.mark.parametrize(
    ("name", "miscoded"),
    [("lc-mixed.mrc", 14), ("lc-twain.xml", 0), ("kbr.xml", 1), ("nalt-one.xml", 0)],
)
def test_clean_files_stay_quiet(name, miscoded):
    result = run("check", DATA / name, "--format", "jsonl")
    others = [each for each in objects(result) if not each["code"].startswith("bad-")]
    assert (result.exit_code, len(objects(result)) - len(others)) == (0, miscoded)
    assert all("part of a larger file" in each["message"] for each in others)


def test_a_librarys_own_holdings():
    found = objects(
        run(
            "index",
            DATA / "music-authorities.xml",
            "--used-in",
            DATA / "music-bibs.xml",
            "--format",
            "jsonl",
        )
    )
    targets = {to for entry in found for each in entry["references"] for to in each["to"]}
    assert "London Symphony Orchestra" in targets
    assert not any("Tolkien" in target for target in targets)
