"""The files for one browse page's worth of entries. This is the part that workers share."""

from typing import Any, NamedTuple

from xrefgen.language.wording import Wording, wording_for
from xrefgen.output import data
from xrefgen.output.site import search
from xrefgen.output.site.folder import File
from xrefgen.output.templates import render
from xrefgen.settings import Settings
from xrefgen.store.model import Entry, Retired
from xrefgen.store.queries import Store
from xrefgen.views import addresses
from xrefgen.views.addresses import fragment_address, page_address, root_of
from xrefgen.views.browse import BrowsePage, Link, letter_address
from xrefgen.views.entries import Presenter, anchor
from xrefgen.views.headings import Surroundings, heading_view, skos, surroundings
from xrefgen.views.objects import whole_object

_HEADING_ROOT = "../../"  # fragments lie as deep as the pages of headings


class Made(NamedTuple):
    files: list[File]
    addresses: list[str]  # for the sitemap
    matches: list[search.Match]
    look_ups: list[search.Match]


def page(template: str, address: str, wording: Wording, /, **variables: Any) -> File:
    settings = wording.settings
    text = render(
        wording,
        f"site/{template}",
        title=settings.title or wording("site.title"),
        root=root_of(address),
        canonical=settings.base_url + address if settings.base_url else "",
        **variables,
    )
    return address, text.encode()


def make_pages(letters: list[Link], settings: Settings, store: Store, browse: BrowsePage) -> Made:
    entries = store.entries(browse.section)
    around, links = surroundings(store, entries)
    wording = wording_for(settings, True)
    roots = root_of(browse.address), _HEADING_ROOT, settings.base_url or _HEADING_ROOT, ""
    in_browse, in_heading, in_fragment, in_search = (Presenter(wording, links, at) for at in roots)
    made = Made([], [browse.address], [], [])
    rows = [(in_browse.entry(entry), in_browse.link(entry.key)) for entry in entries]
    for entry in entries:
        address = links.get(entry.key) or f"{browse.address}#{anchor(entry.key)}"
        made.matches.extend(search.matches(entry, address, in_search))
        if entry.key in links:
            made.addresses.append(address)
            made.files.extend(_heading_pages(entry, around[entry.key], browse.letter, in_heading))
        if settings.fragments:
            made.files.extend(_fragments(entry, around.get(entry.key), address, in_fragment))
            made.look_ups.append(search.look_up(entry, address))
    made.files.append(
        page("browse.html", browse.address, wording, page=browse, entries=rows, letters=letters)
    )
    return made


def _heading_pages(
    entry: Entry, around: Surroundings, letter: str, presenter: Presenter
) -> list[File]:
    """One for each control number, where a file has the heading twice."""
    wording, back = presenter.wording, Link(letter, letter_address(letter))
    files = {}
    for record in entry.records:
        address = page_address(entry.key, record)
        own = heading_view(entry, record, around, presenter)
        concept = skos(own, address, _HEADING_ROOT, wording.settings.base_url or _HEADING_ROOT)
        files[address] = page(
            "heading.html", address, wording, heading=own, skos=concept, letter=back
        )
    return list(files.values())


def _fragments(
    entry: Entry, around: Surroundings | None, address: str, presenter: Presenter
) -> list[File]:
    wording = presenter.wording
    heading = heading_view(entry, entry.records[0], around, presenter) if around else None
    html = render(wording, "site/fragment.html", entry=presenter.entry(entry), heading=heading)
    found = whole_object(entry, address, Presenter(wording_for(wording.settings, False)))
    return [
        (fragment_address(entry.key, "html"), html.encode()),
        (fragment_address(entry.key, "json"), data.json_lines([found]).encode()),
    ]


def retired_page(store: Store, gone: Retired, wording: Wording) -> File:
    address = addresses.record_address(gone.id, gone.page)
    named = [*gone.replacements, *(key for note in gone.notes for key in note.targets)]
    presenter = Presenter(wording, addresses.page_addresses(store, named), root_of(address))
    return page(
        "retired.html",
        address,
        wording,
        heading=wording.subdivided(gone.text or gone.id),
        notes=[presenter.note(note.gloss, note.targets) for note in gone.notes],
        replacements=presenter.headings(gone.replacements),
    )
