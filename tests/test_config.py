import re
from dataclasses import fields
from pathlib import Path

import pytest

import xrefgen
from tests.support import EXAMPLES, indexed, references, run, shown
from xrefgen.language import display_constants

RECORD = "150 ## $a Tea $x Use\n450 ## $a Chai\n550 ## $w g $a Drinks"


def configured(settings, *arguments, encoding="utf-8"):
    Path("xrefgen.toml").write_bytes(settings.encode(encoding))
    return run(*(arguments or ["show"]), "-", input=RECORD)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_one_line_changes_one_constant_however_the_file_was_saved(encoding):
    result = configured('[constants.see]\r\nplain = "véase"\r\n', encoding=encoding)
    assert "    véase Tea--Use\n" in result.stdout
    assert "search also under the narrower term" in result.stdout


def test_flags_beat_the_commands_table_which_beats_the_rest():
    settings = 'phrases = "see"\n[index]\nphrases = "symbols"\nformat = "csv"'
    assert "see: Tea" in configured(settings).stdout
    assert ",USE Tea" in configured(settings, "index").stdout
    assert ",search under: Tea" in configured(settings, "index", "--phrases", "search").stdout
    configured(settings, "index", "-o", "out.html")
    assert Path("out.html").read_text("utf-8").startswith("<!DOCTYPE")


def test_paths_are_relative_to_the_file():
    Path("house").mkdir()
    Path("house/a.toml").write_text('[index]\noutput = "index.txt"')
    run("index", EXAMPLES, "--config", "house/a.toml")
    assert Path("house/index.txt").exists()


def test_a_constant_for_one_language():
    constants = {"see": {"plain": "all"}, "fre": {"see": {"plain": "{heading} (voir)"}}}
    assert [shown(RECORD, constants=constants, lang=lang)[0][1] for lang in ("fr-CA", "de")] == [
        "Tea--Use (voir)",
        "all Tea--Use",
    ]


def test_separators():
    constants = {"punctuation": {"subdivision": " > ", "list": " | "}}
    assert indexed(RECORD + "\n\n150 ## $a Cha\n450 ## $a Chai", constants=constants)[0] == (
        "Chai",
        ["search under: Cha | Tea > Use"],
    )


def test_a_local_code_and_a_local_label():
    text = "100 1# $a Pupil\n500 1# $w s $a Series\n500 1# $i teacher $a Master"
    assert shown(
        text, constants={"codes": {"s": "in the series:"}}, labels={"Teacher": "Student"}
    ) == [
        ("Series", "in the series: Pupil"),
        ("Pupil", "Teacher: Master"),
        ("Master", "Student: Pupil"),
    ]


def test_a_hidden_relation():
    assert [
        reference.reason for reference in references(RECORD, hide=["narrower"], explain=True)
    ] == [
        None,
        "unwanted",
    ]
    assert [heading for heading, _ in indexed(RECORD, hide="broader", reciprocals=True)] == [
        "Chai",
        "Drinks",
    ]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ('phrase = "see"', 'phrase is not a setting. Did you mean "phrases"?'),
        (
            '[index]\nlayout = "tesaurus"',
            'index.layout cannot be "tesaurus". Did you mean "thesaurus"?',
        ),
        ('width = "80"', "width must be a whole number"),
        ('quiet = "yes"', "quiet must be true or false"),
        ('hide = ["narower"]', 'Did you mean "narrower"?'),
        (
            '[constants.see_also]\nnarower = "x"',
            'constants.see_also.narower is not a display constant. Did you mean "narrower"?',
        ),
        (
            '[constants.fr.seealso]\nplain = "x"',
            'constants.fr.seealso is not a section of the constants. Did you mean "see_also"?',
        ),
        (
            '[constants.see]\nplain = "see {term}"',
            "constants.see.plain must have {heading} in braces",
        ),
        ('[constants.xx.see]\nplain = "x"', 'constants.xx: there are no display constants in "xx"'),
        (
            '[constants.codes]\ng = "x"',
            "constants.codes.g must be one letter or digit that the standard does not use",
        ),
        ('[catalog_url]\nname = "javascript:{id}"', "catalog_url.name must begin with"),
        ('templates = "nowhere"', "templates must be a folder"),
        ("constants = 1", "constants must be a table"),
        ("lang = fr", "it is not valid TOML"),
    ],
)
def test_a_mistake_names_the_file_and_the_key(settings, message):
    result = configured(settings)
    assert result.exit_code == 2
    assert result.stderr.startswith("xrefgen.toml: ")
    assert message in result.stderr


def test_init_writes_every_setting_and_constant_and_overwrites_nothing():
    run("init", "--examples")
    written = Path("xrefgen.toml").read_text("utf-8")
    assert xrefgen.load_settings("xrefgen.toml") == xrefgen.load_settings()
    assert all(
        re.search(rf"(?m)^(# |\[){field.name.rstrip('_').replace('_meaning', '')}\b", written)
        for field in fields(xrefgen.Settings)
        if field.name[0] != "_"
    )

    for folder in ("fonts", "templates", "locales"):
        Path(folder).mkdir()
    Path("our-terms.csv").write_text("heading,use")
    Path("xrefgen.toml").write_text(
        uncommented := re.sub(r'(?m)^# ("?\w[\w ]*"? = )', r"\1", written), "utf-8"
    )
    set_here = {name: text for _, name, text in xrefgen.load_settings("xrefgen.toml").constants}
    assert display_constants.default_constants().items() <= set_here.items()

    assert "xrefgen.toml exists, and was left as it is" in run("init", "--examples").stderr
    assert Path("xrefgen.toml").read_text("utf-8") == uncommented
    assert Path("examples/names.txt").read_bytes() == (EXAMPLES / "names.txt").read_bytes()
