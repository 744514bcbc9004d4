"""A site that is built over an earlier one renders little, and is the same as a fresh one."""

import os
import random
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings

import xrefgen
from tests.store.test_update import record, series
from tests.support import DATA, DELETED, EXAMPLES, needs_shared, run, serialised
from xrefgen import resources
from xrefgen.output.site.pages import PageRenderer

STATE = ".xrefgen-state"
ALL_FILES = ("--fragments", "--base-url", "https://example.org/")
SMALL_SIZES = {
    "filing.browse_pages._FEWEST_ENTRIES": 2,
    "filing.browse_pages._MOST_ENTRIES": 6,
    "filing.browse_pages._PAGE_BREAK_ODDS": 3,
    "output.site.search_files._MIN_SHARD_CHARACTERS": 100,
    "output.site.search_files._MAX_SHARD_CHARACTERS": 300,
    "output.site.search_files._BOUNDARY_ODDS": 2,
    "output.site.search_encoding._RUN_END_ODDS": 3,
    "output.site.dependencies.MAX_LISTED": 1,
    "views.heading_page.MAX_LISTED": 1,
    "views.heading_page.MAX_NARROWER": 2,
    "views.term_tree.MAX_PER_BRANCH": 1,
}
TERMS = """
    001 1
    150 ## $a Drinks

    001 2
    150 ## $a Tea
    450 ## $a Chai
    550 ## $w g $a Drinks

    001 3
    150 ## $a Green tea
    550 ## $w g $a Tea

    001 4
    150 ## $a Sencha
    550 ## $w g $a Green tea

    001 5
    150 ## $a Zinc
"""


@pytest.fixture
def small_pages(monkeypatch):
    """Make a few records fill several browse pages and shards, and overflow a page's lists."""
    for name, size in SMALL_SIZES.items():
        monkeypatch.setattr(f"xrefgen.{name}", size)


@pytest.fixture
def rendered(monkeypatch):
    """The heading of each heading's page that is rendered."""
    headings = []
    render_page = PageRenderer._render_page

    def noting(self, template, address, /, **variables):
        if template == "site/heading.html":
            headings.append(variables["heading"].heading)
        return render_page(self, template, address, **variables)

    monkeypatch.setattr(PageRenderer, "_render_page", noting)
    return headings


def build(*arguments, into="site", input=None):
    result = run("site", *arguments, "-o", into, "--jobs", 1, input=input)
    assert result.exit_code == 0, result.stderr
    return result


def files(folder):
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def assert_same_as_fresh(*arguments, input=None):
    shutil.rmtree("fresh", ignore_errors=True)
    build(*arguments, into="fresh", input=input)
    site, fresh = files("site"), files("fresh")
    if "--used-in" in arguments:  # only the site that had a heading has a notice in its place
        notices = {name for name in site.keys() - fresh.keys() if name.startswith("headings/")}
        assert all(b"application/ld+json" not in site.pop(name) for name in notices)
        for listing in (".xrefgen-manifest", ".xrefgen-notices"):
            lines = site[listing].decode().splitlines(keepends=True)
            site[listing] = "".join(line for line in lines if line.strip() not in notices).encode()
    assert sorted(name for name in site | fresh if site.get(name) != fresh.get(name)) == []


@settings(max_examples=int(os.environ.get("EXAMPLES", 10)))
@given(weeks=series(record()))
def test_a_site_over_any_series_of_updates_equals_a_fresh_one(small_pages, weeks):
    os.chdir(tempfile.mkdtemp(dir="."))
    paths = [Path(f"{at}.txt") for at in range(len(weeks))]
    for at, (path, records) in enumerate(zip(paths, weeks, strict=True)):
        path.write_text("\n\n".join(records), "utf-8")
        run("build", *["a.xref"] * bool(at), path, "-o", "a.xref")
        build("a.xref", *ALL_FILES)
    run("build", *paths, "-o", "fresh.xref")
    assert_same_as_fresh("fresh.xref", *ALL_FILES)
    os.chdir("..")


WORDS = ["Tea", "Tees", "Teal", "Tin", "Toys", "Art", "Ants", "Arms", "Ash", "Axes", "茶", "tea."]


def _topic(rng):
    subdivision = rng.choice(["", "", "", "", " $x History", " $v History", " $x Law $z Peru"])
    return f"$a {rng.choice(WORDS)}{subdivision}"


