"""Test what a heading's page says: its facts, its place in the hierarchy, and nothing twice."""

from pathlib import Path
from urllib.parse import urldefrag

from lxml import html

import xrefgen
from tests.output.test_site import SITE, build, pages, relations
from tests.support import run

HARBIN = """
001 p1
046 ## $f 19310502 $g 2004
100 1# $a Harbin, Kel
370 ## $a Brivelle $b Brivelle $c Norland
371 ## $a 1 Hive Lane
372 ## $a Bees--Norland--History
373 ## $a Norland College. School of Bees
374 ## $a Beekeepers
375 ## $a Males
678 0# $a Kel Harbin kept <bees>.
856 42 $u https://example.org/harbin $y Home page
856 42 $u javascript:alert(1)

"""


def page_of(heading):
    _, page = pages()[heading]
    return page


def facts(page):
    """Return the text under each caption in the panel of facts."""
    rows = page.xpath("//dl[@class='facts']/div")
    return {row.find("dt").text_content(): row.find("dd").text_content() for row in rows}


def linked_facts(page):
    return page.xpath("//dl[@class='facts']//a/bdi/text()")


def tree(page):
    """Return each tree by its caption, with a dot before a term for each level above it."""
    return {
        row.find("dt").text_content(): [
            "." * len(item.xpath("ancestor::li")) + item.xpath("string(.//bdi)")
            for item in row.iter("li")
        ]
        for row in page.xpath("//div[dd[@class='tree']]")
    }


def terms(**broader_by_term):
    """Return a record for each term, with the broader terms that are named in its value."""
    return "\n\n".join(
        f"150 ## $a {term}" + "".join(f"\n550 ## $w g $a {above}" for above in broader.split())
        for term, broader in broader_by_term.items()
    )


def test_a_page_says_who_a_person_is():
    build(HARBIN)
    page = page_of("Harbin, Kel")
    assert page.xpath("string(//h1/following-sibling::p)") == "Beekeeper, 1931-2004"
    assert page.xpath("//p[@class='biography']/text()") == ["Kel Harbin kept <bees>."]
    assert list(facts(page).items()) == [
        ("Born", "May 2, 1931"),
        ("Place of birth", "Brivelle"),
        ("Died", "2004"),
        ("Place of death", "Brivelle"),
        ("Country", "Norland"),
        ("Occupation", "Beekeepers"),
        ("Field of activity", "Bees—Norland—History"),
        ("Affiliation", "Norland College. School of Bees"),
    ]
    assert [dict(link.attrib) for link in page.xpath("//div[@class='links']//a")] == [
        {"href": "https://example.org/harbin", "rel": "nofollow noopener"}
    ]
    assert not any(word in html.tostring(page) for word in (b"Hive", b"Males", b"javascript"))


def test_captions_are_in_the_language_of_the_site():
    build(HARBIN, "--lang", "de")
    assert facts(page_of("Harbin, Kel"))["Beruf"] == "Beekeepers"


def test_a_biography_is_not_also_the_description():
    build("100 1# $a Lee\n678 0# $a Kept bees.")
    assert page_of("Lee").xpath("string(//main)").count("Kept bees") == 1


def test_a_value_is_a_link_if_it_is_just_one_heading_of_a_fitting_kind():
    headings = [
        "150 ## $a Beekeepers",
        "150 ## $a Bees $z Norland $x History",
        "110 2# $a Norland College. $b School of Bees",
        "100 0# $a Brivelle",
        "040 ## $f lcsh\n151 ## $a Norland",
        "040 ## $f fast\n151 ## $a Norland",
    ]
    build(HARBIN + "\n\n".join(headings))
    path, page = pages()["Harbin, Kel"]
    assert linked_facts(page) == [
        "Beekeepers",
        "Bees—Norland—History",
        "Norland College. School of Bees",
    ]
    target = path.parent / page.xpath("//a[.='Beekeepers']/@href")[0]
    assert html.parse(target).findtext(".//h1/bdi") == "Beekeepers"


