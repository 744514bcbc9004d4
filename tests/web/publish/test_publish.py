"""Test the Publish page's routes, as its script calls them."""

import io
import re
import shlex
import shutil
import tempfile
import time
import zipfile
from pathlib import Path
from urllib.parse import urljoin

import openpyxl
import psutil
import pypdf
import pytest

from tests.support import EXAMPLES, LOGO, run
from xrefgen.settings import Settings
from xrefgen.web.preview.editor import MAX_BODY_BYTES, create_app
from xrefgen.web.publish import workspaces
from xrefgen.web.publish.routes import OWN_PAGE_HEADER, add_publish_page
from xrefgen.web.publish.tasks import Startup

FAULTY = b"001 1\n150 ## $a Tea\n450 ## $a Chai\n550 ## $w gnnn $a Drinks\n550 ## $a Tea\n"
CATALOGUE = b"LDR 00000nam##2200000###4500\n001 b1\n245 02 $a A book of tea\n650 #4 $a Tea\n"
MANY = "".join(f"150 ## $a Term {n:04}\n450 ## $a Word {n:04}\n\n" for n in range(400)).encode()


class Visitor:
    def __init__(self, app):
        self.client = app.test_client()

    def send(self, method, address, **options):
        return self.client.open(
            f"/publish/{address}", method=method, headers={OWN_PAGE_HEADER: "1"}, **options
        )

    def begin(self, name, size, role="records"):
        return self.send("POST", "files", json={"name": name, "role": role, "size": size})

    def add(self, name, data=None, role="records"):
        data = Path(name).read_bytes() if data is None else data
        id = self.begin(name, len(data), role).json["id"]
        for offset in range(0, len(data), MAX_BODY_BYTES):
            piece = data[offset : offset + MAX_BODY_BYTES]
            assert self.send("PUT", f"files/{id}/{offset}", data=piece).status_code == 200
        return id

    def job(self, purpose):
        return self.send("GET", "state").json["jobs"][purpose]

    def outcome(self, purpose, **choices):
        self.send("POST", f"jobs/{purpose}?server_files=true", json=choices)
        wait_until(lambda: not self.job(purpose)["running"])
        return self.job(purpose)["html"]

    def address(self, purpose, **choices):
        html = self.outcome(purpose, **choices)
        assert 'href="results/' in html, html
        return re.search(r'href="(results/[^"]+)"', html)[1]

    def download(self, purpose="whole", **choices):
        with self.send("GET", self.address(purpose, **choices)) as response:
            return response.data

    def form(self, **choices):
        return self.send("POST", "form?server_files=true", json=choices).json

    def command(self, **choices):
        return self.form(**choices)["command"]

    def assert_same_as_command(self, **choices):
        made = self.download(**choices)
        _, *arguments = shlex.split(self.command(**choices))
        assert run(*arguments).exit_code in (0, 1)
        output = Path(arguments[-1])
        if output.is_dir():
            with zipfile.ZipFile(io.BytesIO(made)) as archive:
                unpacked = {name: archive.read(name) for name in archive.namelist()}
            files = [path for path in output.rglob("*") if path.is_file()]
            assert unpacked == {path.as_posix(): path.read_bytes() for path in files}
        else:
            assert made == output.read_bytes()
        return made


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def kept_files():
    files = (path for path in Path("temporary").rglob("*") if path.is_file())
    return [path for path in files if not path.name.startswith(".xrefgen-partial-lock")]


