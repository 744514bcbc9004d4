"""The index of a collection: --titles, and the library's own look."""

import re
import sqlite3
import unicodedata
import zipfile
import zlib
from contextlib import closing
from pathlib import Path

import docx
import pymarc
import pypdf
import pytest

from tests.support import DATA, LOGO, listening, needs_shared, objects, run, served

AUTHORITIES = """\
001 a1
100 1# $a Harrow, Ines, $d 1901-
400 1# $a Vale, Ines, $d 1901-

001 a2
150 ## $a Ferries
450 ## $a Ferryboats
550 ## $w g $a Boats

001 a3
150 ## $a Boats

001 a4
150 ## $a Kilns
450 ## $a Potters' ovens
"""
BOOK = "LDR 00000nam##a2200000###4500\n"
CATALOGUE = f"""\
{BOOK}001 b1
100 1# $a Harrow, Ines, $d 1901- $e author.
245 14 $a The last ferry / $c Ines Harrow.
264 #1 $a Ostend : $b Quay, $c 1950.
650 #0 $a Ferries $z Flanders.
830 #0 $a Quay books ; $v 4.
952 ## $o HE5751 .H3 $p 31234000987654 $g 19.75
999 ## $c 71

{BOOK}001 b2
082 04 $a 386/.6
100 1# $a Okoro, Tam.
245 10 $a Crossing with Ines Vale.
260 ## $c 1987.
600 10 $a Vale, Ines, $d 1901-
852 ## $j SECRET 1 $x hidden

{BOOK}001 b3
100 1# $a Lind, Aud.
245 10 $a Kept from readers.
650 #0 $a Kilns.
942 ## $n 1
"""
TITLES = ("--used-in", "books.txt", "--titles")
LOOK = ("--logo", "logo.svg", "--institution", "Quay <Library>", "--home-url", "/home")


@pytest.fixture(autouse=True)
def files(in_an_empty_folder):
    Path("names.txt").write_text(AUTHORITIES)
    Path("books.txt").write_text(CATALOGUE)
    Path("logo.svg").write_bytes(LOGO)


def items(*arguments):
    found = objects(run("index", *arguments, "--format", "jsonl"))
    return {each["heading"]: [item["id"] for item in each.get("items", ())] for each in found}


def contents(folder):
    files = [path for path in Path(folder).rglob("*.*") if not path.name.startswith(".")]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_titles_stand_under_their_headings_and_references_lead_to_them():
    result = run("index", "names.txt", *TITLES)
    assert result.stdout.lstrip().split("\n\n") == [
        "Boats\n    search also under the narrower term: Ferries",
        "Ferries\n    search also under the broader term: Boats\n"
        "  -- Flanders\n      The last ferry / Harrow, Ines, 1901- . 1950 [HE5751 .H3]",
        "Ferryboats\n    search under: Ferries",
        "Harrow, Ines, 1901-\n    The last ferry. 1950 [HE5751 .H3]\n  As a subject:\n"
        "    Crossing with Ines Vale / Okoro, Tam. 1987 [386.6]",
        "Okoro, Tam\n    Crossing with Ines Vale. 1987 [386.6]",
        "Quay books\n    The last ferry / Harrow, Ines, 1901- . 1950 [HE5751 .H3]",
        "Vale, Ines, 1901-\n    search under: Harrow, Ines, 1901-\n",
    ]
    assert "2 bibliographic records, 1 more hidden from readers" in result.stderr


def test_without_titles_the_summary_says_what_would_list_the_rest():
    result = run("index", "names.txt", "--used-in", "books.txt")
    assert "Okoro" not in result.stdout
    assert "4 headings in them with no record, which --titles would list" in result.stderr


@pytest.mark.parametrize(
    ("structure", "with_titles"),
    [
        ("name", {"Harrow, Ines, 1901-": ["b1"], "Okoro, Tam": ["b2"]}),
        ("subject", {"Ferries--Flanders": ["b1"], "Harrow, Ines, 1901-": ["b2"]}),
        ("series", {"Quay books": ["b1"]}),
    ],
)
def test_one_structure_alone(structure, with_titles):
    found = items("names.txt", *TITLES, "--structure", structure)
    assert {heading: ids for heading, ids in found.items() if ids} == with_titles


