"""The titles under a heading, in the index of a collection."""

from itertools import groupby
from math import ceil
from typing import Any, NamedTuple
from urllib.parse import quote

from xrefgen.filing import keys
from xrefgen.language.wording import Wording
from xrefgen.store.index_types import Entry, ListedTitle
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.codes import NAME_KINDS
from xrefgen.tracing.models import SUBDIVISION, TEXT
from xrefgen.views.references import Span
from xrefgen.views.site_addresses import titles_address

TITLES_PER_PAGE = 100
_STEPS_BETWEEN_PAGES = (0, 1, 2, 5, 20, 100)


class TitleView(NamedTuple):
    title: str
    author: str  # or "" if that is the heading
    date: str
    call_number: str
    link: str  # to its record in the catalogue

    @property
    def details(self) -> str:
        """What follows the title, before the call number."""
        author = f" / {self.author}" if self.author else ""
        # An open date needs its full stop, or the title's year would read as the year of death.
        stop = {".": "", "?": "", "!": "", "-": " ."}.get((self.title + author)[-1], ".")
        return f"{author}{stop} {self.date}" if self.date else author

    @property
    def text(self) -> str:
        return self.title + self.details + (f" [{self.call_number}]" if self.call_number else "")


class TitleGroup(NamedTuple):
    role: str  # "by" or "about"
    label: str  # or "" where the titles could be nothing else
    titles: list[TitleView]


class TitlePage(NamedTuple):
    groups: list[TitleGroup]
    number: int
    total: int
    previous: str  # an address, or ""
    next: str
    pages: list[Span]  # links to the first, the last, and those at widening steps from this one


def title_page(store: Store, entry: Entry, number: int, wording: Wording) -> TitlePage | None:
    """Return a page of an entry's titles, or None if it has not so many."""
    start = (number - 1) * TITLES_PER_PAGE
    titles = store.titles(entry, start, start + TITLES_PER_PAGE) if number > 0 else []
    if not titles:
        return None
    total = ceil(store.count_listed_titles(entry) / TITLES_PER_PAGE)
    near = {number + sign * step for sign in (-1, 1) for step in _STEPS_BETWEEN_PAGES}
    return TitlePage(
        groups=title_groups(entry, titles, wording),
        number=number,
        total=total,
        previous=titles_address(entry, number - 1) if number > 1 else "",
        next=titles_address(entry, number + 1) if number < total else "",
        pages=[
            Span(TEXT, str(each), "" if each == number else titles_address(entry, each))
            for each in sorted(near | {1, total})
            if 1 <= each <= total
        ],
    )


def title_groups(entry: Entry, titles: list[ListedTitle], wording: Wording) -> list[TitleGroup]:
    is_name = keys.kind_of(entry.key) in NAME_KINDS and SUBDIVISION not in keys.text_of(entry.key)
    has_label = is_name or any(title.role == "by" for title in titles[:1])
    return [
        TitleGroup(
            role=role,
            label=wording("captions.about") if role == "about" and has_label else "",
            titles=[title_view(title, wording) for title in group],
        )
        for role, group in groupby(titles, lambda title: title.role)
    ]


def title_view(title: ListedTitle, wording: Wording) -> TitleView:
    template = wording.settings.record_url
    link = _record_link(template, title) if template else ""
    text = title.title or wording("text.untitled")
    return TitleView(text, title.author, title.date, title.call_number, link)


def _record_link(template: str, title: ListedTitle) -> str:
    placeholder = "{system_id}" if "{system_id}" in template else "{id}"
    number = title.id if placeholder == "{id}" else title.system_id or title.id
    return template.replace(placeholder, quote(number, safe="")) if number else ""


def title_object(title: ListedTitle) -> dict[str, Any]:
    names = ("id", "title", "author", "date", "call_number", "role")
    return {name: getattr(title, name) or None for name in names}
