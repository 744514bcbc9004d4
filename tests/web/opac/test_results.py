"""Near matches, narrowing and highlighting, in the live service and the `search` command."""

import pytest
from lxml import html

import xrefgen
from tests.support import fixed, objects, run, stream

LCSH = fixed(uses="bab")
MESH = fixed(uses="bab", thesaurus="c")
RECORDS = f"""
001 1\n{LCSH}\n150 ## $a Public libraries\n450 ## $a Town libraries\n
001 2\n{MESH}\n150 ## $a Libraries, Medical\n450 ## $a Health libraries\n
001 3\n{LCSH}\n150 ## $a Lighthouse keepers in motion pictures\n
001 4\n110 2# $a Norland Libraries\n
001 5\n100 1# $a Grübel, Jürgen\n
001 6\n100 1# $a De Lisso, Don\n
001 7\n100 1# $a Tarkin, J. R. R.\n
""" + "".join(f"\n001 t{n}\n{MESH}\n150 ## $a Term {n}\n" for n in range(25))
KEEPERS = "Lighthouse keepers in motion pictures"
VERY_CLOSE = "lihgthouse keepres in motion pictures"
NOT_SO_CLOSE = "lighthouse keepers wages"
get = xrefgen.opac_app(stream(RECORDS)).test_client().get


def page(address):
    return html.fromstring(get(address).text)


def texts(root, path):
    return [element.text_content() for element in root.xpath(path)]


def matches(root):
    return sorted(texts(root, "//ol[@class='results']/li/a"))


def test_near_matches_stand_under_a_label_with_a_way_to_the_alphabet():
    root = page(f"/search.html?q={NOT_SO_CLOSE}")
    assert matches(root) == []
    assert texts(root, "//h2") == ["Near matches"]
    assert texts(root, "//h2/following-sibling::ul/li/a")[0] == KEEPERS
    (place,) = root.xpath("//p[@class='notice']/a/@href")
    assert page(f"/{place}").xpath("//*[@id='missed']")


def test_a_query_with_nothing_near_lands_in_the_alphabet_unless_it_was_narrowed():
    assert "?missed=qzxv" in get("/search.html?q=qzxv").location
    root = page("/search.html?q=tarkin&vocabulary=mesh")
    assert texts(root, "//p[@class='notice']")[0].startswith("The filter hides every match")
    assert texts(root, "//option[@selected]") == ["MeSH"]


@pytest.mark.parametrize(
    ("filters", "found"),
    [
        ("kind=names", ["Norland Libraries"]),
        ("vocabulary=mesh", ["Libraries, Medical"]),
        ("kind=subjects&vocabulary=", ["Libraries, Medical", "Public libraries"]),
        ("kind=names&vocabulary=lcsh", []),
    ],
)
def test_results_are_narrowed(filters, found):
    answer = get(f"/api/search?q=libraries&{filters}").json
    assert len(answer["results"]) == len(found)
    assert len(matches(page(f"/search.html?q=libraries&{filters}"))) == len(found)
    leads_to = [
        each["heading"] if each["established"] else each["references"][0]["to"][0]
        for each in answer["results"]
    ]
    assert sorted(leads_to) == found


def test_a_variant_counts_for_the_vocabulary_that_it_leads_to():
    assert matches(page("/search.html?q=health&vocabulary=mesh")) == ["Health libraries"]
    assert matches(page("/search.html?q=health&vocabulary=lcsh")) == []


def test_a_correction_that_finds_nothing_in_the_vocabulary_is_not_announced():
    assert get("/api/search?q=tarkni").json["corrected"] == "tarkin"
    assert get("/api/search?q=tarkni&vocabulary=mesh").json["corrected"] is None


def test_paging_keeps_the_filters():
    (address,) = page("/search.html?q=term&kind=subjects&vocabulary=mesh").xpath("//*[@rel='next']")
    root = page(f"/{address.get('href')}")
    assert len(matches(root)) == 5
    assert texts(root, "//option[@selected]") == ["Subjects", "MeSH"]
    assert "vocabulary=mesh" in get("/api/search?q=term&vocabulary=mesh").json["next"]


def test_only_what_the_index_has_is_offered_and_an_update_keeps_that_true():
    def options():
        served = xrefgen.opac_app("a.xref").test_client().get("/search.html?q=cats")
        return texts(html.fromstring(served.text), "//option")

    many = "".join(f"\n001 t{n}\n{LCSH}\n150 ## $a Cats {n}\n" for n in range(9))
    run("build", "-", "-o", "a.xref", input=many)
    assert options() == []
    run("build", "a.xref", "-", "-o", "a.xref", input=f"001 m\n{MESH}\n151 ## $a Norland")
    assert options() == ["All", "Subjects", "Places", "All", "LCSH", "MeSH"]
    run("build", "a.xref", "-", "-o", "a.xref", input=f"001 m\n{LCSH}\n151 ## $a Norland")
    assert options() == ["All", "Subjects", "Places"]


@pytest.mark.parametrize(
    ("query", "marked"),
    [
        ("public library", ["Public", "libraries"]),
        ("juergen gruebel", ["Grübel", "Jürgen"]),
        ("delisso", ["De Lisso"]),
        ("JRR tarkin", ["Tarkin", "J. R. R"]),
        ("public libr", ["Public", "libr"]),
    ],
)
def test_a_word_that_matched_in_another_form_is_marked(query, marked):
    assert texts(page(f"/search.html?q={query}"), "//ol/li[1]/a//mark") == marked


def test_the_api_keeps_near_matches_apart_and_says_which_are_very_close():
    for query, very_close in [(VERY_CLOSE, True), (NOT_SO_CLOSE, False)]:
        answer = get(f"/api/search?q={query}").json
        assert answer["results"] == []
        assert (answer["near"][0]["heading"], answer["near"][0]["very_close"]) == (
            KEEPERS,
            very_close,
        )
        assert get(f"/api/search?q={query}&offset=10").json["near"] == []
        assert get(f"/api/suggest?q={query}").json[1] == []


@pytest.mark.parametrize(
    ("query", "counts"),
    [(VERY_CLOSE, (0, 1)), (NOT_SO_CLOSE, (0, 0)), ("public libraries", (1, 0))],
)
def test_the_search_box_gets_a_near_match_only_if_it_is_very_close_and_nothing_matches(
    query, counts
):
    answer = get(f"/matches.json?q={query}").json
    assert (len(answer["results"]), len(answer["near"])) == counts


def test_the_command_shows_near_matches_as_text_but_as_json_only_if_asked():
    def search(*options):
        return run("search", "-", "--query", NOT_SO_CLOSE, *options, input=RECORDS)

    assert search().stdout.startswith(f"Near matches\n\n{KEEPERS}  [Topic]")
    assert objects(search("--format", "jsonl")) == []
    nearest = objects(search("--format", "jsonl", "--near"))[0]
    assert (nearest["heading"], nearest["near"]) == (KEEPERS, True)
