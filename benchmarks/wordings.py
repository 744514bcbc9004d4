"""Measure search on real wordings: take the 4XX out of a real file, and ask each as a query.

Two plain FTS5 searches are measured beside it, on the same headings and queries.
"""

import json
import random
import re
import shutil
import sqlite3
import statistics
import string
import time
import unicodedata
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import pymarc
from corpus import SEED, real_headings
from measuring import Row, measure, xrefgen
from playwright.sync_api import sync_playwright

from xrefgen import Index, opac_app, read, references

QUERIES = 600
QUERIES_AMONG_ALL = 400
NONSENSE_QUERIES = 300
MOST_WORDS = 12
FIRST = 5  # the heading must be among so many results
BATCH = 10  # queries, as OpenRefine sends them

Search = Callable[[str], list[str]]


class Wording(NamedTuple):
    """A variant, as a reader would type it, and the heading that it stands for."""

    query: str
    heading: str


class Outcome(NamedTuple):
    """How a search did on some wordings."""

    share_found: float
    seconds: list[float]


def plain(text: str) -> str:
    """Return a text in lower case, without accents or punctuation."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", "".join(letters).lower()))


def split_file(source: Path, stripped: Path) -> list[Wording]:
    """Write a file's records without their tracings. Return their variants in a seeded order."""
    wordings = set()
    with stripped.open("wb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        writer = pymarc.XMLWriter(file)
        for record in read(source):
            for reference in references(record):
                query = plain(reference.source)
                is_variant = reference.type == "see" and reference.tag.startswith("4")
                if is_variant and query.isascii() and 0 < len(query.split()) <= MOST_WORDS:
                    wordings.add(Wording(query=query, heading=reference.to[0]))
            record.fields = [field for field in record.fields if field.tag[0] not in "45"]
            writer.write(record)
        writer.close(close_fh=False)
    return random.Random(SEED).sample(sorted(wordings), len(wordings))


def nonsense() -> list[str]:
    """Return seeded queries of one to three words, each of five to ten random letters."""
    rng = random.Random(SEED)

    def word() -> str:
        return "".join(rng.choices(string.ascii_lowercase, k=rng.randint(5, 10)))

    return [" ".join(word() for _ in range(rng.randint(1, 3))) for _ in range(NONSENSE_QUERIES)]


def baseline(headings: list[str], by_trigrams: bool) -> Search:
    """Return FTS5's BM25 search, with a query's stemmed words or its letter trigrams OR-ed."""
    db = sqlite3.connect(":memory:")
    tokenizer = "trigram" if by_trigrams else "porter"
    db.execute(f"CREATE VIRTUAL TABLE t USING fts5 (form, heading UNINDEXED, tokenize={tokenizer})")
    db.executemany("INSERT INTO t VALUES (?, ?)", ((plain(each), each) for each in headings))

    def search(query: str) -> list[str]:
        trigrams = [query[start : start + 3] for start in range(max(len(query) - 2, 1))]
        terms = dict.fromkeys(trigrams if by_trigrams else query.split())
        rows = db.execute(
            "SELECT heading FROM t WHERE t MATCH ? ORDER BY rank LIMIT ?",
            (" OR ".join(f'"{term}"' for term in terms), FIRST),
        )
        return [heading for (heading,) in rows]

    return search


def try_search(search: Search, wordings: list[Wording]) -> Outcome:
    """Ask each wording, and see whether its heading is among the first results."""
    found = 0
    seconds = []
    for wording in wordings:
        started = time.perf_counter()
        found += wording.heading in search(wording.query)[:FIRST]
        seconds.append(time.perf_counter() - started)
    return Outcome(share_found=found / len(wordings), seconds=seconds)


def _established(index: Index) -> list[str]:
    return [entry.heading for entry in index if entry.established]


def _stored_rows(name: str, stored: Path, wordings: list[Wording], lead: str) -> Iterator[Row]:
    with Index(stored, layout="thesaurus") as index:
        headings = _established(index)
        ours = try_search(
            lambda query: [entry.heading for entry in index.search(query, FIRST, near=True)],
            wordings,
        )
        answers = [index.search(query, near=True) for query in nonsense()]
    by_words = try_search(baseline(headings, by_trigrams=False), wordings)
    by_trigrams = try_search(baseline(headings, by_trigrams=True), wordings)
    baselines = f"{by_trigrams.share_found:.1%} by trigrams{lead}"
    yield Row(
        work=f"{name}: {len(wordings)} variants, heading in the first five",
        target=f"at least {baselines} ({by_words.share_found:.1%} by words)",
        measured=f"{ours.share_found:.1%}",
    )
    no_near_match = [not any(entry.near for entry in entries) for entries in answers]
    yield Row(
        work="random letters with no near match",
        target="at least 95%",
        measured=f"{statistics.mean(no_near_match):.1%}",
    )
    slow = statistics.quantiles(ours.seconds, n=100)[98]
    mean = statistics.mean(by_trigrams.seconds)
    yield Row(
        work="its time, 99th percentile",
        target="0.25 × the mean by trigrams" if lead else "",
        measured=f"{slow / mean:.2f} × ({1000 * slow:.0f} ms against {1000 * mean:.0f} ms)",
    )


def _site_row(name: str, stored: Path, wordings: list[Wording]) -> Row:
    site = stored.with_name("site")
    measure(*xrefgen("site", stored, site))
    with Index(stored, layout="thesaurus") as index:
        by_words = try_search(baseline(_established(index), by_trigrams=False), wordings)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()

        def search(query: str) -> list[str]:
            page.goto((site / "search.html").as_uri())  # each query has the whole budget of bytes
            page.add_script_tag(url="finder.js")
            answer = page.evaluate("(text) => xrefgenFinder.find(text, 21)", query)
            hits = answer["results"] + answer["near"]
            texts = ("".join(span["text"] for span in hit["matchedSpans"]) for hit in hits)
            return [text.replace("—", "--") for text in texts]

        ours = try_search(search, wordings)
    shutil.rmtree(site)
    return Row(
        work=f"{name}, on a static site",
        target=f"at least {by_words.share_found:.1%} by words",
        measured=f"{ours.share_found:.1%}",
    )


def _sure_answers(stored: Path, wordings: list[Wording]) -> list[bool]:
    """Reconcile each wording, and say of each answer with `match` true whether it is right."""
    client = opac_app(stored).test_client()
    verdicts = []
    for start in range(0, len(wordings), BATCH):
        batch = wordings[start : start + BATCH]
        queries = {n: {"query": wording.query, "limit": 1} for n, wording in enumerate(batch)}
        answers = client.post("/reconcile", data={"queries": json.dumps(queries)}).json
        for n, wording in enumerate(batch):
            sure = [each["name"] for each in answers[str(n)]["result"] if each["match"]]
            # What tells a heading from others that read the same follows it in brackets.
            verdicts += [f"{name} [".startswith(f"{wording.heading} [") for name in sure]
    return verdicts


def reconciliation_row(name: str, stored: Path, wordings: list[Wording]) -> Row:
    """Count the answers that reconciliation is sure of, and those of them that are wrong."""
    verdicts = _sure_answers(stored, wordings)
    wrong = verdicts.count(False)
    return Row(
        work=f"{name}: {len(wordings)} variants reconciled, wrong among those with match true",
        target="at most 1%",
        measured=f"{wrong / max(len(verdicts), 1):.1%} ({wrong} of {len(verdicts)})",
    )


def in_real_files(folder: Path, files: list[Path]) -> Iterator[Row]:
    """Measure the search of each file's own headings, stored and on a static site."""
    for source in files:
        stripped = folder / "stripped.xml"
        stored = folder / "stripped.xref"
        every_wording = split_file(source, stripped)
        wordings = every_wording[:QUERIES]
        stored.unlink(missing_ok=True)
        measure(*xrefgen("build", stripped, stored), statuses=(0, 1))
        yield from _stored_rows(source.name, stored, wordings, lead="")
        yield _site_row(source.name, stored, wordings)
        # Few answers are sure, so a share of 1% shows only among all the variants.
        yield reconciliation_row(f"{source.name} without its 4XX", stored, every_wording)
        yield reconciliation_row(f"{source.name} with its 4XX", source, every_wording)


def with_all_lcsh(stripped: Path, stored: Path) -> None:
    """Build an index of some records, and of each LCSH heading that they lack."""
    with Index(stripped, layout="thesaurus") as index:
        own = set(_established(index))
    others = stored.with_name("other-headings.txt")
    with others.open("w", encoding="utf-8") as file:
        for heading in real_headings():
            if heading not in own:
                subfields = heading.replace("$", "{dollar}").replace("--", " $x ")
                file.write(f"150 ## $a {subfields}\n\n")
    stored.unlink(missing_ok=True)
    measure(*xrefgen("build", stripped, stored), others, statuses=(0, 1))


def among_all_lcsh(folder: Path, files: list[Path]) -> Iterator[Row]:
    """Measure the search of the first file's headings among all those of LCSH."""
    for source in files[:1]:
        stripped = folder / "stripped.xml"
        stored = folder / "all-lcsh.xref"
        wordings = split_file(source, stripped)[:QUERIES_AMONG_ALL]
        with_all_lcsh(stripped, stored)
        name = f"{source.name} among all LCSH"
        yield from _stored_rows(name, stored, wordings, lead=", and 3 points")
