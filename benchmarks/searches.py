"""Measure how well and how fast headings are found, in a stored index and on a static site."""

import random
import shutil
import statistics
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from corpus import SEED, records, subfields, subjects_file
from measuring import Row, measure, xrefgen
from playwright.sync_api import sync_playwright
from stored import stored_index

from xrefgen import Entry, Index

SIZE = 460_000
COMMON_QUERIES = [
    "history",
    "of",
    "and",
    "s",
    "co",
    "united states",
    "history of the",
    "and s",
    "in art",
    "and of the in",
    "united states history c",
    "histori",
    "river lake",
    "family law zzz",
]


class Query(NamedTuple):
    """A search, and the heading that it should find."""

    text: str
    change: str  # how the text differs from the access point, or "exact"
    access_point: str  # the heading or variant that it was made from
    heading: str  # the one meant


def _field_text(data: str) -> str:
    return "--".join(value for code, value in subfields(data) if code != "w")


def _with_typo(word: str, rng: random.Random, intact_letters: int) -> str:
    """Return the word with one letter replaced, dropped, inserted or swapped with the next."""
    position = rng.randrange(intact_letters, len(word) - 1)
    stray = rng.choice("aeioustnrl")
    first, second = word[position : position + 2]
    typos = (stray + second, second, first + stray + second, second + first)
    return word[:position] + rng.choice(typos) + word[position + 2 :]


def _words_by_change(
    access_point: str, rng: random.Random, intact_letters: int
) -> dict[str, list[str]]:
    """Return the words of a query for each change that this access point allows."""
    words = access_point.replace("--", " ").split()[:20]
    changes = {"exact": [access_point], "reordered": rng.sample(words, len(words))}
    if len(words) > 2:
        position = rng.randrange(len(words))
        changes["a word left out"] = words[:position] + words[position + 1 :]
    long_word_positions = [
        position for position, word in enumerate(words) if len(word) > 4 and word.isalpha()
    ]
    if long_word_positions:
        position = rng.choice(long_word_positions)
        misspelt = _with_typo(words[position], rng, intact_letters)
        changes["a typo"] = [*words[:position], misspelt, *words[position + 1 :]]
    return changes


@cache
def make_queries(record_count: int, intact_letters: int = 0) -> list[Query]:
    """Return up to four queries for each of `record_count` random records.

    The first `intact_letters` letters of a word have no typo.
    """
    rng = random.Random(SEED)
    chosen = set(rng.sample(range(SIZE), record_count))
    queries = []
    for number, fields in enumerate(records(range(SIZE))):
        if number not in chosen:
            continue
        access_points = [_field_text(data) for tag, data in fields if tag in ("150", "450")]
        heading = access_points[0]
        access_point = rng.choice(access_points)
        for change, words in _words_by_change(access_point, rng, intact_letters).items():
            queries.append(
                Query(
                    text=" ".join(words), change=change, access_point=access_point, heading=heading
                )
            )
    return queries


def _quality_rows(queries: list[Query], answers: list[list[set[str]]], label: str) -> Iterator[Row]:
    """Yield the rows that say how often a query missed its heading.

    An answer has, for each hit, the headings that it is or leads to.
    """
    successes_by_change: dict[str, list[bool]] = {}
    for query, hits in zip(queries, answers, strict=True):
        limit = 1 if query.change == "exact" else 5
        is_found = any(query.heading in hit for hit in hits[:limit])
        successes_by_change.setdefault(query.change, []).append(is_found)
    exact = successes_by_change.pop("exact")
    yield Row(
        work=f"{label}: exact forms not first",
        target="none",
        measured=f"{exact.count(False)} of {len(exact):,}",
    )
    changed = [is_found for successes in successes_by_change.values() for is_found in successes]
    shares = ", ".join(
        f"{change} {statistics.mean(successes):.1%}"
        for change, successes in successes_by_change.items()
    )
    yield Row(
        work=f"{label}: changed forms not in the first five",
        target="5%",
        measured=f"{1 - statistics.mean(changed):.1%} of {len(changed):,} (found: {shares})",
    )


def _entry_headings(entry: Entry) -> set[str]:
    """Return an entry's heading, and those that its see references lead to."""
    headings = {entry.heading}
    for reference in entry.references:
        if reference.type == "see":
            headings.update(reference.to)
    return headings


def in_the_store(folder: Path) -> Iterator[Row]:
    """Measure the quality and time of searches in a stored index."""
    queries = make_queries(1000)
    answers = []
    search_times = []
    look_up_times = []
    with Index(stored_index(folder, SIZE)) as index:
        for query in queries:
            started = time.perf_counter()
            index.look_up(query.access_point)
            looked_up = time.perf_counter()
            entries = index.search(query.text)
            search_times.append(time.perf_counter() - looked_up)
            look_up_times.append(looked_up - started)
            answers.append([_entry_headings(entry) for entry in entries])
    yield from _quality_rows(queries, answers, "search, 460,000 records")
    search_ms = 1000 * statistics.quantiles(search_times, n=100)[98]
    look_up_ms = 1000 * statistics.median(look_up_times)
    yield Row(
        work="its time, 99th percentile",
        target="50 × the median look-up",
        measured=f"{search_ms / look_up_ms:.0f} × ({search_ms:.2g} ms against {look_up_ms:.2g} ms)",
    )


def _hit_headings(hit: dict[str, Any]) -> set[str]:
    """Return the text that a hit of `finder.js` matched, and the headings that it leads to."""
    headings = ["".join(span["text"] for span in hit["matchedSpans"])]
    headings += [target["text"] for target in hit["targets"]]
    return {heading.replace("—", "--") for heading in headings}


def on_a_site(folder: Path) -> Iterator[Row]:
    """Measure the quality of a static site's search, and how much a browser loads for it."""
    site = folder / "site"
    queries = make_queries(200, intact_letters=2)
    answers = []
    bytes_loaded = []
    requested: list[str] = []
    measure(*xrefgen("site", subjects_file(folder, SIZE), site))
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.on("request", lambda request: requested.append(request.url))
        for text in [query.text for query in queries] + COMMON_QUERIES:
            requested.clear()
            page.goto((site / "search.html").as_uri())
            page.add_script_tag(url="finder.js")
            hits = page.evaluate("(text) => xrefgenFinder.find(text, 21)", text)["results"]
            names = (address.removeprefix(f"{site.as_uri()}/") for address in requested)
            bytes_loaded.append(sum((site / name).stat().st_size for name in names))
            answers.append([_hit_headings(hit) for hit in hits])
    shutil.rmtree(site)
    yield from _quality_rows(
        queries, answers[: len(queries)], "the site's search, 460,000 headings"
    )
    most_kb = max(bytes_loaded) / 1000
    median_kb = statistics.median(bytes_loaded) / 1000
    yield Row(
        work="what it loads",
        target="500 kB",
        measured=f"{most_kb:.0f} kB at most; median {median_kb:.0f} kB",
    )