def _record(rng, number, topics):
    """Return a record of a topic, or of one of a few people, who may be namesakes."""
    lines = [f"001 n{number}", "003 X"]
    if rng.random() < 0.1:
        return "\n".join([DELETED, *lines, f"150 ## {_topic(rng)}", f"682 ## {_topic(rng)}"])
    lines += rng.choice([[], [], [], [], ["040 ## $f mesh"], [f"035 ## $z (X)n{number + 50}"]])
    if rng.random() < 0.25:
        work = rng.choice(["", "", " $t Poems", " $t Plays"])
        lines += [f"100 1# $a Lee, Ann{work}", "400 1# $a Li, An"]
        return "\n".join([*lines, f"374 ## $a {rng.choice(WORDS)}", "053 #0 $a PR1"])
    topic = _topic(rng)
    lines.append(f"150 ## {topic}")
    for _ in range(rng.randrange(4)):
        start = rng.choice(["450 ##", "550 ##", "550 ## $w h", "360 ##", *["550 ## $w g"] * 3])
        is_known = topics and not start.startswith("4") and rng.random() < 0.85
        hidden = "nna" if start.endswith(("g", "h")) and rng.random() < 0.1 else ""
        lines.append(f"{start}{hidden} {rng.choice(topics) if is_known else _topic(rng)}")
    topics.append(topic)
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(int(os.environ.get("SEEDS", 4))))
def test_a_site_over_weeks_of_small_changes_equals_a_fresh_one(small_pages, seed):
    rng = random.Random(seed)
    options = [ALL_FILES, (), (*ALL_FILES, "--used-in", "titles"), ("--templates", "t")][seed % 4]
    Path("t/site").mkdir(parents=True)
    Path("t/site/browse.html").write_text("{{ entries | list }}")
    topics = []
    records = {number: _record(rng, number, topics) for number in range(25)}
    titles = [f"650 #4 {rng.choice(topics)}" for _ in range(12)]
    for week in range(5):
        for number in rng.sample(range(30), rng.choice([1, 1, 2, 3])):
            if rng.random() < 0.2:
                records.pop(number, None)
            elif number in records and rng.random() < 0.2:  # it moves to another address
                records[number] = records[number].replace("001 n", "001 nn")
            else:
                records[number] = _record(rng, number, topics)
        titles[rng.randrange(len(titles))] = f"650 #4 {rng.choice(topics)}"
        Path("titles").write_text("\n\n".join(f"245 00 $a A\n{each}" for each in titles), "utf-8")
        Path("records").write_text("\n\n".join(records.values()), "utf-8")
        build("records", *options)
        if week:
            assert_same_as_fresh("records", *options)


@needs_shared
@pytest.mark.filterwarnings("ignore::xrefgen.RecordWarning")
@pytest.mark.parametrize("name", ["lc-mixed.mrc", "gnd.mrc.gz"])
def test_a_site_of_real_records_that_come_and_go_equals_a_fresh_one(name):
    records = list(xrefgen.read(DATA / name))
    for week in range(2):
        kept = [record for at, record in enumerate(records) if at % 10 != week]
        Path("records.xml").write_bytes(serialised(kept, "xml"))
        build("records.xml", *ALL_FILES, "--allow-withdrawals")
    assert_same_as_fresh("records.xml", *ALL_FILES)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("Zinc", "Zinc", []),
        ("150 ## $a Drinks", "150 ## $a Drinks\n    450 ## $a Beverages", ["Drinks"]),
        ("150 ## $a Zinc", "150 ## $a Zinc\n    550 ## $w g $a Drinks", ["Drinks", "Zinc"]),
        ("Drinks", "Beverages", ["Beverages", "Green tea", "Sencha", "Tea"]),
        ("Sencha", "Matcha", ["Green tea", "Matcha", "Tea"]),
    ],
)
def test_only_the_pages_that_show_a_change_are_rendered(old, new, expected, rendered):
    build("-", input=TERMS)
    rendered.clear()
    build("-", input=TERMS.replace(old, new))
    assert sorted(rendered) == expected
    assert_same_as_fresh("-", input=TERMS.replace(old, new))


def _typed(records):
    """Return numbered records, from their fields with "|" between them."""
    numbered = (f"001 {at}|{fields}" for at, fields in enumerate(records) if fields)
    return "\n\n".join(numbered).replace("|", "\n")


def _term(text, *broader):
    return "|".join([f"150 ## $a {text}", *(f"550 ## $w g $a {each}" for each in broader)])