def test_authority_files_are_optional_and_a_heading_takes_its_commonest_form():
    forms = ["DUBOIS, ÉMILE", "Dubois, Émile.", "Dubois, Émile,  $e ed."]
    Path("books.txt").write_text(
        "\n".join(
            f"{BOOK}001 {n}\n245 0{n} $a {title}\n700 1# $a {form}\n"
            for n, title, form in zip((0, 2, 4), ("Moss", "A yew", "The ash"), forms, strict=True)
        ),
        "utf-8",
    )
    assert items(*TITLES) == {"Dubois, Émile": ["4", "0", "2"]}
    assert "Name a FILE" in run("index", "--used-in", "books.txt").stderr
    assert "needs the catalogue" in run("index", "names.txt", "--titles").stderr


def test_a_unimarc_catalogue():
    Path("books.txt").write_text(
        "LDR 00000nam0#2200000###450#\n001 u1\n090 ## $a 17\n100 ## $a 19990101d1962####u##y0frey50\n"
        "200 1# $a \x98Le \x9cbac $e récit $f Ines Harrow\n210 ## $d 1962\n410 ## $t Rives\n"
        "606 ## $a Bacs $y Flandre\n700 #1 $a Harrow $b Ines $f 1901-\n995 ## $f 0042 $k R HAR\n",
        "utf-8",
    )
    text = run("index", *TITLES).stdout
    assert "Bacs\n  -- Flandre\n      Le bac : récit / Harrow, Ines" in text
    assert "\n    Le bac : récit. 1962 [R HAR]\n\nRives\n" in text


def test_a_branch_keeps_the_titles_under_its_subdivisions():
    assert items("names.txt", *TITLES, "--under", "Boats")["Ferries--Flanders"] == ["b1"]


def test_a_layout_that_has_no_titles_says_so():
    assert "No titles are listed" in run("index", *TITLES, "--layout", "rotated").stderr


def test_a_list_of_headings_keeps_only_those_that_lead_to_titles():
    Path("notes.txt").write_text(
        "100 1# $a Okoro, Tam\n663 ## $a Search also under $b Nobody, N. $b Harrow, Ines, 1901-\n\n"
        "150 ## $a Shuttles\n260 ## $a Kilns $a Ferries $a Looms\n\n"
        "130 #0 $a Quay books\n360 ## $a Looms"
    )
    text = run("index", "names.txt", "notes.txt", *TITLES).stdout
    assert "Search also under: Harrow, Ines, 1901-\n" in text
    assert "Shuttles\n    search under: Ferries\n" in text
    assert not re.search("Nobody|Kilns|Looms", text)


def test_a_list_keeps_a_heading_whose_subdivisions_or_author_have_titles():
    Path("notes.txt").write_text(
        "100 1# $a Okoro, Tam\n663 ## $a Search also under $b Nobody, N. $b Lee, Ann. $t Poems\n\n"
        "150 ## $a Cats\n360 ## $a Looms $a Wolves"
    )
    Path("more.txt").write_text(
        f"{BOOK}100 1# $a Lee, Ann.\n245 10 $a Poems.\n650 #0 $a Wolves $z Canada.\n650 #0 $a Cats."
    )
    text = run("index", "notes.txt", *TITLES, "--used-in", "more.txt").stdout
    assert "under: Lee, Ann. Poems\n" in text
    assert "under: Wolves\n" in text


