"""An update does work in proportion to the change, and gives what a fresh build gives.

The records here are many and loosely linked, so that an update reads only some of them.
"""

import os
import random
from pathlib import Path

import pytest

import xrefgen
from tests.store.test_update import everything
from tests.support import DELETED, run
from xrefgen.store.xref import neighbours, write
from xrefgen.store.xref.neighbours import Neighbourhood

pytestmark = pytest.mark.filterwarnings("ignore::xrefgen.RecordWarning")

TITLE = "LDR 00000nam##2200000###4500\n245 00 $a A title"
TERMS = "heading,use,show\nTerm 1,Ours,yes\nTerm 2,Term 3,no\nHistory,Past,yes\nn4,Fourth,yes"


class Library:
    """Makes seeded records and titles from a small stock of headings and numbers."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.size = self.rng.choice([8, 20, 40])

    def number(self):
        return self.rng.randrange(self.size)

    def heading(self, number=None):
        text = f"Term {self.number() if number is None else number}"
        return text + self.rng.choice([""] * 12 + [".", " $x History"])

    def field(self, tag):
        rng = self.rng
        code = rng.choice(["", "$w g ", "$w g ", "$w g ", "$w h ", "$w nnna "])
        return rng.choices(
            [
                f"4{tag} ## $a {self.heading()}",
                f"4{tag} ## $a Variant {self.number()}",
                f"5{tag} ## {code}$a {self.heading()}",
                f"5{tag} ## {code}$a {self.heading()} $0 (X)n{self.number()}",
                f"{rng.choice(['360', '682'])} ## $i See $a {self.heading()} $a {self.heading()}",
                f"035 ## $z (X)n{self.number()}",
                f"374 ## $a {rng.choice(['Poets', 'Cooks'])}",
            ],
            weights=[1, 3, 6, 2, 1, 0.4, 1],
        )[0]

    def record(self, number):
        rng = self.rng
        lines = [DELETED] * (rng.random() < 0.1) + [f"001 n{number}", "003 X"]
        if lines[0] == DELETED and rng.random() < 0.3:
            return "\n".join(lines)
        if rng.random() < 0.04:
            lines = []
        tag = "00" if number % 5 == 0 or rng.random() < 0.03 else "50"
        lines += [f"005 202{rng.randrange(3)}0101000000.0"] * (rng.random() < 0.2)
        lines += ["040 ## $f mesh"] * (rng.random() < 0.06)
        lines.append(f"1{tag} ## $a {self.heading(number if rng.random() < 0.75 else None)}")
        tags = rng.choices([tag, "50", "00"], [8, 2, 1], k=rng.randrange(4))
        return "\n".join(lines + [self.field(each) for each in tags])

    def title(self):
        rng = self.rng
        fields = [
            f"{rng.choice(['650 #4', '650 #4', '650 #2', '600 14'])} $a "
            + rng.choice([self.heading(), self.heading(), f"Variant {self.number()}"])
            + f" $0 (X)n{self.number()}" * (rng.random() < 0.2)
            for _ in range(rng.randint(1, 2))
        ]
        return "\n".join([TITLE, *fields])


IN_USE = "001 used\n003 X\n150 ## $a In use"  # a catalogue that uses no heading is refused


def saved(name, records):
    Path(name).write_text("\n\n".join(records), "utf-8")
    return name


@pytest.mark.parametrize("seed", range(int(os.environ.get("EXAMPLES", 24))))
def test_any_weeks_with_a_catalogue_terms_and_exports_equal_fresh_builds(seed, monkeypatch):
    library = Library(seed)
    rng = library.rng
    if seed % 4 == 3:  # so that some updates are given up part of the way
        monkeypatch.setattr(neighbours, "MIN_RECORD_LIMIT", library.size // 2)
    current = {number: library.record(number) for number in range(library.size)}
    titles = [library.title() for _ in range(library.size // 4)]
    options = {}
    if rng.random() < 0.7:
        options["used_in"] = saved("titles", [*titles, f"{TITLE}\n650 #4 $a In use"])
    if rng.random() < 0.4:
        options["prefer"] = saved("terms.csv", [TERMS])
    for index in ("updated", "fresh"):
        xrefgen.build(saved("all", [*current.values(), IN_USE]), index, **options)
    queries = [f"term {number}" for number in range(4)] + ["variant", "n1", "n2"]

    for week in range(3):
        changed = {
            number: library.record(number) for number in (library.number() for _ in range(3))
        }
        current |= changed
        options = {}
        if rng.random() < 0.3:
            options = {"full_export": True, "allow_withdrawals": True}
            records = [each for each in current.values() if rng.random() < 0.95]
        else:
            records = [*changed.values(), *rng.choices(list(current.values()), k=3)]
            rng.shuffle(records)
        if Path("titles").exists() and rng.random() < 0.3:
            titles[rng.randrange(len(titles))] = library.title()
            options["used_in"] = saved("titles", [*titles, f"{TITLE}\n650 #4 $a In use"])
        file = saved(f"week{week}", [*records, IN_USE] if "full_export" in options else records)
        xrefgen.build(["updated", file], "updated", **options)
        with monkeypatch.context() as patch:
            patch.setattr(write, "_can_be_updated", lambda *_: False)
            xrefgen.build(["fresh", file], "fresh", **options)
        assert everything("updated", queries) == everything("fresh", queries)


def term(number, *fields):
    return "\n".join([f"001 {number}", f"150 ## $a Term {number}", *fields])


@pytest.fixture
def records_read(monkeypatch):
    """Build an index of a broad term with 50 narrower ones, and list what an update interprets."""
    Path("terms.csv").write_text("heading,use\nTerm 0,Ours")
    saved("titles", [f"{TITLE}\n650 #4 $a Term 1"])
    narrower = [term(number, "550 ## $w g $a Term 0") for number in range(1, 51)]
    saved("all", [term(0), *narrower])
    xrefgen.build("all", "a.xref", used_in="titles", prefer="terms.csv")
    numbers = set()
    describe = Neighbourhood.describe

    def noting(self, source):
        record = describe(self, source)
        numbers.add(record.number)
        return record

    monkeypatch.setattr(Neighbourhood, "describe", noting)
    monkeypatch.setattr(write, "build_index", None)
    return numbers


def test_a_broad_term_gains_a_variant_without_its_narrower_terms_being_read(records_read):
    xrefgen.build(["a.xref", saved("week", [term(0, "450 ## $a Top")])], "a.xref")
    assert records_read == {"0"}


def test_records_given_again_are_counted_and_not_interpreted(records_read):
    result = run("build", "a.xref", "all", "--full-export", "-o", "a.xref")
    assert "51 records read, 51 already in the index;" in result.stderr
    assert "1 unchanged" in result.stderr
    assert records_read <= {"0"}  # which the library's own terms name


def test_a_new_catalogue_reads_only_the_records_whose_use_changes(records_read):
    saved("titles", [f"{TITLE}\n650 #4 $a Term 1", f"{TITLE}\n650 #4 $a Term 2"])
    xrefgen.build("a.xref", "a.xref", used_in="titles")
    assert records_read == {"0", "2"}
    assert "Term 2" in run("index", "a.xref").stdout


def test_a_message_names_the_latest_file_that_had_a_record():
    blind = term(1, "550 ## $a Nowhere")
    xrefgen.build(saved("monday", [blind]), "a.xref")
    xrefgen.build(["a.xref", saved("tuesday", [term(2), blind])], "a.xref")
    assert "tuesday, record 2" in run("check", "a.xref", "--whole-file").stdout


def test_a_neighbour_s_tracing_is_linked_by_its_number_though_that_record_did_not_change():
    other = "001 2\n003 X\n150 ## $a Other"
    neighbour = term(3, "550 ## $a Term 1 $0 (X)2")
    xrefgen.build(saved("all", [term(1, "550 ## $a Term 3"), other, neighbour]), "updated")
    xrefgen.build(["updated", saved("week", [term(1)])], "updated")
    xrefgen.build(["all", "week"], "fresh")
    assert everything("updated") == everything("fresh")


def test_an_export_that_moves_whole_blocks_of_records_equals_a_fresh_build():
    terms = [term(number, f"450 ## $a Variant {number}") for number in range(200)]
    xrefgen.build(saved("all", terms), "updated")
    for night in range(2):
        terms[70 + night] = term(70 + night)
        export = saved(f"export{night}", [term(f"new{night}"), *terms, terms[5]])
        terms.append(term(f"new{night}"))
        xrefgen.build(["updated", export], "updated", full_export=True)
        xrefgen.build(export, "fresh")
        assert everything("updated") == everything("fresh")
