"""Static OPAC reference pages."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import count

from xrefgen.language.wording import wording_for
from xrefgen.output.site import search
from xrefgen.output.site.folder import File, Folder
from xrefgen.output.site.pages import make_pages, page
from xrefgen.output.templates import render
from xrefgen.settings import Settings
from xrefgen.store import hierarchy
from xrefgen.store.queries import Index
from xrefgen.store.retired import retired
from xrefgen.views.addresses import linker, record_address, root_of
from xrefgen.views.browse import Link, letter_address, paginate
from xrefgen.views.entries import Presenter

SITEMAP_ADDRESSES = 50_000  # the protocol's limit for one file


def write_site(index: Index, folder: Folder) -> None:
    """The index must be complete, and have reciprocals."""
    settings, wording = index.settings, wording_for(index.settings, True)
    letters = [Link(letter, letter_address(letter)) for letter in index.letters()]
    hierarchy.make_tree(index)
    folder.put([page("home.html", "index.html", wording, letters=letters, counts=index.counts())])
    folder.put(_assets(settings))
    with closing(sqlite3.connect("")) as db:  # a temporary file
        db.executescript(
            search.SCHEMA
            + "CREATE TABLE mapped (address); INSERT INTO mapped VALUES ('index.html');"
        )
        browse = paginate(index, wording)
        for made in index.map_over(partial(make_pages, letters), browse):
            folder.put(made.files)
            db.executemany("INSERT INTO match VALUES (?, ?)", made.matches)
            db.executemany("INSERT INTO look_up VALUES (?, ?)", made.look_ups)
            db.executemany("INSERT INTO mapped VALUES (?)", zip(made.addresses))
        index.report.progress("Finishing", 0, None, "")
        folder.put(_retired_pages(index))
        folder.put(search.search_files(db))
        folder.put(search.look_up_files(db))
        if settings.base_url:
            folder.put(_sitemaps(db, settings))


def _assets(settings: Settings) -> Iterator[File]:
    for name in ("style.css", "search.js"):
        yield name, render(wording_for(settings, True), f"site/{name}").encode()
    if settings.templates:
        site = settings.templates / "site"
        for path in sorted((site / "static").rglob("*")):
            if path.is_file():
                yield path.relative_to(site).as_posix(), path.read_bytes()


def _retired_pages(index: Index) -> Iterator[File]:
    wording = wording_for(index.settings, True)
    for gone in retired(index):
        address = record_address(gone.id, gone.organisation)
        presenter = Presenter(index, wording, linker(index, root_of(address)))
        yield page(
            "retired.html",
            address,
            wording,
            heading=wording.subdivided(gone.text or gone.id),
            notes=[presenter.note(*note) for note in gone.notes],
            replacements=presenter.headings(gone.replacements),
        )


def _sitemaps(db: sqlite3.Connection, settings: Settings) -> Iterator[File]:
    draw = partial(render, wording_for(settings, True), base=settings.base_url)
    rows = db.execute("SELECT address FROM mapped ORDER BY 1")
    names = []
    for number in count(1):
        if not (addresses := [address for (address,) in rows.fetchmany(SITEMAP_ADDRESSES)]):
            break
        names.append(f"sitemap-{number}.xml")
        yield names[-1], draw("site/sitemap.xml", addresses=addresses).encode()
    yield "sitemap.xml", draw("site/sitemaps.xml", addresses=names).encode()