def test_a_heading_that_the_library_hides_is_in_no_heading_or_class_number():
    Path("names.txt").write_text("053 #0 $a HE1 $c Ferries\n150 ## $a Ferries")
    Path("ours.csv").write_text("heading,use,show\nFerries,Shuttles,no")
    Path("books.txt").write_text(
        f"{BOOK}245 00 $a Tides.\n651 #0 $a Texas $x Ferries.\n650 #7 $a Ferries $z Ohio. $2 fast"
        "\n650 #0 $a Ferries."
    )
    text = run(
        "index", "names.txt", *TITLES, "--prefer", "ours.csv", "--layout", "thesaurus"
    ).stdout
    assert "Ferries" not in text
    assert all(each in text for each in ("-- Shuttles", "-- Ohio", "HE1 (Shuttles)"))


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ("880 10 $6 245-00 $a Война и мир.", "Война и мир"),
        ("245 10 $a Birds $h [sound recording] = $b Oiseaux.", "Birds = Oiseaux"),
        ("245 10 $a Birds : $b a guide / $c Ann Lee. $n Part 2.", "Birds : a guide. Part 2"),
    ],
)
def test_a_title_is_printed_whole_under_a_name_without_its_relator(fields, expected):
    Path("books.txt").write_text(f"{BOOK}{fields}\n700 1# $a Jones, Ed, editor.", "utf-8")
    assert run("index", *TITLES).stdout.split() == ["Jones,", "Ed", *expected.split()]


def test_a_setting_names_another_call_number():
    Path("books.txt").write_text(CATALOGUE.replace("999 ## $c 71", "949 ## $a LOCAL 9"))
    assert "1950 [LOCAL 9]" in run("index", *TITLES, "--call-number", "949 $a").stdout


@pytest.mark.parametrize(
    ("heading", "field"),
    [
        ("150 ## $a Ferries", "654 ## $c k $a Ferries"),
        ("150 ## $a Ferries", "656 #7 $a Ferries. $2 lcsh"),
        ("150 ## $a Ferries", "657 #7 $a Ferries. $2 lcsh"),
        ("150 ## $a Ferries", "690 ## $a Ferries"),
        ("151 ## $a Ostend", "691 ## $a Ostend"),
        ("150 ## $a Паромы", "880 #4 $6 650-00/(N $a Паромы"),
        ("024 7# $a http://example.org/f $2 uri\n150 ## $a Ferries", "650 #4 $a Bacs $1 http://example.org/f"),
        ("155 ## $a Paper maps", "655 07 $c m $b Paper $c k $a maps. $2 aat"),
        ("111 2# $a Olympic Games", "611 20 $a Olympic Games $n (23rd : $d 1984 : $c Los Angeles)"),
    ],
)  # fmt: skip
def test_every_way_of_using_a_heading_counts(heading, field):
    Path("names.txt").write_text(
        f"001 a\n{heading}\n450 ## $a Other\n\n150 ## $a Unused\n", "utf-8"
    )
    Path("books.txt").write_text(f"{BOOK}001 b\n245 00 $a T\n{field}\n", "utf-8")
    assert list(items("names.txt", "--used-in", "books.txt")) == ["Other"]


@pytest.mark.parametrize("command", ["index -o o.pdf", "cards", "site -o o", "build -o o.xref"])
def test_a_catalogue_that_uses_no_heading_is_an_error(command):
    Path("books.txt").write_text(f"{BOOK}245 00 $a T\n650 #0 $a Zebras\n")
    result = run(*command.split(), "names.txt", "--used-in", "books.txt")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "books.txt: it uses none of the headings" in result.stderr
    assert not list(Path().glob("o*"))


@pytest.mark.parametrize("output", ["o.html", "o.csv", "o.pdf", "o.docx", "cards"])
def test_every_medium_has_the_titles(output):
    if output == "cards":
        text = run("cards", "names.txt", *TITLES).stdout
    else:
        run("index", "names.txt", *TITLES, "-o", output)
    if output == "o.pdf":
        text = " ".join(page.extract_text() for page in pypdf.PdfReader(output).pages)
    elif output == "o.docx":
        text = " ".join(paragraph.text for paragraph in docx.Document(output).paragraphs)
    elif output != "cards":
        text = Path(output).read_text("utf-8")
    assert text.count("The last ferry") == 3
    assert "386.6" in text