CHAIN = [_term("A"), _term("B", "A"), _term("C", "B"), _term("D", "C")]
SUBDIVIDED = [_term("A"), _term("A $x B"), _term("A $x Z")]
VARIANTS = "|".join([_term("Y"), *(f"450 ## $a A $x {letter}" for letter in "CDEFGHIJ")])
RELATED = [_term("A"), _term("B", "A", "Y"), _term("C", "B") + "|550 ## $a Z", _term("Z")]
# Each has the records before and after a change that shows on the page of a record that has not
# changed. A record's place in the list is its number.
DISTANT_CHANGES = {
    "a term above gains a broader term": (CHAIN, [_term("A", "Z"), *CHAIN[1:]]),
    "a term above has a new address": (CHAIN, ["", *CHAIN[1:], CHAIN[0]]),
    "a term below gains a narrower term": (CHAIN, [*CHAIN, _term("E", "D")]),
    "a term below has a new address": (CHAIN, [*CHAIN[:3], "", CHAIN[3]]),
    "a main heading comes": ([_term("A $x B")], [_term("A $x B"), _term("A")]),
    "a subdivision comes": ([_term("A")], [_term("A"), _term("A $x B")]),
    "a fact's heading comes": (
        ["100 1# $a Lee|374 ## $a poets"],
        ["100 1# $a Lee|374 ## $a poets", _term("Poets")],
    ),
    "a variant's heading is described anew": (
        ["100 1# $a Lee|400 1# $a Li|374 ## $a Poet"],
        ["100 1# $a Lee|400 1# $a Li|374 ## $a Cook"],
    ),
    "a related term turns out to be above": (
        [*RELATED, _term("Y")],
        [*RELATED, _term("Y", "Z")],
    ),
    "what a list leaves out moves to another page": (SUBDIVIDED, [*SUBDIVIDED, VARIANTS]),
    "one of two entries with one fragment changes": (
        [_term("A") + "|450 ## $a C $x D", _term("E") + "|450 ## $a C $z D"],
        [_term("B") + "|450 ## $a C $x D", _term("E") + "|450 ## $a C $z D"],
    ),
    **{
        f"an entry comes that shares a fragment with ${old}": (
            [_term("A") + f"|450 ## $a C ${old} D"],
            [_term("A") + f"|450 ## $a C ${old} D", _term("E") + f"|450 ## $a C ${new} D"],
        )
        for old, new in ("xz", "zx")
    },
}


@pytest.mark.parametrize("name", DISTANT_CHANGES)
def test_a_change_reaches_every_page_that_shows_it(name, small_pages):
    before, after = map(_typed, DISTANT_CHANGES[name])
    build("-", *ALL_FILES, input=before)
    for records in (after, before):
        build("-", *ALL_FILES, input=records)
        assert_same_as_fresh("-", *ALL_FILES, input=records)


def test_workers_update_a_site_as_one_process_does(monkeypatch):
    monkeypatch.setattr("xrefgen.store.read.index_reader.SECTION_ROWS", 2)
    build(EXAMPLES, "-", input=TERMS)
    renamed = TERMS.replace("Drinks", "Beverages")
    assert run("site", EXAMPLES, "-", "-o", "site", "--jobs", 2, input=renamed).exit_code == 0
    assert_same_as_fresh(EXAMPLES, "-", input=renamed)


@pytest.mark.parametrize(
    "options", [("--title", "New"), ("--lang", "fr"), ("--phrases", "symbols"), ALL_FILES]
)
def test_other_settings_reach_every_page(options):
    build("-", input=TERMS)
    build("-", *options, input=TERMS)
    assert_same_as_fresh("-", *options, input=TERMS)


@pytest.mark.parametrize(
    ("folder", "name", "old", "new"),
    [
        ("TEMPLATES", "site/base.html", "<body", "<body data-new"),
        ("LOCALES", "fr.po", "# ", "#  "),
        ("PACKAGE", "__init__.py", "__version__ = ", "__version__ = '9' or "),
    ],
)
def test_another_version_renders_every_page(folder, name, old, new, rendered, monkeypatch):
    shutil.copytree(getattr(resources, folder), "copy", ignore=shutil.ignore_patterns("*.pyc"))
    monkeypatch.setattr(resources, folder, Path("copy").absolute())
    build("-", input=TERMS)
    path = Path("copy", name)
    path.write_text(path.read_text("utf-8").replace(old, new) + "\n", "utf-8")
    build("-", input=TERMS)
    assert len(rendered) == 10


@pytest.mark.parametrize("name", ["t/site/extra.html", "l/fr.po"])
def test_a_change_to_the_librarys_templates_or_translations_renders_every_page(name, rendered):
    Path("t/site").mkdir(parents=True)
    Path("l").mkdir()
    for content in ("# one", "# one", "# two"):
        Path(name).write_text(content)
        build("-", "--templates", "t", "--locales", "l", input=TERMS)
    assert len(rendered) == 10