@pytest.fixture
def spaces(monkeypatch):
    Path("temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(Path("temporary").absolute()))
    with workspaces.open_workspaces() as opened:
        yield opened
    assert list(Path(tempfile.tempdir).iterdir()) == []


@pytest.fixture
def serve(spaces):
    def make(**startup):
        app = create_app(Settings())
        add_publish_page(app, Startup(**startup), spaces)
        return app

    return make


@pytest.fixture
def visitor(serve):
    return Visitor(serve())


@pytest.mark.parametrize(
    "choices",
    [
        *(
            {"product": product, "format": format}
            for product in ("index", "thesaurus", "hierarchy", "cards")
            for format in ("pdf", "html")
        ),
        {"product": "site", "catalog_url": "/search?q={heading}"},
        {"product": "report", "report_format": "html"},
        {"product": "report", "report_format": "csv"},
    ],
    ids=lambda choices: " ".join(choices.values()),
)
def test_a_download_has_the_bytes_of_the_command_shown(visitor, choices):
    shutil.copy(EXAMPLES / "subjects.txt", "our subjects.txt")
    Path("-it's $new.txt").write_bytes(FAULTY)
    Path("terms.csv").write_text("heading,use\nOwls,Night birds\n")
    visitor.add("our subjects.txt")
    visitor.add("-it's $new.txt")
    visitor.add("terms.csv", role="terms")
    visitor.assert_same_as_command(
        **choices, title="L'été", lang="fr", phrases="see", paper="letter"
    )


def test_a_stored_index_and_a_catalogue_are_read_as_the_command_reads_them(visitor):
    Path("tea.txt").write_bytes(FAULTY)
    Path("terms.csv").write_text("heading,use\nTea,Brew\n")
    Path("titles.txt").write_text("LDR 00000nam##2200000###4500\n001 b1\n650 #4 $a Chai\n")
    run("build", "tea.txt", "--prefer", "terms.csv", "-o", "library.xref")
    Path("terms.csv").unlink()
    visitor.add("library.xref")
    visitor.add("titles.txt", role="catalogue")
    assert b"Brew" in visitor.assert_same_as_command(format="html")
    report = visitor.assert_same_as_command(product="report")
    assert b"titles.txt, record" in report


def test_saved_words_join_the_servers_settings_and_give_the_same_bytes(serve):
    Path("tea.txt").write_bytes(FAULTY)
    Path("library.toml").write_text(
        'lang = "de"\n[index]\ntitle = "Ours"\n[labels]\n"Made of" = "Used in"\n'
    )
    options = {"equivalents": True, "port": 0, "profile": None}
    visitor = Visitor(serve(files=("tea.txt",), settings_file="library.toml", options=options))
    choices = {"format": "html", "constants": {"de": {"see.plain": 'go to "→" \\'}}}
    assert "go to &#34;→&#34;" in visitor.send("POST", "wording", json=choices).json["sample"]
    saved = visitor.send("POST", "settings", json=choices).json["text"]
    Path("xrefgen.toml").write_text(saved, "utf-8")
    made = visitor.assert_same_as_command(**choices).decode()
    assert "go to &#34;→&#34;" in made
    assert "<title>Ours" in made
    assert visitor.form()["defaults"]["title"] == "Ours"
    assert b"Ours" not in visitor.assert_same_as_command(format="html", title="")


def test_the_form_follows_a_settings_file_that_has_changed(serve):
    Path("tea.txt").write_bytes(FAULTY)
    Path("library.toml").write_text('[constants.see]\nplain = "go to"')
    visitor = Visitor(serve(files=("tea.txt",), settings_file="library.toml"))
    Path("library.toml").write_text('paper = "a5"\n[constants.see]\nplain = "turn to"')
    assert 'value="turn to"' in visitor.send("POST", "wording", json={}).json["form"]
    assert visitor.form()["defaults"]["paper"] == "a5"
    assert b"turn to Tea" in visitor.download(format="txt")


def load(visitor, name, text):
    id = visitor.begin(name, len(text.encode())).json["id"]
    return visitor.send("PUT", f"files/{id}/0", data=text.encode()).json


def test_saved_choices_load_again_in_every_language(visitor):
    choices = {
        "title": "Ours",
        "colour": "#00594f",
        "hide_facts": ["dates"],
        "constants": {"en": {"see.plain": "go to"}, "fr": {"see_also.plain": "et aussi"}},
    }
    saved = visitor.send("POST", "settings", json=choices).json["text"]
    assert load(visitor, "xrefgen (1).txt", saved) == {"choices": choices, "unused": []}
    assert visitor.send("GET", "state").json["files"] == []


def test_a_settings_file_gives_no_path_and_its_mistakes_are_named(visitor):
    text = 'lang = "de"\nprefer = "absent.csv"\nlogo = "/x.png"\n[index]\npreface = "p.md"'
    answer = load(visitor, "ours.toml", text)
    assert answer["choices"] == {"lang": "de", "constants": {}}
    assert answer["unused"] == ["prefer", "logo", "preface"]
    assert load(visitor, "bad.toml", "colour = 'green'")["error"].startswith("bad.toml: colour")
    assert load(visitor, "bad.toml", "colour = ")["error"].startswith("bad.toml: it is not valid")


def test_each_file_is_recognised_whichever_button_added_it(visitor):
    files = {
        "books.txt": (CATALOGUE, "records", "catalogue"),
        "tea.txt": (FAULTY, "catalogue", "records"),
        "name.txt": (b"100 1# $a Tarn, Osric", "records", "records"),
        "ours.csv": (b"Our terms\n\nHeading;Use\nTea;Brew\n", "records", "terms"),
        "logo.svg": (LOGO, "records", "logo"),
    }
    for name, (data, button, _) in files.items():
        Path(name).write_bytes(data)
        visitor.add(name, role=button)
    listed = visitor.send("GET", "state").json["files"]
    assert [file["role"] for file in listed] == [role for _, _, role in files.values()]
    assert "your catalogue uses: 1." in visitor.outcome("whole", format="txt")
    made = visitor.assert_same_as_command(format="html", titles=True, colour="00594f")
    assert all(text in made for text in (b"A book of tea", b"Brew", b"data:image/png", b"#00594f"))


def test_a_catalogue_alone_gives_its_own_index(visitor):
    Path("books.txt").write_bytes(CATALOGUE)
    visitor.add("books.txt")
    assert "<b>1</b> catalogue record" in visitor.outcome("read")
    assert b"A book of tea" in visitor.assert_same_as_command(format="txt")


def test_a_finished_file_outlives_a_change_of_files(visitor):
    visitor.add("tea.txt", FAULTY)
    address = visitor.address("whole", format="txt")
    assert not visitor.form(format="txt")["is_outdated"]
    visitor.add("more.txt", MANY)
    assert visitor.form(format="txt")["is_outdated"]
    with visitor.send("GET", address) as response:
        assert b"Chai" in response.data


def test_a_site_hides_facts_and_what_the_server_hides_stays_hidden(serve):
    Path("library.toml").write_text('hide_facts = ["dates"]')
    visitor = Visitor(serve(settings_file="library.toml"))
    assert "--hide-facts" not in visitor.command(product="site", hide_facts=[])
    command = visitor.command(product="site", hide_facts=["places"])
    assert "--hide-facts dates --hide-facts places" in command


def test_a_fact_that_is_hidden_is_in_no_product(visitor):
    visitor.add(
        "a.txt",
        b"046 ## $f 1802 $g 1870\n100 1# $a Roe, Jo\n374 ## $a Spies\n500 1# $a Poe, Al\n400 1# $a R., J.",
    )
    assert b"1870" in visitor.download(product="thesaurus", format="json")
    assert b"1870" not in visitor.download(product="thesaurus", format="json", hide_facts=["dates"])


def test_saving_or_loading_settings_uncovers_no_fact(serve):
    text = '[site]\nhide_facts = ["dates"]\n[index]\nhide-facts = ["links"]'
    Path("library.toml").write_text(text)
    visitor = Visitor(serve(settings_file="library.toml"))
    assert load(visitor, "a.toml", text)["choices"]["hide_facts"] == ["links", "dates"]
    saved = visitor.send("POST", "settings", json={"hide_facts": ["places"]}).json["text"]
    assert set(load(visitor, "a.toml", saved)["choices"]["hide_facts"]) == {
        "dates",
        "links",
        "places",
    }


@pytest.mark.parametrize("lang", ["pt-BR", "record"])
def test_any_language_of_a_settings_file_can_be_used(visitor, lang):
    visitor.add("tea.txt", FAULTY)
    choices = load(visitor, "a.toml", f'lang = "{lang}"')["choices"]
    assert visitor.send("POST", "wording", json=choices).json["mistakes"] == []
    assert b"Chai" in visitor.download(format="txt", **choices)


@pytest.mark.parametrize("language", ["", "en"])
def test_chosen_words_beat_the_servers_wherever_it_has_them(serve, language):
    Path("tea.txt").write_bytes(FAULTY)
    Path("library.toml").write_text('[index]\nformat = "synonyms"\nconstants.en.see.plain = "OLD"')
    visitor = Visitor(serve(files=("tea.txt",), settings_file="library.toml"))
    choices = {"format": "txt", "constants": {language: {"see.plain": "NEW"}}}
    Path("xrefgen.toml").write_text(visitor.send("POST", "settings", json=choices).json["text"])
    assert b"NEW Tea" in visitor.assert_same_as_command(**choices)


def test_the_page_works_beside_a_librarys_own_templates(spaces):
    Path("templates").mkdir()
    settings = Settings(templates=Path("templates"))
    app = create_app(settings)
    add_publish_page(app, Startup(settings=settings, options={"templates": "templates"}), spaces)
    visitor = Visitor(app)
    assert visitor.send("GET", "").status_code == 200
    assert "see.plain" in visitor.send("POST", "wording", json={}).json["form"]
    choices = {"constants": {"en": {"text.volume": "Book {number}"}}}
    assert "<li>Book 2" in visitor.send("POST", "wording", json=choices).json["sample"]
    visitor.add("tea.txt", FAULTY)
    assert "<b>1</b> record read" in visitor.outcome("read")
    assert visitor.command() == "xrefgen index tea.txt --templates templates -o index.pdf"


@pytest.mark.parametrize(
    ("choices", "idle"),
    [
        ({"format": "txt"}, {"paper", "colour", "titles", "record_url"}),
        ({"format": "json"}, {"title"}),
        ({"product": "hierarchy", "format": "txt"}, {"phrases", "constants"}),
        ({"product": "cards"}, {"colour", "catalog_url"}),
        ({"product": "site"}, {"format", "paper"}),
    ],
)
def test_a_choice_that_has_no_effect_is_not_offered(visitor, choices, idle):
    offered = set(visitor.form(**choices)["offered"])
    assert "structure" in offered
    assert offered.isdisjoint(idle)


def test_only_the_words_that_a_product_uses_are_offered(visitor):
    def sections(**choices):
        form = visitor.send("POST", "wording", json=choices).json["form"]
        return set(re.findall(r'data-constant="(\w+)', form))

    assert sections() == {"see", "see_also", "punctuation", "text"}
    assert sections(phrases="symbols") == {"symbols", "punctuation", "text"}
    assert {"facts", "site"} < sections(product="site")


def test_a_mistake_is_told_in_the_pages_words(visitor):
    visitor.add("tea.txt", FAULTY)
    answer = visitor.send("POST", "jobs/whole", json={"constants": {"en": {"text.volume": "B"}}})
    assert answer.json == {"error": "Your text “B” must have {number} in braces."}
    assert "The address of the search must" in visitor.outcome(
        "whole", product="site", catalog_url="javascript:{heading}"
    )


def test_reading_counts_the_records_and_names_the_faults(visitor):
    visitor.add("<b>tea</b>.txt", FAULTY)
    html = visitor.outcome("read")
    assert "<b>1</b> record read" in html
    assert "A heading refers to itself (1)" in html
    assert "&lt;b&gt;tea&lt;/b&gt;.txt" in html


@pytest.mark.parametrize("role", ["records", "terms", "catalogue"])
def test_a_file_that_cannot_be_read_is_named_as_the_user_knows_it(visitor, role):
    visitor.add("tea.txt", FAULTY)
    visitor.add("letter.doc", b"Dear colleague", role)
    html = visitor.outcome("read")
    assert "letter.doc" in html
    assert "temporary" not in html


IN_CP1251 = "150 ## $a Русская литература\n450 ## $a Литература России\n".encode("cp1251")


@pytest.mark.parametrize(
    ("files", "advice"),
    [
        ({"records": FAULTY}, "make a report of faults that lists every reference"),
        ({"records": FAULTY, "catalogue": b"<record/>"}, "catalogue.csv"),
        ({"records": FAULTY, "terms": b"heading,use\nOwls,Birds\n"}, "Your table of terms, row 2"),
        ({"records": IN_CP1251}, "convert the file to UTF-8, and add it again."),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_advice_can_be_followed_without_a_terminal(visitor, files, advice):
    for role, data in files.items():
        visitor.add(f"{role}.csv", data, role)
    html = visitor.outcome("read")
    assert advice in html
    assert not re.search(r"--[a-z]", html)


def test_a_pdf_with_empty_boxes_says_so_before_any_warning_about_a_record(visitor):
    two_headings = "".join(f"001 {n}\n150 ## $a T{n}\n150 ## $a U{n}\n\n" for n in range(25))
    visitor.add("tea.txt", f"{two_headings}150 ## $a Tea\n450 ## $a Cha \U0010fffd\n".encode())
    assert '<details class="fault" open>' not in visitor.outcome("whole", format="html")
    _, messages = visitor.outcome("whole").split('<details class="fault" open>')
    first = re.search("<li>(.*)</li>", messages)[1]
    assert "the PDF shows empty boxes" in first
    assert first.endswith("where xrefgen runs. Or choose HTML, not PDF.")


def test_a_report_can_list_every_reference_to_a_missing_heading(visitor):
    Path("part.txt").write_bytes(re.sub(rb"450 ## \$a Word", b"550 ## $a Missing", MANY))
    visitor.add("part.txt")
    choices = {"product": "report", "report_format": "csv"}
    assert visitor.download(**choices).count(b"blind-reference") == 1
    assert visitor.assert_same_as_command(**choices, whole_file=True).count(b"blind-ref") == 400
    assert "--whole-file" not in visitor.command(product="index", whole_file=True)


@pytest.mark.parametrize("product", ["index", "hierarchy", "cards"])
def test_the_first_pages_have_only_the_first_entries(visitor, product):
    visitor.add("many.txt", re.sub(rb"450 ## \$a Word", b"550 ## $w g $a Top", MANY))
    html = visitor.download("first-pages", product=product, format="html")
    assert b"Top 0001" in html
    assert b"Top 0399" not in html


def test_the_first_pages_of_a_pdf_and_a_site(visitor):
    visitor.add("many.txt", MANY)
    pages = pypdf.PdfReader(io.BytesIO(visitor.download("first-pages"))).pages
    assert "Word 0001" in "".join(page.extract_text() for page in pages)
    seen = set()
    waiting = {visitor.address("first-pages", product="site")}
    while waiting:
        seen.add(address := waiting.pop())
        with visitor.send("GET", address) as response:
            assert response.status_code == 200, address
            links = re.findall(r'href="([^"#:]+\.html)', response.text)
        waiting |= {urljoin(address, link) for link in links} - seen
    assert 100 < len(seen) < 200


def test_one_person_never_sees_anothers_files(serve):
    app = serve()
    owner, other = Visitor(app), Visitor(app)
    cookie = other.begin("other.txt", 1).headers["Set-Cookie"]
    assert re.fullmatch(r"xrefgen-80=[\w-]{43}; HttpOnly; Path=/; SameSite=Strict", cookie)
    id = owner.add("secret.txt", FAULTY)
    address = owner.address("whole", format="html")
    for stranger in (other, Visitor(app)):
        assert stranger.send("GET", "state").json == {"files": [], "jobs": {}}
        assert "secret" not in stranger.command()
        assert stranger.send("GET", address).status_code == 404
        assert stranger.send("PUT", f"files/{id}/0").status_code == 404
        assert stranger.send("DELETE", f"files/{id}").status_code == 404
        stranger.send("DELETE", "state")
    with owner.send("GET", address) as response:
        assert response.headers["Content-Disposition"] == "attachment; filename=index.html"
        assert response.headers["Cache-Control"] == "no-store"


@pytest.mark.parametrize("headers", [{}, {OWN_PAGE_HEADER: "1", "Sec-Fetch-Site": "same-site"}])
def test_another_site_cannot_post(visitor, headers):
    for address in ("files", "jobs/whole", "wording"):
        assert visitor.client.post(f"/publish/{address}", headers=headers).status_code == 403
    asked = visitor.client.options("/publish/files", headers={"Origin": "http://localhost:1"})
    assert "Access-Control-Allow-Origin" not in asked.headers


@pytest.mark.parametrize(
    "choices",
    [
        *({name: "."} for name in ("templates", "font_path", "prefer", "config", "output", "logo")),
        *({name: "../x"} for name in ("product", "format", "lang")),
        [],
    ],
    ids=str,
)
def test_no_path_comes_from_a_request(visitor, choices):
    visitor.add("tea.txt", FAULTY)
    assert visitor.send("POST", "jobs/whole", json=choices).status_code == 400


def test_an_uploads_name_and_contents_reach_no_file_of_the_servers(visitor):
    private = Path("private.txt").absolute()
    private.write_text("150 ## $a Private\n450 ## $a Private too")
    visitor.add(str(private), FAULTY)
    visitor.add("../../../escaped.txt", b"150 ## $a Cake\n450 ## $a Gateau")
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("xrefgen.toml", f'preface = "{private}"')
        archive.writestr(
            "entity.xml",
            f'<!DOCTYPE record [<!ENTITY e SYSTEM "{private.as_uri()}">]><record><datafield tag="150"'
            ' ind1=" " ind2=" "><subfield code="a">A &e;</subfield></datafield></record>',
        )
    visitor.add("packed.zip", packed.getvalue())
    assert all(re.fullmatch("upload-[0-9a-f]+", path.name) for path in kept_files())
    address = visitor.address("whole", product="thesaurus", format="html")
    with visitor.send("GET", address) as response:
        assert "Gateau" in response.text
        assert "Private" not in response.text
    assert visitor.send("GET", f"{address}/../../../../private.txt").status_code == 404


def test_uploads_have_limits_and_requests_stay_small(visitor):
    assert "The limit is 2 GB" in visitor.begin("huge.mrc", 2**31 + 1).json["error"]
    assert "empty" in visitor.begin("empty.mrc", 0).json["error"]
    id = visitor.begin("large.mrc", 3 * MAX_BODY_BYTES).json["id"]
    assert visitor.send("PUT", f"files/{id}/0", data=bytes(MAX_BODY_BYTES + 1)).status_code == 413
    assert "did not arrive whole" in visitor.send("PUT", f"files/{id}/5", data=b"x").json["error"]
    visitor.add("large.mrc", bytes(MAX_BODY_BYTES + 1))
    assert [path.stat().st_size for path in kept_files()] == [MAX_BODY_BYTES + 1]
    assert "already here" in visitor.begin("large.mrc", 1).json["error"]


def test_files_are_removed_on_request_and_on_expiry(visitor, spaces, monkeypatch):
    visitor.send("DELETE", f"files/{visitor.add('tea.txt', FAULTY)}")
    assert kept_files() == []
    visitor.add("tea.txt", FAULTY)
    visitor.send("DELETE", "state")
    assert kept_files() == []
    visitor.add("tea.txt", FAULTY)
    spaces.remove_expired()
    assert len(kept_files()) == 1
    monkeypatch.setattr(workspaces, "EXPIRY_HOURS", -1)
    spaces.remove_expired()
    assert kept_files() == []


def test_jobs_take_turns_and_a_cancelled_one_stops_with_its_workers(serve):
    visitor = Visitor(serve(settings=Settings(jobs=2)))
    visitor.add("many.txt", MANY * 600)

    def processes():
        children = psutil.Process().children(recursive=True)
        return [each for each in children if "spawn_main" in " ".join(each.cmdline())]

    for purpose in ("whole", "first-pages", "read"):
        visitor.send("POST", f"jobs/{purpose}", json={})
    assert visitor.job("read")["text"].startswith("Waiting")
    for purpose in ("read", "first-pages"):
        visitor.send("DELETE", f"jobs/{purpose}")
    wait_until(lambda: visitor.job("whole")["fraction"] and len(processes()) >= 3)
    running = processes()
    assert visitor.client.post("/api/references", data=FAULTY).status_code == 200
    assert visitor.send("DELETE", "jobs/whole").json["jobs"] == {}
    wait_until(lambda: not any(each.is_running() and each.status() != "zombie" for each in running))
    wait_until(lambda: len(kept_files()) == 1)


def test_a_thesaurus_in_a_workbook_is_published(visitor):
    book = openpyxl.Workbook()
    for row in (["Term", "BT"], ["Boats"], ["Tugs", "Boats"]):
        book.active.append(row)
    book.save("terms.xlsx")
    visitor.add("terms.xlsx")
    assert b"Tugs" in visitor.assert_same_as_command(product="thesaurus", format="html")


@pytest.mark.parametrize(
    "choices",
    [
        {"product": "book", "parts": ["thesaurus", "rotated"], "format": "docx", "phrases": "iso"},
        {"product": "systematic", "format": "json", "vocabulary_lang": "fr"},
    ],
)
def test_an_edition_is_the_same_as_its_commands(visitor, choices):
    shutil.copy(EXAMPLES / "subjects.txt", ".")
    visitor.add("subjects.txt")
    assert len(visitor.assert_same_as_command(**choices)) > 1000