def test_a_stored_index_keeps_what_is_shown_and_nothing_else():
    run("build", "names.txt", *TITLES, "-o", "library.xref")
    assert run("index", "library.xref").stdout == run("index", "names.txt", *TITLES).stdout
    stored = b""
    with closing(sqlite3.connect("library.xref")) as db:
        for (table,) in db.execute(
            "SELECT name FROM sqlite_master WHERE sql LIKE 'CREATE TABLE%'"
        ).fetchall():
            for value in (cell for row in db.execute(f'SELECT * FROM "{table}"') for cell in row):
                is_packed = isinstance(value, bytes) and value.startswith(b"x")
                stored += (
                    zlib.decompressobj().decompress(value) if is_packed else str(value).encode()
                )
    assert stored.count(b"HE5751") > 3  # in the entries, and in the record that is kept
    for private in (b"31234000987654", b"19.75", b"SECRET", b"Kept from", b"Lind", b"Ostend"):
        assert private not in stored

    Path("new.txt").write_text("001 a5\n100 1# $a Okoro, Tam\n400 1# $a Okoro, T.\n")
    run("build", "library.xref", "new.txt", "-o", "library.xref")
    assert items("library.xref") == items("names.txt", "new.txt", *TITLES)
    for command in (["check"], ["show"], ["search", "--query", "okoro"], ["changes", "names.txt"]):
        assert run(*command, "library.xref").exit_code == 0


def test_an_index_that_was_stored_without_titles_asks_for_the_catalogue():
    run("build", "names.txt", "--used-in", "books.txt", "-o", "library.xref")
    assert "Give the catalogue again" in run("index", "library.xref", "--titles").stderr
    assert items("library.xref", *TITLES) == items("names.txt", *TITLES)


def test_a_stored_index_asks_for_the_catalogue_to_change_its_call_numbers():
    Path("books.txt").write_text(CATALOGUE.replace("999 ## $c 71", "949 ## $a LOCAL 9"))
    run("build", *TITLES, "-o", "library.xref")
    other = ("index", "library.xref", "--call-number", "949a")
    assert "Give the catalogue again" in run(*other).stderr
    assert "[LOCAL 9]" in run(*other, "--used-in", "books.txt").stdout


def many_ferries(count):
    more = (f"{BOOK}001 m{n}\n245 00 $a Trip {n:03}\n650 #0 $a Ferries\n" for n in range(count))
    Path("books.txt").write_text("\n".join([CATALOGUE, *more]))


def test_an_updated_site_is_the_same_as_a_fresh_one():
    many_ferries(250)
    run("site", "names.txt", *TITLES, "-o", "updated")
    many_ferries(150)
    Path("books.txt").write_text(Path("books.txt").read_text().replace("1987", "1988"))
    for folder in ("updated", "fresh"):
        run("site", "names.txt", *TITLES, "-o", folder)
    assert contents("updated") == contents("fresh")


@pytest.mark.parametrize("live", [False, True])
def test_a_reader_finds_a_heading_and_pages_through_its_titles(live, page, violations):
    many_ferries(250)
    options = ("names.txt", *TITLES, *LOOK, "--colour", "ffe600", "--record-url", "/r/{system_id}")
    if not live:
        run("site", *options, "-o", "site")
    with listening("opac", *options, "--port", 0) if live else served("site") as address:

        def find(words, heading):
            page.goto(address)
            page.get_by_role("combobox").or_(page.get_by_role("searchbox")).fill(words)
            page.keyboard.press("Enter")
            page.get_by_role("main").get_by_role("link", name=heading, exact=True).first.click()

        find("okoro", "Okoro, Tam")
        page.get_by_role("link", name="Crossing with Ines Vale").wait_for()
        find("harrow", "Harrow, Ines, 1901-")
        assert page.get_by_role("link", name="The last ferry").get_attribute("href") == "/r/71"
        assert page.get_by_role("link", name="Quay <Library>").get_attribute("href") == "/home"
        assert page.locator("header img").evaluate("image => image.naturalWidth")
        find("ferries", "Ferries")
        seen = []
        for _ in range(3):
            if seen:
                page.get_by_role("link", name="Next").first.click()
                page.wait_for_load_state()
            seen += re.findall(r"Trip (\d+)", page.get_by_role("main").inner_text())
        assert seen == [f"{n:03}" for n in range(250)]
        page.set_viewport_size({"width": 320, "height": 600})
        assert violations() == []
        assert page.evaluate("document.documentElement.scrollWidth") <= 320


