"""Static OPAC reference pages."""

from collections.abc import Iterator
from contextlib import ExitStack, closing
from functools import partial
from itertools import islice

from xrefgen.language.wording import wording_for
from xrefgen.output.parallel import map_in_workers
from xrefgen.output.site import legacy_search, lookup_files, search_files
from xrefgen.output.site.folder import File, Folder
from xrefgen.output.site.page_batches import make_part
from xrefgen.output.site.pages import Pages
from xrefgen.output.templates import render
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.read import browsing
from xrefgen.store.read.index_reader import Store
from xrefgen.store.scratch_tables import InvertedIndex, SortedRows
from xrefgen.views.addresses import HOME

SITEMAP_ADDRESSES = 50_000  # the protocol's limit for one file


def write_site(store: Store, folder: Folder, settings: Settings, report: Report) -> None:
    """The index must be whole."""
    wording = wording_for(settings, True)
    pages, places = Pages(store, wording), dict[str, str]()
    assets = pages.assets(live=False) | {"finder.js": render(wording, "site/finder.js").encode()}
    by_start = legacy_search.CALLBACK.encode() in assets["search.js"]
    folder.put([pages.home(), pages.search(), *assets.items()])
    with ExitStack() as stack:
        found = stack.enter_context(closing(InvertedIndex()))
        begun, look_ups, mapped = (stack.enter_context(closing(SortedRows())) for _ in range(3))
        mapped.add([(HOME.encode(), "")])
        work, tasks = partial(make_part, settings, by_start), list(browsing.every_page(store))
        for made in map_in_workers(work, tasks, store, settings.jobs, report):
            folder.put(made.files)
            found.add(made.listed)
            begun.add(made.starts)
            look_ups.add(made.look_ups)
            mapped.add((address.encode(), "") for address in made.addresses if settings.base_url)
            if made.addresses:
                places[made.last] = made.addresses[0]
        report.progress("Finishing", 0, None, "")
        folder.put(map(pages.retired, store.retired()))
        search_files.write_tables(found, places, store.has_catalogue(), wording, folder)
        folder.put(legacy_search.search_files(begun) if by_start else ())
        folder.put(lookup_files.look_up_files(look_ups))
        if settings.base_url:
            folder.put(_sitemaps((address.decode() for address, _ in mapped), settings))


def _sitemaps(mapped: Iterator[str], settings: Settings) -> Iterator[File]:
    draw = partial(render, wording_for(settings, True), base=settings.base_url)
    names: list[str] = []
    while addresses := list(islice(mapped, SITEMAP_ADDRESSES)):
        names.append(f"sitemap-{len(names) + 1}.xml")
        yield names[-1], draw("site/sitemap.xml", addresses=addresses).encode()
    yield "sitemap.xml", draw("site/sitemaps.xml", addresses=names).encode()