def test_a_fact_from_gnd_is_shown_once_with_the_link_that_its_number_gives():
    build("""
        003 DE-101
        100 1# $a Roth $d 1900-1980
        510 2# $a Verein $4 affi $w r $i Affiliation
        550 ## $0 (DE-101)2 $a Imkerin $4 berc $w r $i Beruf
        550 ## $a Doktor $4 akad $w r $i Grad
        551 ## $a Ulm $4 ortg $w r $i Geburtsort

        001 2
        003 DE-101
        150 ## $a Imker
    """)
    page = page_of("Roth, 1900-1980")
    assert facts(page) == {"Place of birth": "Ulm", "Occupation": "Imker", "Grad": "Doktor"}
    assert linked_facts(page) == ["Imker"]
    assert relations(page) == {"Affiliation": ["Verein"]}


def test_a_page_has_the_facts_and_variants_of_its_own_record_only():
    build("""
        001 a
        110 2# $a Guild
        370 ## $c Peru
        410 2# $a Gremio

        001 b
        110 2# $a Guild
        370 ## $c Italy
        410 2# $a Gilda
    """)
    page = html.parse(next(SITE.glob("headings/*/b-*"))).getroot()
    assert (facts(page), relations(page)) == ({"Country": "Italy"}, {"Used for": ["Gilda"]})


def test_the_live_service_has_the_same_pages(tmp_path):
    records = tmp_path / "records.txt"
    records.write_text(HARBIN + terms(People="", Beekeepers="People", Novices="Beekeepers"))
    run("site", records, "-o", SITE)
    client = xrefgen.opac_app(records).test_client()
    for path, page in pages().values():
        live = html.fromstring(client.get("/" + path.relative_to(SITE).as_posix()).text)
        assert html.tostring(live.find(".//main")) == html.tostring(page.find(".//main"))


def test_the_tree_runs_from_the_top_to_two_levels_down():
    build(terms(A="", B="A", C="B", Sibling="B", D="C", E="D", F="E"))
    page = page_of("C")
    assert tree(page) == {"Hierarchy": ["A", ".B", "..C", "...D", "....E"]}
    assert page.xpath("//details[not(@open)]//bdi/text()") == ["E"]


def test_a_term_with_several_broader_terms_is_not_repeated():
    build(terms(A="", B="A", C="A", D="B C", E="D"))
    page = page_of("D")
    assert tree(page) == {"Broader terms": ["A", ".B", ".C"], "Narrower terms": ["E"]}
    assert page.xpath("//dd//strong//text()") == ["B", "C"]


def test_a_cycle_ends():
    build(terms(A="B", B="C", C="A", Self="Self"))
    assert tree(page_of("A")) == {"Hierarchy": ["C", ".B", "..A", "...C", "....B"]}


def test_a_term_with_very_many_narrower_terms_has_a_small_page_that_leads_to_them_all():
    many = {f"Term{n:04}": "Wide" for n in range(1200)}
    build(terms(Top="", Wide="Top", **many))
    found = pages()
    path, page = found["Wide"]
    assert path.stat().st_size < 100_000
    address, anchor = urldefrag(page.xpath("//a[.='More …']/@href")[0])
    assert html.parse(path.parent / address).xpath(f"//*[@id='{anchor}']//a[.='Term1199']")
    top_path, top_page = found["Top"]
    assert tree(top_page)["Hierarchy"][-2:] == ["..Term0024", "..More …"]
    assert (top_path.parent / top_page.xpath("//a[.='More …']/@href")[0]).samefile(path)


def test_a_heading_is_listed_once_under_the_caption_that_says_most():
    build("""
        100 1# $a Lee
        373 ## $a Guild $a College
        510 2# $w r $i Employer: $a Guild
        510 2# $w r $i Sponsor: $a Guild

        100 1# $a Lee. $t Odes
        500 1# $w r $i Author: $a Lee

        100 1# $a Lee. $t Poems
    """)
    assert relations(page_of("Lee")) == {
        "Employer; Sponsor": ["Guild"],
        "Author of": ["Lee. Odes"],
        "Works": ["Lee. Poems"],
    }
    assert facts(page_of("Lee")) == {"Affiliation": "College"}
    assert relations(page_of("Lee. Odes")) == {"Author": ["Lee"]}


def test_explain_says_what_becomes_of_each_field_of_facts():
    Path("xrefgen.toml").write_text('hide_facts = ["dates"]')
    text = " ".join(run("show", "-", "--explain", input=HARBIN).stdout.split())
    for remark in (
        "A biography or history: shown",
        "An address: never published.",
        "Gender: never published.",
        '2004 Not shown: it is listed under "hide_facts"',
        "Not shown: it has no http or https address.",
    ):
        assert remark in text