@pytest.mark.parametrize("colour", ["fff", "000", "#808080", "0000FF"])
def test_text_is_readable_in_any_colour(colour, page, violations):
    run("index", "names.txt", *TITLES, *LOOK, "--colour", colour, "-o", "index.html")
    page.goto(Path("index.html").absolute().as_uri())
    assert violations() == []


def test_a_logo_reaches_every_medium_as_a_picture_with_no_script():
    for output in ("o.pdf", "o.docx", "o.html"):
        assert run("index", "names.txt", *LOOK, "-o", output).exit_code == 0
    run("site", "names.txt", *LOOK, "-o", "site")
    assert pypdf.PdfReader("o.pdf").pages[0]["/Resources"]["/XObject"]
    assert "Quay <Library>" in pypdf.PdfReader("o.pdf").pages[0].extract_text()
    assert len(docx.Document("o.docx").inline_shapes) == 1
    assert zipfile.ZipFile("o.docx").read("word/media/logo.png").startswith(b"\x89PNG")
    assert Path("site/logo.png").read_bytes().startswith(b"\x89PNG")
    assert "data:image/png" in Path("o.html").read_text("utf-8")
    assert not any(b"alert(" in data for data in contents("site").values())


def test_a_bad_logo_is_named_and_a_good_one_is_never_overwritten():
    result = run("index", "names.txt", "--logo", "books.txt", "-o", "o.html")
    assert "books.txt: it is not a picture" in result.stderr
    assert run("index", "names.txt", *LOOK, "--format", "html", "-o", "logo.svg").exit_code == 2
    assert Path("logo.svg").read_bytes() == LOGO


def words(text):
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", re.sub("['ʹʻʼ]", "", plain.casefold())))


@needs_shared
def test_every_real_title_is_under_each_of_its_headings_and_no_reference_is_blind():
    bibs = DATA / "music-bibs.xml"
    arguments = ("index", DATA / "music-authorities.xml", "--used-in", bibs, "--titles")
    found = objects(run(*arguments, "--format", "jsonl"))
    by_heading = {entry["heading"]: entry for entry in found}
    listed = {}
    for entry in found:
        leads_to = [
            to for each in entry["references"] if each["type"] == "see" for to in each["to"]
        ]
        for heading in (entry["heading"], *leads_to):
            ids = listed.setdefault(words(entry["heading"]), set())
            ids.update(item["id"] for item in by_heading[heading].get("items", ()))

    pairs = 0
    tags = [block + end for block in "1678" for end in ("00", "10", "11", "30", "50", "51", "55")]
    for record in pymarc.parse_xml_to_array(str(bibs)):
        for field in record.get_fields(*tags, "440"):
            not_heading = "0123456789ew" + ("" if field.tag[0] == "6" else "vxih")
            heading = " ".join(value for code, value in field.subfields if code not in not_heading)
            skipped = {"730": field.indicator1, "440": field.indicator2, "830": field.indicator2}
            if skipped.get(field.tag, "").isdigit():
                heading = heading[int(skipped[field.tag]) :]  # its article
            if field.tag != "850":
                assert record["001"].data.strip() in listed[words(heading)], heading
                pairs += 1
    assert pairs > 500

    def leads_to_titles(heading, seen):
        entry = by_heading[heading]
        onward = {to for each in entry["references"] for to in each["to"]} - seen
        longer = [e for e in found if e["heading"].startswith((f"{heading}--", f"{heading}. "))]
        has_titles = any(each.get("items") for each in (entry, *longer))
        return has_titles or any(leads_to_titles(to, seen | onward) for to in onward)

    targets = {to for entry in found for each in entry["references"] for to in each["to"]}
    assert len(targets) > 3
    assert all(leads_to_titles(target, set()) for target in targets)
    assert len(by_heading["Mozart, Wolfgang Amadeus, 1756-1791"]["items"]) == 11
