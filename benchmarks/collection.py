"""Measure the index of a collection: a catalogue's titles, against a large authority file."""

import json
import random
import time
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote
from urllib.request import urlopen

from corpus import SEED, as_iso2709, field_data, heading_parts, heading_text, subjects_file
from measuring import XREFGEN, Cost, Row, measure, memory_row, pymarc, time_ratio, xrefgen
from service import run_server
from weekly_files import write_once

COMMONEST = 5000  # the number of the heading that a fifth of the titles have


def rows(folder: Path, size: int) -> Iterator[Row]:
    """Measure it with 100,000 titles to 460,000 authority records, or in that proportion."""
    count = size * 10 // 46
    source = subjects_file(folder, size)
    catalogue = write_once(folder / f"titles-{count}.mrc", _titles(count, size))
    reading = Cost(seconds=sum(measure(*pymarc(each)).seconds for each in (source, catalogue)))
    options = ("--used-in", catalogue, "--titles")
    cost = measure(*xrefgen("index", source, folder / "out.txt", *options), watch=True)
    yield Row(
        work=f"`index --titles`, {count:,} titles and {size:,} authority records",
        target="3 × pymarc reading both",
        measured=time_ratio(cost, reading),
    )
    yield memory_row(cost)

    stored = folder / "collection.xref"
    stored.unlink(missing_ok=True)
    measure(*xrefgen("build", source, stored, *options))
    with run_server(*XREFGEN, "opac", stored, "--port", 0) as (port, _):
        address = f"http://127.0.0.1:{port}/"
        few, many = (_page_cost(address, number) for number in (COMMONEST + 1, COMMONEST))
    yield Row(
        work=f"the live page of a heading with {count // 5:,} titles",
        target="10 × that of one with few",
        measured=time_ratio(many, few),
    )


def _page_cost(address: str, number: int) -> Cost:
    """Time a heading's page, at best. Before each request, another heading's is asked for."""
    pages = [
        json.load(urlopen(f"{address}api/lookup?heading={quote(heading_text(each))}"))[0]["page"]
        for each in (COMMONEST + 2, number)
    ]
    times = []
    for page in pages * 10:
        started = time.perf_counter()
        urlopen(address + page).read()
        times.append(time.perf_counter() - started)
    return Cost(seconds=min(times[1::2]))


def _titles(count: int, size: int) -> Iterator[bytes]:
    """Yield books with an author and three subjects, of which one has a place added to it.

    They use a tenth of the headings, some of them often.
    """
    rng = random.Random(SEED + 3)
    used = rng.sample(range(size), size // 10)
    for position in range(count):
        author = int(count / 2 * rng.random() ** 2)
        subjects = [heading_parts(used[int(len(used) * rng.random() ** 3)]) for _ in range(3)]
        subjects[0] = [*subjects[0], f"Region {rng.randrange(200)}"]
        if position % 5 == 0 or position < 3:
            subjects[1] = heading_parts(COMMONEST + position % 5)
        title = " ".join(heading_parts(rng.randrange(size)))
        fields = [
            ("001", f"b{position:08}"),
            ("003", "XxX"),
            ("005", "20200101120000.0"),
            ("008", "200101s1999    xx            000 0 eng d"),
            ("020", f"  \x1fa978{position:010}"),
            ("035", f"  \x1fa(OCoLC){position}"),
            ("040", "  \x1faDLC\x1fbeng\x1ferda\x1fcDLC"),
            ("050", f"00\x1faQA{position % 900}\x1fb.W{author}"),
            ("100", f"1 \x1faWriter{author}, Alex,\x1fd{1900 + author % 90}-\x1feauthor."),
            ("245", f"10\x1fa{title} :\x1fba study /\x1fcAlex Writer{author}."),
            ("264", f" 1\x1faLondon :\x1fbA publisher,\x1fc{1950 + position % 70}."),
            ("300", "  \x1fa312 pages :\x1fbillustrations ;\x1fc24 cm"),
            ("336", "  \x1fatext\x1fbtxt\x1f2rdacontent"),
            ("337", "  \x1faunmediated\x1fbn\x1f2rdamedia"),
            ("338", "  \x1favolume\x1fbnc\x1f2rdacarrier"),
            ("504", "  \x1faIncludes bibliographical references and index."),
            *(("650", " 0" + field_data(parts)[2:] + ".") for parts in subjects),
            ("952", f"  \x1faMAIN\x1foQA{position % 900} .W{author}\x1fp3{position:013}"),
        ]
        record = as_iso2709(fields)
        yield record[:6] + b"am" + record[8:]  # Leader/06-07: a book
