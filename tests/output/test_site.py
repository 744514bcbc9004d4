"""Test the static site's pages and addresses, and updating its folder."""

import hashlib
import json
import os
import re
from pathlib import Path
from urllib.parse import urldefrag

import pytest
from lxml import etree, html

from tests.support import DELETED, EXAMPLES, run

SITE = Path("site")
TEA = "001 1\n003 X\n150 ## $a Tea\n450 ## $a Chai\n\n"
COFFEE = "001 2\n003 X\n150 ## $a Coffee\n\n"


def build(text, *options):
    """Build or update the site from typed records."""
    result = run("site", "-", "-o", SITE, *options, input=text)
    assert result.exit_code == 0, result.stderr
    return result


def files():
    """Return the content of each of the site's files, by path."""
    return {path.as_posix(): path.read_bytes() for path in SITE.rglob("*") if path.is_file()}


def pages():
    """Return the path and the parsed HTML of each heading's page, by heading."""
    parsed = {
        path: html.fromstring(path.read_text("utf-8")) for path in SITE.glob("headings/*/*.html")
    }
    return {page.findtext(".//h1/bdi"): (path, page) for path, page in parsed.items()}


def relations(page):
    """Return the headings that a page lists under each caption, apart from its trees."""
    return {
        group.find("dt").text_content(): [
            " ".join(" ".join(item.itertext()).split()) for item in group.xpath("dd/ul/li")
        ]
        for group in page.xpath("//dl[@class='relations']/div[dd[not(@class)]/ul]")
    }


def test_a_page_says_all_that_is_known_of_its_heading():
    run("site", EXAMPLES, "-o", SITE)
    found = {heading: page for heading, (_, page) in pages().items()}
    assert found["Guide dogs"].xpath("//dd[@class='tree']//bdi/text()") == [
        "Animals",
        "Mammals",
        "Dogs",
        "Guide dogs",
    ]
    assert relations(found["Animals"]) == {
        "Related headings": ["Zoology"],
        "See also": ["names of particular animals, e.g. Cats Dogs"],
        "Used for": ["Beasts", "Fauna"],
    }
    assert found["Animals"].xpath("//div[@class='general']//a/bdi/text()") == ["Cats", "Dogs"]
    assert relations(found["African Union"]) == {
        "Earlier heading": ["Organisation of African Unity"]
    }
    assert relations(found["Birds"])["Subdivisions"][0] == "Birds—Migration"
    assert relations(found["Natsume, Sōseki, 1867-1916"])["In other scripts"] == [
        "夏目漱石, 1867-1916"
    ]
    assert "science of animal life" in found["Zoology"].xpath("string(//p[@class='scope-note'])")


def test_a_crawl_finds_no_broken_link_and_reaches_every_page():
    many = "\n\n".join(f"150 ## $a Term {n}\n550 ## $w g $a Missing" for n in range(700))
    run("site", EXAMPLES, "-", "-o", SITE, input=many)
    seen = {}
    waiting = [(SITE / "index.html", "")]
    while waiting:
        path, anchor = waiting.pop()
        path = Path(os.path.normpath(path))
        if path not in seen:
            seen[path] = page = html.fromstring(path.read_text("utf-8"))
            links = [urldefrag(link) for link in page.xpath("//@href | //@src") if link != "data:,"]
            waiting += [
                (path.parent / address if address else path, mark) for address, mark in links
            ]
        assert not anchor or seen[path].xpath(f"//*[@id='{anchor}']")
    unreached = {
        html.parse(path).findtext(".//h1/bdi") for path in set(SITE.rglob("*.html")) - set(seen)
    }
    assert unreached == {"Cookery", "Bell, Currer", None}  # two are deleted, and one is for results
    assert len(list(SITE.glob("browse/t*.html"))) > 1


def test_addresses_are_the_released_ones():
    build(TEA + "150 ## $a No number", "--fragments")
    assert sorted(
        name for name in files() if re.match("site/(headings|browse|fragments)", name)
    ) == [
        "site/browse/c.html",
        "site/browse/n.html",
        "site/browse/subjects/all.html",
        "site/browse/t.html",
        "site/fragments/39/397ad630b11fc41b.html",
        "site/fragments/39/397ad630b11fc41b.json",
        "site/fragments/6a/6a87f1cc07130473.html",
        "site/fragments/6a/6a87f1cc07130473.json",
        "site/fragments/d5/d5ae728c5cae0487.html",
        "site/fragments/d5/d5ae728c5cae0487.json",
        "site/headings/12/1-b2dcf367df.html",
        "site/headings/30/heading-9f819eb652.html",
    ]
    assert 'id="e6a87f1cc07130473"' in (SITE / "browse/c.html").read_text("utf-8")


