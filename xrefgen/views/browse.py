"""Dividing the entries into pages to browse.

Where a page ends depends on the headings themselves, not on a count from the start of the letter.
So a new heading changes one page, and the addresses of the entries on the others hold.
"""

from itertools import groupby
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.language.wording import Wording
from xrefgen.store.model import Section
from xrefgen.store.queries import Store
from xrefgen.views.references import letter_anchor

_FEWEST, _ODDS, _MOST = 60, 100, 400  # entries on a page; one heading in _ODDS may start the next


class Link(NamedTuple):
    text: str
    address: str


class BrowsePage(NamedTuple):
    section: Section
    address: str
    letter: str
    number: int
    total: int
    previous: str  # an address, or ""
    next: str
    pages: list[Link]  # on a letter's first page, all its pages by their first headings


def letter_address(letter: str) -> str:
    return f"browse/{letter_anchor(letter)}.html"


def paginate(store: Store, wording: Wording) -> list[BrowsePage]:
    starts: list[tuple[keys.Key, str, Link]] = []
    letters: set[str] = set()
    count = 0
    for key in store.all_keys():
        letter = store.letter(key)
        is_break = count >= _MOST or (count >= _FEWEST and int(keys.digest(key), 16) % _ODDS == 0)
        if is_break or not starts or letter != starts[-1][1]:
            address = letter_address(letter)
            if letter in letters:
                address = address.replace(".html", f"-{keys.digest(key)[:10]}.html")
            letters.add(letter)
            starts.append((key, letter, Link(wording.subdivided(keys.text_of(key)), address)))
            count = 0
        count += 1
    ends = [*(key for key, _, _ in starts[1:]), keys.LAST_KEY]
    around = ["", *(link.address for _, _, link in starts), ""]
    pages: list[BrowsePage] = []
    for letter, group in groupby(starts, key=lambda start: start[1]):
        links = [link for _, _, link in group]
        for number, link in enumerate(links, 1):
            at = len(pages)
            section, jumps = Section(starts[at][0], ends[at]), links if number == 1 else []
            place = (link.address, letter, number, len(links))
            pages.append(BrowsePage(section, *place, around[at], around[at + 2], jumps))
    return pages
