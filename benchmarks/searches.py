"""How well and how fast headings are found, in a stored index and on a static site."""

import random
import shutil
import statistics
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from corpus import SEED, corpus, records
from measuring import Row, measure, xrefgen
from playwright.sync_api import sync_playwright
from stored import built

from xrefgen import Index

SIZE = 460_000
COMMON = ["history", "of", "and", "s", "co", "united states", "history of the", "and s", "in art"]
COMMON += ["and of the in", "united states history c", "histori", "river lake", "family law zzz"]


class Asked(NamedTuple):
    text: str
    change: str
    way: str  # the heading or variant that it was made from
    heading: str  # the one meant


def _text(data: str) -> str:
    return "--".join(part[1:] for part in data.split("\x1f")[1:] if part[0] != "w")


def _slip(word: str, chance: random.Random, spared: int) -> str:
    at, letter = chance.randrange(spared, len(word) - 1), chance.choice("aeioustnrl")
    head, this, following, rest = word[:at], word[at], word[at + 1], word[at + 2 :]
    slips = (letter + following, following, this + letter + following, following + this)
    return head + chance.choice(slips) + rest


@cache
def queries(count: int, spared: int = 0) -> list[Asked]:
    """`spared` letters at the start of a word have no slip."""
    chance, found = random.Random(SEED), []
    chosen = set(chance.sample(range(SIZE), count))
    for fields in (each for number, each in enumerate(records(range(SIZE))) if number in chosen):
        ways = [_text(data) for tag, data in fields if tag in ("150", "450")]
        way = chance.choice(ways)
        words = way.replace("--", " ").split()[:20]
        changed = {"exact": [way], "reordered": chance.sample(words, len(words))}
        if len(words) > 2:
            at = chance.randrange(len(words))
            changed["a word left out"] = words[:at] + words[at + 1 :]
        if long := [at for at, word in enumerate(words) if len(word) > 4 and word.isalpha()]:
            at = chance.choice(long)
            changed["a slip"] = [*words[:at], _slip(words[at], chance, spared), *words[at + 1 :]]
        found += [Asked(" ".join(each), name, way, ways[0]) for name, each in changed.items()]
    return found


def _quality(asked: list[Asked], answers: list[list[set[str]]], where: str) -> Iterator[Row]:
    """An answer has, for each hit, the headings that it is or leads to."""
    met: dict[str, list[bool]] = {}
    for each, hits in zip(asked, answers, strict=True):
        wanted = hits[: 1 if each.change == "exact" else 5]
        met.setdefault(each.change, []).append(any(each.heading in hit for hit in wanted))
    exact = met.pop("exact")
    changed = [is_met for some in met.values() for is_met in some]
    shares = ", ".join(f"{name} {statistics.mean(some):.1%}" for name, some in met.items())
    yield f"{where}: exact forms not first", "none", f"{exact.count(False)} of {len(exact):,}"
    missed = f"{1 - statistics.mean(changed):.1%} of {len(changed):,} (found: {shares})"
    yield f"{where}: changed forms not in the first five", "5%", missed


def in_the_store(folder: Path) -> Iterator[Row]:
    asked, answers, searches, look_ups = queries(1000), [], [], []
    with Index(built(folder, SIZE)) as index:
        for each in asked:
            started = time.perf_counter()
            index.look_up(each.way)
            between = time.perf_counter()
            found = index.search(each.text)
            searches.append(time.perf_counter() - between)
            look_ups.append(between - started)
            seen = ((e.heading, [r.to for r in e.references if r.type == "see"]) for e in found)
            answers.append([{heading}.union(*targets) for heading, targets in seen])
    yield from _quality(asked, answers, "search, 460,000 records")
    slow, usual = statistics.quantiles(searches, n=100)[98], statistics.median(look_ups)
    found_in = f"{slow / usual:.0f} × ({slow * 1000:.2g} ms against {usual * 1000:.2g} ms)"
    yield "its time, 99th percentile", "50 × the median look-up", found_in


def on_a_site(folder: Path) -> Iterator[Row]:
    site, asked, answers, sizes = folder / "site", queries(60, spared=2), [], []
    measure(*xrefgen("site", corpus(folder, SIZE), site))
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.on("request", lambda request: loaded.append(request.url))
        for text in [*(each.text for each in asked), *COMMON]:
            loaded: list[str] = []
            page.goto((site / "search.html").as_uri())
            page.add_script_tag(url="finder.js")
            found = page.evaluate("(text) => xrefgenFinder.find(text, 21)", text)["results"]
            names = (address.removeprefix(f"{site.as_uri()}/") for address in loaded)
            sizes.append(sum((site / name).stat().st_size for name in names))
            texts = (
                ["".join(span[1] for span in hit["way"]), *(span[1] for span in hit["leads_to"])]
                for hit in found
            )
            answers.append([{each.replace("—", "--") for each in hit} for hit in texts])
    shutil.rmtree(site)
    yield from _quality(asked, answers[: len(asked)], "the site's search, 460,000 headings")
    found_in = (
        f"{max(sizes) / 1000:.0f} kB at most; median {statistics.median(sizes) / 1000:.0f} kB"
    )
    yield "what it loads", "500 kB", found_in