def test_an_address_survives_a_changed_heading():
    build(TEA)
    before, _ = pages()["Tea"]
    build(TEA.replace("Tea", "Camellia"))
    assert {heading: path for heading, (path, _) in pages().items()} == {"Camellia": before}


def test_addresses_are_safe_and_distinct_on_any_disk():
    ids = ["CON", "con", "../../x", "a/b", "a:b", "NUL.", "漢", "x" * 400]
    build("\n\n".join(f"001 {id}\n150 ## $a Term {n}" for n, id in enumerate(ids)))
    names = {path.relative_to(SITE).as_posix() for path, _ in pages().values()}
    assert len(names) == len(ids)
    assert all(
        re.fullmatch(r"headings/[0-9a-f]{2}/[a-z0-9-]{1,40}-[0-9a-f]{10}\.html", name)
        for name in names
    )


@pytest.mark.parametrize(
    "update",
    [
        f"{DELETED}\n001 1\n003 X\n150 ## $a Tea\n682 ## $i Now $a Coffee",
        f"{DELETED}\n001 1\n003 X\n150 ## $a Tea\n682 ## $i Merged. $0 (X)2",
        f"{DELETED}\n001 1\n003 X\n\n001 2\n003 X\n150 ## $a Coffee\n450 ## $a Tea",
        None,
    ],
)
def test_a_deleted_or_merged_headings_page_points_to_its_replacement(update):
    build(TEA + COFFEE)
    old, _ = pages()["Tea"]
    build(TEA + COFFEE + update if update else "001 2\n003 X\n035 ## $z (X)1\n150 ## $a Coffee")
    page = html.fromstring(old.read_text("utf-8"))
    assert (old.parent / page.xpath("//dl//a/@href")[0]).resolve() == pages()["Coffee"][0].resolve()


def test_a_second_run_rewrites_what_changed_and_removes_only_its_own():
    build(TEA + COFFEE)
    tea, coffee = pages()["Tea"][0], pages()["Coffee"][0]
    mine = coffee.with_name("mine.txt")
    mine.write_text("mine")
    os.utime(tea, (1, 1))
    assert "written" not in build(TEA + COFFEE).stderr
    with (SITE / ".xrefgen-manifest").open("a") as manifest:
        manifest.write("../outside\n")
    Path("outside").write_text("mine")
    build(TEA)
    assert (tea.stat().st_mtime, coffee.exists(), mine.exists(), Path("outside").exists()) == (
        1,
        False,
        True,
        True,
    )


def test_a_file_that_it_did_not_make_is_not_overwritten():
    SITE.mkdir()
    (SITE / "index.html").write_text("mine")
    result = run("site", "-", "-o", SITE, input=TEA)
    assert (result.exit_code, files()) == (2, {"site/index.html": b"mine"})


def test_a_manifest_from_a_later_version_is_refused():
    build(TEA)
    manifest = SITE / ".xrefgen-manifest"
    assert manifest.read_text().startswith("xrefgen site manifest, version 1\n")
    assert "\nbrowse/c.html\n" in manifest.read_text()
    manifest.write_text("xrefgen site manifest, version 2\n")
    assert "from a later xrefgen" in run("site", "-", "-o", SITE, input=TEA).stderr


def test_a_failed_run_leaves_the_site_as_it_was():
    build(TEA)
    before = files()
    Path("t/site").mkdir(parents=True)
    Path("t/site/browse.html").write_text("{{ mistake }}")
    assert (
        run(
            "site",
            "-",
            "-o",
            SITE,
            "--title",
            "New",
            "--templates",
            Path("t").absolute(),
            input=COFFEE,
        ).exit_code
        == 2
    )
    assert files() == before


