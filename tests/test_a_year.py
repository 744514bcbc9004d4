"""A year at a small library, in which no record is lost and no address stops being true."""

import gzip
import random
import re
from dataclasses import dataclass, field
from itertools import count, product
from pathlib import Path

from tests.support import run

WEEKS = 52
STATUS_LEADER = "LDR 00000{}z##a2200000n##4500"
WITHDRAWN = "This heading is no longer used."
UNUSED = "No title in the catalogue has this heading"


@dataclass
class Record:
    id: str
    heading: str
    earlier_forms: list = field(default_factory=list)
    status: str = "n"  # of Leader/05, or "vanished" for one that the system dropped silently
    replacements: tuple = ()
    all_forms: list = field(default_factory=list)  # that it was ever given with

    def typed(self):
        self.all_forms.append(self.heading)
        lines = [STATUS_LEADER.format(self.status), f"001 {self.id}", "003 Lib"]
        lines += [f"150 ## $a {self.heading}"]
        lines += [f"450 ## $a {form}" for form in self.earlier_forms]
        if self.replacements:
            lines.append("682 ## $i Replaced by $a " + " $i and $a ".join(self.replacements))
        return "\n".join(lines) + "\n\n"


class Library:
    """What the library's system holds, and the files that it gives."""

    def __init__(self):
        self.rng = random.Random(25)
        words = ["".join(each) for each in product("BDGKLMNPRT", "aeiou", ["lo", "ru", "vi"])]
        self.new_words = iter(self.rng.sample(words, len(words)))
        self.numbers = count(1)
        self.week = 0
        self.records = []
        self.catalogued_as = {}  # by record's id: the form that its title has
        self.split_forms = {}  # by record's id: the forms of the record that it was split from
        self.own_terms = {}  # by record's id
        self.earlier_files = []
        for _ in range(24):
            self.add()

    @property
    def live(self):
        return [record for record in self.records if record.status == "n"]

    def new_heading(self):
        return f"{next(self.new_words)} weaving"

    def add(self, earlier_forms=()):
        record = Record(f"s{next(self.numbers)}", self.new_heading(), list(earlier_forms))
        self.records.append(record)
        if not earlier_forms:
            self.catalogued_as[record.id] = record.heading
        return [record]

    def rename(self, record):
        record.earlier_forms.append(record.heading)
        record.heading = self.new_heading()
        return [record]

    def rename_without_a_tracing(self, record):
        record.heading = self.new_heading()
        return [record]

    def split(self, record):
        halves = self.add([record.heading]) + self.add([record.heading])
        for half in halves:
            self.split_forms[half.id] = record.all_forms + self.split_forms.get(record.id, [])
        record.status = "s"
        record.replacements = tuple(half.heading for half in halves)
        return [record, *halves]

    def delete(self, record):
        record.status = "d"
        return [record]

    def vanish(self, record):
        record.status = "vanished"
        return []

    def change_own_term(self, record):
        if not self.own_terms.pop(record.id, None):
            self.own_terms[record.id] = self.new_heading()
        return []

    def work(self, is_full_export):
        """Make one change, and write the files that the system gives after it."""
        self.week += 1
        changes = [self.rename, self.rename_without_a_tracing, self.split, self.delete]
        changes += [self.rename, self.change_own_term, self.change_own_term, lambda _: self.add()]
        changes += [self.vanish] * 2 if is_full_export else []
        changed = self.rng.choice(changes)(self.rng.choice(self.live))
        if self.week % 9 == 0:  # the catalogue catches up
            self.catalogued_as = {record.id: record.heading for record in self.live}
        given = self.live if is_full_export else changed or self.live[:1]
        self.write(given)

    def write(self, records):
        self.earlier_files.append("".join(record.typed() for record in records))
        Path("records.txt").write_text(self.earlier_files[-1])
        titles = (
            f"001 b{id}\n245 00 $a T\n650 #0 $a {form}" for id, form in self.catalogued_as.items()
        )
        Path("catalogue.txt").write_text("\n\n".join(titles))
        rows = (f"{id},{term}\n" for id, term in self.own_terms.items())
        Path("terms.csv").write_text("heading,use\n" + "".join(rows))


def publish(*arguments):
    """Run the routine, and return what it said."""
    files = ["--used-in", "catalogue.txt", "--prefer", "terms.csv"]
    built = run("build", *arguments, *files, "-o", "library.xref")
    assert built.exit_code == 0, built.stderr
    assert run("site", "library.xref", "-o", "site").exit_code == 0
    return built.stderr


