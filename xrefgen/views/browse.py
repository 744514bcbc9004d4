"""The pages to browse, with their addresses."""

from itertools import groupby
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.language.wording import Wording
from xrefgen.store.model import Section
from xrefgen.store.queries import Store
from xrefgen.views.references import letter_anchor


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
    for listed, key, letter, name in store.pages():
        if not listed:
            address = letter_address(letter).replace(".html", f"-{name}.html" if name else ".html")
            starts.append((key, letter, Link(wording.subdivided(keys.text_of(key)), address)))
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