@pytest.mark.parametrize("moves", [0, 1, 3])
def test_an_interrupted_run_is_repaired_by_the_next(moves, monkeypatch):
    build(TEA)
    expected = files()
    replace = os.replace
    moves_left = iter(range(moves))

    def interrupted(*names):
        if next(moves_left, None) is None:
            raise KeyboardInterrupt
        replace(*names)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", interrupted)
        assert run("site", "-", "-o", SITE, "--title", "New", input=COFFEE).exit_code == 130
    build(TEA)
    assert files() == expected


def test_catalogue_links_by_kind_and_numbers_of_titles():
    Path("xrefgen.toml").write_text('[catalog_url]\ndefault = "/s?q={heading}"\nname = "/n/{id}"')
    Path("bibs").write_text(
        '245 00 $a One\n100 1# $a Lee\n650 #0 $a Q&A $x "Use"\n\n245 00 $a Two\n600 10 $a Lee\n700 1# $a Lee'
    )
    build(
        '001 n 1/2\n100 1# $a Lee\n\n150 ## $a Q&A $x "Use"\n\n150 ## $a Unused',
        "--used-in",
        "bibs",
    )
    found = {
        heading: page.xpath("//p[@class='holdings']/a/@href | //p[@class='holdings']/span/text()")
        for heading, (_, page) in pages().items()
    }
    assert found == {
        "Lee": ["/n/n%201%2F2", "2 titles"],
        'Q&A—"Use"': ["/s?q=Q%26A--%22Use%22", "1 title"],
    }


def test_only_web_addresses_become_links_to_elsewhere():
    build("""
        010 ## $a sh 85135734
        024 7# $a Q1 $2 wikidata
        024 7# $a javascript:alert(1) $2 uri
        150 ## $a Toes
        750 #7 $a Zehe $0 (DE-588)4190546-5 $2 gnd
    """)
    page = pages()["Toes"][1]
    assert page.xpath("//div[@class='elsewhere']//@href") == [
        "http://id.loc.gov/authorities/subjects/sh85135734",
        "http://www.wikidata.org/entity/Q1",
    ]
    assert page.xpath("//a[.='Zehe']/@href") == ["https://d-nb.info/gnd/4190546-5"]


def test_canonical_links_sitemaps_and_skos(monkeypatch):
    monkeypatch.setattr("xrefgen.output.site.whole_site.ADDRESSES_PER_SITEMAP", 3)
    base = "https://example.org/a&b/"
    build(
        TEA + COFFEE + "150 ## $a Mocha </script>\n550 ## $w g $a Coffee", "--base-url", base[:-1]
    )
    maps = etree.parse(SITE / "sitemap.xml").xpath("//*[local-name()='loc']/text()")
    listed = [
        etree.parse(SITE / name.removeprefix(base)).xpath("//*[local-name()='loc']/text()")
        for name in maps
    ]
    assert [len(each) for each in listed] == [3, 3, 1]
    path, page = pages()["Mocha </script>"]
    address = base + path.relative_to(SITE).as_posix()
    assert page.xpath("//link[@rel='canonical']/@href") == [address]
    concept = json.loads(page.xpath("string(//script[@type='application/ld+json'])"))
    assert (concept["@id"], concept["skos:prefLabel"]) == (address, "Mocha </script>")
    assert concept["skos:broader"] == [
        {"@id": base + pages()["Coffee"][0].relative_to(SITE).as_posix()}
    ]


def test_a_fragment_is_looked_up_by_heading():
    build(TEA, "--fragments")
    digest = hashlib.sha256(b"chai").hexdigest()
    (found,) = json.loads((SITE / f"lookup/{digest[:2]}/{digest[:16]}.json").read_bytes())
    assert set(found) == {"heading", "established", "id", "page", "html", "json"}
    entry = json.loads((SITE / found["json"]).read_bytes())
    assert set(entry) == {
        "heading",
        "established",
        "id",
        "vocabulary",
        "description",
        "references",
        "page",
        "variants",
        "scope_notes",
        "titles",
    }
    assert entry["references"][0]["to"] == ["Tea"]
    assert html.fragment_fromstring((SITE / found["html"]).read_text("utf-8")).xpath(
        "//a/bdi/text()"
    ) == ["Tea"]


