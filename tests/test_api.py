import io
from pathlib import Path

import pymarc
import pytest

import xrefgen
from tests.support import EXAMPLES, records, run, serialised

(TEA,) = records("001 1\n150 ## $a Thé $x Use\n450 ## $a Chai")


def test_a_reference():
    assert xrefgen.references(TEA) == [
        xrefgen.Reference(
            source="Chai",
            type="see",
            relation=None,
            phrase="search under:",
            to=("Thé--Use",),
            text="search under: Thé--Use",
            record="1",
            tag="450",
        )
    ]


def test_render_gives_text_json_lines_or_a_fragment_of_html():
    assert xrefgen.render(TEA, phrases="see") == "Chai\n    see: Thé--Use\n\n"
    assert xrefgen.render(TEA, "jsonl").startswith('{"from": "Chai"')
    fragment = xrefgen.render(TEA, format="html")
    assert fragment.startswith("<section")
    assert "<bdi>Thé—Use</bdi>" in fragment


def test_settings_are_loaded_once_for_many_calls():
    Path("house.toml").write_text('[constants.see]\nplain = "try"')
    assert (
        xrefgen.references(TEA, settings=xrefgen.load_settings("house.toml"))[0].text
        == "try Thé--Use"
    )
    with pytest.raises(xrefgen.Error, match='Did you mean "lang"'):
        xrefgen.references(TEA, langs="fr")


@pytest.mark.parametrize("to_unicode", [True, False])
def test_records_from_pymarcs_own_reader(to_unicode):
    (record,) = pymarc.MARCReader(TEA.as_marc(), to_unicode=to_unicode)
    assert xrefgen.references(record) == xrefgen.references(TEA)


def test_a_record_that_cannot_be_interpreted_raises():
    with pytest.raises(xrefgen.Error, match="Record 7 is a bibliographic record"):
        xrefgen.references(records("001 7\n100 1# $a Lee\n245 10 $a A book")[0])
    with pytest.raises(xrefgen.Error, match="no 1XX heading"):
        xrefgen.references(pymarc.Record())


def test_read_warns_of_a_damaged_record_and_goes_on():
    with pytest.warns(xrefgen.RecordWarning, match="record 1: .* Skipped"):
        assert len(records(b"junk\x1d" + serialised([TEA], "iso"))) == 1


def test_an_index_is_built_from_files_and_records_iterated_and_written():
    sources = [
        EXAMPLES / "names.txt",
        TEA,
        str(EXAMPLES / "subjects.txt"),
        EXAMPLES / "weather.csv",
    ]
    with xrefgen.Index(sources) as index:
        assert [entry.references[0].to for entry in index if entry.heading == "Chai"] == [
            ("Thé--Use",)
        ]
        index.write("index.html")
        index.write(written := io.BytesIO(), format="csv")
    assert Path("index.html").read_text("utf-8").startswith("<!DOCTYPE")
    assert (
        written.getvalue()
        == run("index", EXAMPLES, "-", "--format", "csv", input=TEA.as_marc()).stdout_bytes
    )
    with pytest.raises(xrefgen.Error, match="closed"):
        list(index)


@pytest.mark.parametrize(
    ("argument", "call"),
    [
        ("id", lambda index: index.look_up(id=12)),
        ("heading", lambda index: index.look_up(b"Tea")),
        ("query", lambda index: index.search(None)),
        ("limit", lambda index: index.search("tea", limit="3")),
        ("start", lambda index: index.browse(None)),
        ("limit", lambda index: index.browse(limit=2.5)),
        ("file", lambda index: index.write(None)),
        ("file", lambda index: index.write(io.StringIO())),
        ("format", lambda index: index.write("out.txt", format=1)),
        ("source", lambda _: xrefgen.Index(12)),
        ("each item of source", lambda _: xrefgen.Index([TEA, 12])),
        ("settings", lambda _: xrefgen.Index(TEA, settings={"lang": "fr"})),
        ("output", lambda _: xrefgen.build(TEA, io.BytesIO())),
        ("file", lambda _: xrefgen.read(None)),
        ("record", lambda _: xrefgen.references("150 ## $a Tea")),
        ("format", lambda _: xrefgen.render(TEA, format=1)),
        ("config", lambda _: xrefgen.load_settings({"lang": "fr"})),
    ],
)
def test_a_value_of_the_wrong_type_raises_a_type_error_that_names_the_argument(argument, call):
    xrefgen.build(TEA, "a.xref")
    with xrefgen.Index("a.xref") as index, pytest.raises(TypeError, match=f"^{argument} must be "):
        call(index)


def test_a_negative_limit_is_refused():
    with xrefgen.Index(TEA) as index, pytest.raises(xrefgen.Error, match="not negative"):
        index.browse(limit=-1)