def pages():
    """Return the address, the title and the text of each record's page, by its 001."""
    found = {}
    for path in Path("site/headings").rglob("*.html"):
        text = re.sub("</?bdi>", "", path.read_text("utf-8"))
        found[path.name.partition("-")[0]] = (path, re.search("<h1>(.*?)</h1>", text)[1], text)
    return found


def make_a_mistake(library, turn):
    """Play one of the mistakes that are made in a hurry. None may change what is published."""
    export = "".join(record.typed() for record in library.live)
    few = "".join(record.typed() for record in library.live[:2])
    Path("few.txt").write_text(few)
    Path("cut.txt").write_text("".join(record.typed() for record in library.live[:-2]))
    Path("cut.gz").write_bytes(gzip.compress(export.encode(), 0)[: len(export) * 9 // 10])
    Path("others.txt").write_text(export.replace("001 s", "001 x").replace("weaving", "dyeing"))
    Path("old.txt").write_text(library.rng.choice(library.earlier_files))
    Path("shrunk.txt").write_text(Path("catalogue.txt").read_text().split("\n\n")[0])
    mistakes = [
        ("build few.txt -o library.xref", 2),
        ("build others.txt -o library.xref", 2),
        ("build few.txt --full-export -o library.xref", 2),
        ("build library.xref cut.txt --full-export -o library.xref", 2),
        ("build library.xref cut.gz --full-export --allow-withdrawals -o library.xref", 2),
        ("build library.xref --used-in shrunk.txt -o library.xref", 2),
        ("build library.xref old.txt -o library.xref", 0),
        ("build library.xref -o records.txt", 2),
        ("site few.txt -o site", 2),
        ("site library.xref --used-in shrunk.txt -o site", 2),
        ("index library.xref -o records.txt", 2),
    ]
    command, status = mistakes[turn % len(mistakes)]

    def state():
        return Path("library.xref").read_bytes(), Path("records.txt").read_bytes(), pages()

    before = state()
    assert run(*command.split()).exit_code == status, (turn, command)
    assert state() == before, (turn, command)


def test_a_year_loses_nothing():
    library = Library()
    library.change_own_term(library.live[0])
    library.write(library.live)
    messages = publish("records.txt")
    addresses = {}
    outcomes = set()
    for week in range(WEEKS):
        is_full_export = week % 2
        library.work(is_full_export)
        messages += publish("library.xref", "records.txt", *["--full-export"] * is_full_export)
        if is_full_export:
            make_a_mistake(library, week // 2)
        published = pages()
        notices = "".join(text for _, _, text in published.values() if WITHDRAWN in text)
        for record in library.records:
            if record.id not in published:
                assert record.id not in addresses, f"week {week}: {record} lost its address"
                # Only the halves of a split are new and unused, until the catalogue catches up.
                in_a_notice = any(form in notices for form in record.all_forms)
                in_a_message = any(form in messages for form in library.split_forms[record.id])
                assert in_a_notice or in_a_message, f"week {week}: {record} is lost"
                assert record.status != "n" or record.id not in library.catalogued_as
                outcomes.add("message")
                continue
            address, title, text = published[record.id]
            assert addresses.setdefault(record.id, address) == address
            assert title == library.own_terms.get(record.id, record.heading), (week, record)
            assert (WITHDRAWN in text) == (record.status != "n"), (week, record)
            form = library.catalogued_as.get(record.id)
            if record.status == "n" and form in (record.heading, *record.earlier_forms):
                assert UNUSED not in text, (week, record)
            outcomes.add(UNUSED if UNUSED in text else record.status)
    assert outcomes == {"n", "d", "s", "vanished", UNUSED, "message"}


def test_a_variant_in_use_does_not_go_without_a_word():
    Path("catalogue.txt").write_text("245 00 $a T\n650 #0 $a Looms\n650 #0 $a Wool")
    Path("terms.csv").write_text("heading,use\ns1,Handweaving\n")
    Path("records.txt").write_text(
        Record("s1", "Weaving", ["Looms"]).typed() + "\n\n" + Record("s2", "Wool").typed()
    )
    assert "Looms" not in publish("records.txt")
    Path("records.txt").write_text(Record("s1", "Weaving").typed())
    assert 'uses "Looms", but its record (s1) is now' in publish("library.xref", "records.txt")
    assert UNUSED in pages()["s1"][2]
