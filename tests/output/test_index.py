"""Test the index in each layout."""

import sys
from pathlib import Path

import pytest
from lxml import html

from tests.support import EXAMPLES, fixed, objects, run
from xrefgen.filing.icu_collation import filing_for

FOOT = f"""001 f\n150 ## $a Foot\n\n150 ## $a Heel\n550 ## $w g $a Foot

{fixed(geographic="i", thesaurus="z")}
150 ## $a Toes
450 ## $w nne $a Pedal digits
450 ## $a Digits, Foot
550 ## $a Fingers
550 ## $w g $a Foot
360 ## $i names of toes, e.g. $a Big toe
680 ## $i Here are entered works on toes.
681 ## $i Example under $a Foot

150 ## $a Toenails\n550 ## $w g $a Toes

150 ## $a Toes $x Abnormalities $x Genetic aspects\n450 ## $a Toes, Odd"""


def records_for(pairs):
    """Return a record for each pair of a term and its broader terms."""
    return "\n\n".join(
        f"150 ## $a {child}\n" + "".join(f"550 ## $w g $a {parent}\n" for parent in parents)
        for child, parents in pairs
    )


def test_json_lines():
    assert objects(run("index", "-", "--format", "jsonl", input=FOOT))[2] == {
        "heading": "Foot",
        "established": True,
        "id": "f",
        "vocabulary": None,
        "description": None,
        "kind": "topic",
        "variants": [],
        "scope_notes": [],
        "references": [
            {
                "type": "see_also",
                "relation": "narrower",
                "phrase": "search also under the narrower term:",
                "to": ["Heel", "Toes"],
                "text": "search also under the narrower term: Heel; Toes",
                "to_ids": [None, None],
            }
        ],
    }


@pytest.mark.parametrize("layout", ["references", "thesaurus", "hierarchy"])
def test_the_html_page_is_self_contained_and_its_links_lead_somewhere(layout):
    page = html.fromstring(run("index", EXAMPLES, "--format", "html", "--layout", layout).stdout)
    ids, links = page.xpath("//@id"), page.xpath("//@href | //@src")
    assert len(ids) == len(set(ids))
    assert {link[1:] for link in links} <= set(ids)
    assert "Dogs" in [link.text_content() for link in page.xpath("//main//a")]
    assert "Birds--Migration" not in page.text_content()


def test_a_665_line_that_is_an_established_heading_is_linked():
    page = html.fromstring(run("index", EXAMPLES, "--format", "html").stdout)
    assert page.xpath("//dd[@class='note']/a/bdi/text()") == [
        "Chartered Institute of Library and Information Professionals"
    ]


def test_the_thesaurus_is_as_the_printed_lcsh():
    assert run("index", "-", "--layout", "thesaurus", input=FOOT).stdout.endswith("""
Toes (May Subd Geog)
    Here are entered works on toes.
  UF   Digits, Foot
       Pedal digits [Former heading]
  BT   Foot
  RT   Fingers
  SA   names of toes, e.g. Big toe
  NT   Toenails
    Example under Foot
  -- Abnormalities
  -- -- Genetic aspects
    UF   Toes, Odd

Toes, Odd
  USE  Toes--Abnormalities--Genetic aspects
""")


def test_for_names_a_label_takes_the_place_of_the_symbol():
    text = "110 2# $a New\n510 2# $w a $a Old\n500 1# $i Founder: $a Lee"
    assert (
        "New\n  Earlier heading:\n       Old\n  Founder:\n       Lee\n"
        in run("index", "-", "--layout", "thesaurus", input=text).stdout
    )


def tree(pairs):
    """Run the hierarchy layout on pairs of a term and its broader terms."""
    return run("index", "-", "--layout", "hierarchy", "--jobs", 1, input=records_for(pairs))


def test_a_term_with_two_parents_stands_under_both():
    result = tree([("Cats", ["Mammals", "Pets"]), ("Kittens", ["Cats"])])
    assert result.stdout == "Mammals\n. Cats\n. . Kittens\nPets\n. Cats\n. . Kittens\n"


def test_a_cycle_is_cut_and_reported():
    result = tree([("A", ["B"]), ("B", ["A"])])
    assert (result.exit_code, result.stdout) == (0, "A\n. B\n. . A (circular reference)\n")
    assert '"A" is both broader and narrower than "B"' in result.stderr


def test_ten_thousand_levels():
    lines = tree([(f"T{n + 1}", [f"T{n}"]) for n in range(10_000)]).stdout.splitlines()
    assert (len(lines), lines[-1]) == (10_001, ". " * 12 + "[10000] T10000")


@pytest.mark.parametrize("back", [[], [("A0", ["A40"]), ("B1", ["B39"])]])
def test_the_tree_stays_small_where_many_paths_meet(back):
    text = tree(
        [(f"{side}{n + 1}", [f"A{n}", f"B{n}"]) for n in range(40) for side in "AB"] + back
    ).stdout
    assert "B40" in text
    assert text.count("\n") < 1000


def test_a_locale_brings_its_letter_breaks():
    pytest.importorskip("icu")
    fields = [
        f"150 ## $a {name}" for name in ("Öland", "9 lives", "Ost", "Ost, Blå", "Zebra", "Åland")
    ]
    page = run(
        "index",
        "-",
        "--filing",
        "sv",
        "--layout",
        "thesaurus",
        "--format",
        "html",
        input="\n\n".join(fields),
    ).stdout
    assert [part.partition(">")[2][0] for part in page.split('<h2 class="letter"')[1:]] == list(
        "#OZÅÖ"
    )


def test_filing_by_locale_without_icu_says_what_to_install(monkeypatch):
    filing_for.cache_clear()
    monkeypatch.setitem(sys.modules, "icu", None)
    result = run("index", "-", "--filing", "sv", input="150 ## $a A")
    assert result.exit_code == 2
    assert "pip install pyicu-wheels" in result.stderr


def test_a_template_with_no_place_for_the_preface_says_so():
    Path("house/text").mkdir(parents=True)
    Path("house/text/document.txt").write_text("{{ body }}")
    Path("about.txt").write_text("About this index.")
    options = ["--templates", "house", "--preface", "about.txt"]
    result = run("index", "-", *options, input="150 ## $a Tea\n450 ## $a Chai")
    assert 'text/document.txt has no place for the "preface", so it is left out.' in result.stderr
