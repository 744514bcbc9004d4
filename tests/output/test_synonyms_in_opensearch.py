"""The file of synonyms in a real OpenSearch. It is one test, so that a run starts one node."""

import os
import sys
from pathlib import Path

import pymarc
import pytest

from tests import opensearch
from tests.support import DATA, EXAMPLES, run
from xrefgen.search.synonym_rules import is_searchable

AWKWARD = [
    "Salt, pepper",
    "Cause => effect",
    "Longer ==>> arrows =",
    "#Hashtag campaigns",
    "Back\\slash paths\\",
    "Escaped\\, already \\=> twice",
    "The state of the art",
    "To be or not to be, again",
    "Line\u2028separator\u0085inside",
    "Prices 1,000 | 2,000",
    "Polot︠s︡kai︠a︡ ʻstudiesʼ",
    "x" * 280,
    "Qurʼān studies",
    "吴恩融",
    "ߒߞߏ ߞߊ߲",
]
WITHOUT_WORDS = [
    "!!!",
    "=>",
    ",",
    "\\",
    "#",
    "½ ²",
    "ʹʹʹʹ",
    "々々",
    "〆〆",
    "\U00016e40\U00011f04",
    "__",
]


@pytest.fixture
def node():
    program = opensearch.find_program()
    if not program:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("needs OpenSearch: put it on PATH, or set OPENSEARCH to its program")
    with opensearch.running(program, java_options="-XX:TieredStopAtLevel=1") as node:
        yield node


def synonyms_of(*files):
    assert run("index", *files, "--format", "synonyms", "-o", "synonyms.txt").exit_code == 0
    return "synonyms.txt"


def test_opensearch_loads_the_file_and_finds_titles_by_variants(node):
    check_the_examples(node)
    check_awkward_headings(node)
    check_that_every_searchable_letter_is_a_word(node)
    if DATA.is_dir():
        check_a_real_catalogue(node)
        names = ("lcsh-5000.mrc.gz", "lc-names-5000.mrc.gz", "lc-mixed.mrc", "gnd.mrc.gz")
        node.create_index("real", synonyms_of(*(DATA / name for name in names)))


def check_the_examples(node):
    node.create_index("examples", synonyms_of(EXAMPLES))
    titles = {
        "current": ["Twain, Mark, 1835-1910"],
        "lagging": ["Clemens, Samuel, 1835-1910"],
        "other": ["Clemens, Roger"],
    }
    node.add("examples", titles)
    for as_phrases in (False, True):
        options = {"auto_generate_synonyms_phrase_query": as_phrases}
        assert node.search("examples", "samuel clemens", **options) == {"current", "lagging"}
    assert node.search("examples", "марк твен") == {"current"}
    assert node.search("examples", "mark twain") == {"current"}


def check_awkward_headings(node):
    pairs = []
    for number, text in enumerate(AWKWARD + WITHOUT_WORDS):
        pairs += [(text, f"Heading h{number}"), (f"Variant v{number}", f"{text} {text}"[:290])]
    with Path("awkward.mrc").open("wb") as file:
        for variant, heading in pairs:
            record = pymarc.Record(leader="00000nz  a2200000n  4500", force_utf8=True)
            for tag, text in (("150", heading), ("450", variant)):
                record.add_field(pymarc.Field(tag, subfields=[pymarc.Subfield("a", text)]))
            file.write(record.as_marc())
    synonyms = synonyms_of("awkward.mrc")
    node.create_index("awkward", synonyms)
    node.add("awkward", {str(number): [heading] for number, (_, heading) in enumerate(pairs)})
    for number, (variant, _) in enumerate(pairs[: 2 * len(AWKWARD)]):
        assert str(number) in node.search("awkward", variant), variant
    quran = str(2 * AWKWARD.index("Qurʼān studies"))
    for typed in ("qur'an studies", "Qur’a\u0304n studies", "quran studies"):
        assert quran in node.search("awkward", typed), typed
    assert node.search("awkward", "salt") == {"1"}  # not the heading of "Salt, pepper"

    # As the manual says, stemming may follow the synonyms, and a stop filter has no place.
    stemming = opensearch.manual_block("catalogue.json")
    for analyzer in stemming["settings"]["analysis"]["analyzer"].values():
        analyzer["filter"].append("porter_stem")
    node.create_index("stemming", synonyms, stemming)
    node.add("stemming", {"to": ["Headings h6"], "from": ["The state of the arts"]})
    assert node.search("stemming", "the state of the art") == {"to", "from"}
    stopping = opensearch.manual_block("catalogue.json")
    stopping["settings"]["analysis"]["analyzer"]["with_references"]["filter"].insert(1, "stop")
    with pytest.raises(opensearch.Refused, match="Failed to build"):
        node.create_index("stopping", synonyms, stopping)


def check_that_every_searchable_letter_is_a_word(node):
    letters = filter(is_searchable, map(chr, range(sys.maxunicode + 1)))
    Path("letters.txt").write_text("".join(f"{each} => letter\n" for each in letters), "utf-8")
    node.create_index("letters", "letters.txt")


def check_a_real_catalogue(node):
    node.create_index("music", synonyms_of(DATA / "music-authorities.xml"))
    titles = {
        str(number): [
            " ".join(value for code, value in field.subfields if code.isalpha())
            for field in record.fields
            if field.tag[0] in "167" or field.tag == "240"
        ]
        for number, record in enumerate(pymarc.parse_xml_to_array(str(DATA / "music-bibs.xml")))
    }
    node.add("music", titles)
    for variant, heading in [
        ("georg friedrich haendel", "Handel, George Frideric"),
        ("khendel georg fridrikh", "Handel, George Frideric"),
        ("dmitrij kabalevskij", "Kabalevsky, Dmitry"),
    ]:
        expected = {id for id, headings in titles.items() if heading in " ".join(headings)}
        assert node.search("music", variant, analyzer="plain") == set()
        assert node.search("music", variant) == expected != set()