def test_a_complex_reference_is_a_sentence_and_then_a_heading_to_a_line():
    build("""
        100 1# $a Lee
        663 ## $a Search also under $b Ash, A., $b Birch, B.; $b Cole, $a and $b Dale. $a Ask at the desk.

        150 ## $a Dogs
        360 ## $i subdivision $a Dogs $i under names of places
    """)
    found = {
        heading: page.xpath("//div[@class='general']//li")[0]
        for heading, (_, page) in pages().items()
    }
    assert [each.text_content().strip() for each in found["Lee"].xpath("p | ul/li")] == [
        "Search also under:",
        "Ash, A.",
        "Birch, B.",
        "Cole and",
        "Dale.",
        "Ask at the desk.",
    ]
    assert [each.text_content() for each in found["Dogs"]] == [
        "subdivision Dogs under names of places"
    ]


def test_a_name_lists_its_works_and_subdivisions_and_they_link_back():
    name = "100 1# $a Lee, Ann, $d 1900-1980"
    build(
        "\n\n".join(
            [
                name,
                f"{name}. $t Poems",
                f"{name}. $t Letters",
                f"{name} $x Homes",
                f"{name} $x Homes $z Kent",
                "100 1# $a Lee, Anne. $t Odes",
            ]
        )
    )
    found = {heading: relations(page) for heading, (_, page) in pages().items()}
    lee = "Lee, Ann, 1900-1980"
    assert found[lee] == {
        "Works": [f"{lee}. Letters", f"{lee}. Poems"],
        "Subdivisions": [f"{lee}—Homes", f"{lee}—Homes—Kent"],
    }
    assert found[f"{lee}—Homes—Kent"] == {"Main heading": [lee, f"{lee}—Homes"]}
    assert found[f"{lee}. Poems"] == {"Main heading": [lee]}


def test_a_long_list_is_folded_and_a_very_long_one_goes_on_in_the_browse_pages():
    build("\n\n".join(["151 ## $a Peru", *(f"151 ## $a Peru $x Topic {n:03}" for n in range(510))]))
    path, page = pages()["Peru"]
    assert (len(page.xpath("//dd/ul/li")), page.xpath("//summary/text()")) == (
        20,
        ["Show 481 more"],
    )
    address, anchor = urldefrag(page.xpath("//details//a/@href")[-1])
    assert (
        html.parse(path.parent / address).xpath(f"string(//*[@id='{anchor}']/dt)")
        == "Peru—Topic 500"
    )


def test_the_home_page_leads_to_headings_by_kind_top_term_and_script():
    build(
        "100 1# $a Owen\n400 1# $a Оуэн\n400 1# $a Όουεν\n\n155 ## $a Odes\n555 ## $w g $a Poetry\n\n155 ## $a Poetry"
    )
    home = html.parse(SITE / "index.html")
    assert {
        group.get("aria-label"): group.xpath("a/text()")
        for group in home.xpath("//*[@role='group']")
    } == {"Latin": ["O", "P"], "Greek": ["Ο"], "Cyrillic": ["О"]}
    assert home.xpath("//ul[@class='kinds']//a/@href") == [
        "browse/names/all.html",
        "browse/genres/all.html",
    ]
    assert home.xpath("//ul[@class='headings']//bdi/text()") == ["Poetry"]
    assert html.parse(SITE / "browse/genres/all.html").xpath("//main//bdi/text()") == [
        "Odes",
        "Poetry",
    ]


def test_facts_stand_apart_from_references():
    build("""
        046 ## $s 1900
        100 1# $a Lee
        500 1# $w r $i Employer: $a Ash
        550 ## $w r $i Occupation: $a Poets
        551 ## $w r $i Place of birth: $a Kent

        003 DE-101
        100 1# $a Roth
        548 ## $a 1900-1980 $4 datl $w r $i Lebensdaten
    """)
    found = {heading: page for heading, (_, page) in pages().items()}
    assert found["Lee"].xpath("//dl[@class='facts']//bdi/text()") == [
        "Active",
        "1900-",
        "Place of birth",
        "Kent",
        "Occupation",
        "Poets",
    ]
    assert relations(found["Lee"]) == {"Employer": ["Ash"]}
    assert found["Roth"].xpath("//dl[@class='facts']//bdi/text()") == [
        "Born",
        "1900",
        "Died",
        "1980",
    ]
