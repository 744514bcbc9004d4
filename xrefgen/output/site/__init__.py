"""Static OPAC reference pages."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import islice

from xrefgen.language.wording import wording_for
from xrefgen.output.sharing import shared_out
from xrefgen.output.site import search
from xrefgen.output.site.folder import File, Folder
from xrefgen.output.site.pages import make_pages, page, retired_page
from xrefgen.output.templates import render
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.queries import Store
from xrefgen.store.scratch import Spool
from xrefgen.views.browse import Link, letter_address, paginate

SITEMAP_ADDRESSES = 50_000  # the protocol's limit for one file


def write_site(store: Store, folder: Folder, settings: Settings, report: Report) -> None:
    """The index must be whole."""
    wording = wording_for(settings, True)
    letters = [Link(letter, letter_address(letter)) for letter in store.letters()]
    folder.put([page("home.html", "index.html", wording, letters=letters, counts=store.counts())])
    folder.put(_assets(settings))
    with closing(Spool()) as matches, closing(Spool()) as look_ups, closing(Spool()) as mapped:
        mapped.add([(b"index.html", "")])
        work = partial(make_pages, letters, settings)
        for made in shared_out(work, paginate(store, wording), store, settings.jobs, report):
            folder.put(made.files)
            matches.add(made.matches)
            look_ups.add(made.look_ups)
            mapped.add((address.encode(), "") for address in made.addresses)
        report.progress("Finishing", 0, None, "")
        folder.put(retired_page(store, gone, wording) for gone in store.retired())
        folder.put(search.search_files(matches))
        folder.put(search.look_up_files(look_ups))
        if settings.base_url:
            folder.put(_sitemaps((address.decode() for address, _ in mapped), settings))


def _assets(settings: Settings) -> Iterator[File]:
    for name in ("style.css", "search.js"):
        yield name, render(wording_for(settings, True), f"site/{name}").encode()
    if settings.templates:
        site = settings.templates / "site"
        for path in sorted((site / "static").rglob("*")):
            if path.is_file():
                yield path.relative_to(site).as_posix(), path.read_bytes()


def _sitemaps(mapped: Iterator[str], settings: Settings) -> Iterator[File]:
    draw = partial(render, wording_for(settings, True), base=settings.base_url)
    names: list[str] = []
    while addresses := list(islice(mapped, SITEMAP_ADDRESSES)):
        names.append(f"sitemap-{len(names) + 1}.xml")
        yield names[-1], draw("site/sitemap.xml", addresses=addresses).encode()
    yield "sitemap.xml", draw("site/sitemaps.xml", addresses=names).encode()
