"""The files for one browse page's worth of entries. This is the part that workers share."""

from typing import Any, NamedTuple

from xrefgen.filing import keys
from xrefgen.language.wording import Wording, wording_for
from xrefgen.output import data
from xrefgen.output.site import search
from xrefgen.output.site.folder import File
from xrefgen.output.templates import render
from xrefgen.store.merging import VARIANT
from xrefgen.store.queries import Entry, Reader
from xrefgen.views.addresses import (
    fragment_address,
    heading_address,
    linker,
    page_address,
    root_of,
)
from xrefgen.views.browse import BrowsePage, Link, letter_address
from xrefgen.views.entries import Presenter, anchor
from xrefgen.views.headings import heading_view, skos
from xrefgen.views.objects import entry_object

_HEADING_ROOT = "../../"  # fragments lie as deep as the pages of headings


class Made(NamedTuple):
    files: list[File]
    addresses: list[str]  # for the sitemap
    matches: list[search.Match]
    look_ups: list[tuple[str, str]]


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


def make_pages(letters: list[Link], reader: Reader, browse: BrowsePage) -> Made:
    settings = reader.settings
    wording = wording_for(settings, True)

    def presenter(root: str) -> Presenter:
        return Presenter(reader, wording, linker(reader, root))

    in_browse, in_heading = presenter(root_of(browse.address)), presenter(_HEADING_ROOT)
    in_fragment, in_search = presenter(settings.base_url or _HEADING_ROOT), presenter("")
    made = Made([], [browse.address], [], [])
    rows = []
    for entry in reader.entries(browse.section):
        own = heading_address(reader, entry.key)
        address = own or f"{browse.address}#{anchor(entry.key)}"
        rows.append((in_browse.entry(entry), in_browse.heading(entry.key).link))
        made.matches.extend(search.matches(entry, address, in_search))
        if own:
            made.addresses.append(own)
            made.files.extend(_heading_pages(entry, browse.letter, in_heading))
        if settings.fragments:
            made.files.extend(_fragments(entry, address, in_fragment))
            made.look_ups.append(search.look_up(entry.key, address, reader))
    made.files.append(
        page("browse.html", browse.address, wording, page=browse, entries=rows, letters=letters)
    )
    return made


def _heading_pages(entry: Entry, letter: str, presenter: Presenter) -> list[File]:
    """One for each control number, where a file has the heading twice."""
    settings = presenter.reader.settings
    records = presenter.reader.records(entry.key)
    back = Link(letter, letter_address(letter))
    files = {}
    for record in records:
        address = page_address(entry.key, *record[:3])
        own = heading_view(entry, [record, *records], presenter)
        concept = skos(own, address, _HEADING_ROOT, settings.base_url or _HEADING_ROOT)
        files[address] = page(
            "heading.html", address, presenter.wording, heading=own, skos=concept, letter=back
        )
    return list(files.values())


def _fragments(entry: Entry, address: str, presenter: Presenter) -> list[File]:
    reader = presenter.reader
    records = reader.records(entry.key) if keys.has_record(entry.key) else []
    heading = heading_view(entry, records, presenter) if records else None
    html = render(
        presenter.wording, "site/fragment.html", entry=presenter.entry(entry), heading=heading
    )
    typed = Presenter(reader, wording_for(reader.settings, False))
    found = entry_object(typed.entry(entry), reader.id(entry.key)) | {
        "page": address,
        "variants": [
            typed.text(key)
            for key in sorted({to[0] for type, _, _, to in entry.references if type == VARIANT})
        ],
        "scope_notes": typed.prose(
            note for record in records for note in record.details.scope_notes
        ),
        "titles": reader.titles(entry.key),
    }
    return [
        (fragment_address(entry.key, "html"), html.encode()),
        (fragment_address(entry.key, "json"), data.json_lines([found]).encode()),
    ]