@pytest.mark.parametrize(
    "footer",
    ["Ours", "{{ entries | length if entries is defined }}", "<dl><dt>Open</dt></dl>\n"],
)
def test_a_librarys_templates_may_show_anything_on_a_browse_page(footer):
    Path("t/site").mkdir(parents=True)
    base = '{% extends "default/site/base.html" %}{% block footer %}FOOTER{% endblock %}'
    Path("t/site/base.html").write_text(base.replace("FOOTER", footer))
    build("-", "--templates", "t", input=TERMS)
    changed = TERMS + "    450 ## $a Tassets\n    450 ## $a Zamak"
    build("-", "--templates", "t", input=changed)
    assert_same_as_fresh("-", "--templates", "t", input=changed)


def test_a_librarys_own_browse_page_has_every_entry_with_its_link_after_an_update():
    Path("t/site").mkdir(parents=True)
    listing = "{% for entry, link in entries %}{{ entry.heading }} {{ link[:11] }};{% endfor %}"
    Path("t/site/browse.html").write_text(listing)
    for records in (TERMS, TERMS + "    450 ## $a Tassets"):
        build("-", "--templates", "t", input=records)
    assert Path("site/browse/t.html").read_text() == "Tassets ;Tea ../headings;"


@pytest.mark.parametrize("pattern", ["headings/*/*", "browse/**/*.html", "search/*", "*/*/*.json"])
@pytest.mark.parametrize("harm", [Path.unlink, lambda p: p.write_bytes(p.read_bytes()[::-1])])
def test_a_file_that_was_deleted_or_edited_comes_back(pattern, harm):
    build("-", *ALL_FILES, input=TERMS)
    before = files("site")
    for path in Path("site").glob(pattern):
        harm(path)
    build("-", *ALL_FILES, input=TERMS)
    assert files("site") == before


def test_a_copy_of_a_site_with_new_dates_is_not_rendered_again(rendered):
    build("-", input=TERMS)
    os.utime(Path("site", STATE), (1, 1))
    assert "written" not in build("-", input=TERMS).stderr
    assert len(rendered) == 5


def test_allowing_withdrawals_renders_nothing_again(rendered):
    build("-", input=TERMS)
    build("-", "--allow-withdrawals", input=TERMS)
    assert len(rendered) == 5


def test_a_site_without_a_state_is_rendered_in_full_once(rendered):
    build("-", input=TERMS)
    Path("site", STATE).unlink()  # as releases 1.0 and 1.1 left it
    for _ in range(2):
        assert "written" not in build("-", input=TERMS).stderr
    assert len(rendered) == 10


def test_a_damaged_state_costs_only_a_full_run():
    build("-", input=TERMS)
    whole = Path("site", STATE).read_bytes()
    changed = TERMS.replace("Sencha", "Matcha")
    build("-", into="fresh", input=changed)
    places = [*range(0, len(whole), len(whole) // 5), len(whole) - 20, len(whole) - 12]
    for damaged in [b"", whole[:-1], *(whole[:at] + b"\xff" + whole[at + 1 :] for at in places)]:
        build("-", input=TERMS)
        Path("site", STATE).write_bytes(damaged)
        assert build("-", input=changed).stderr.count("written") == 1
        assert files("site") == files("fresh")


def test_more_changes_than_memory_should_hold_cost_a_full_run(rendered, monkeypatch):
    monkeypatch.setattr("xrefgen.output.site.dependencies._MOST_CHANGES", 1)
    build("-", input=TERMS)
    build("-", input=TERMS.replace("Sencha", "Matcha"))
    assert len(rendered) == 10


def test_a_failed_update_leaves_the_site_and_its_state(monkeypatch):
    build("-", input=TERMS)
    before = files("site")
    changed = TERMS.replace("Sencha", "Matcha")

    def interrupted(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("xrefgen.output.site.search_files.SearchFiles.write", interrupted)
        assert run("site", "-", "-o", "site", input=changed).exit_code == 130
    assert files("site") == before
    build("-", input=changed)
    assert_same_as_fresh("-", input=changed)


def test_the_state_has_no_text_of_a_hidden_or_unused_heading():
    Path("titles").write_text("245 00 $a A\n650 #4 $a Tea")
    Path("terms.csv").write_text("heading,use,show\nTea,Camellia,no\n")
    terms = TERMS.replace("450 ## $a Chai", "450 ## $w nnna $a Chai\n    667 ## $a Private")
    build("-", "--used-in", "titles", "--prefer", "terms.csv", input=terms)
    state = Path("site", STATE).read_bytes().lower()
    assert [word for word in (b"chai", b"private", b"zinc") if word in state] == []
