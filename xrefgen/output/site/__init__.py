"""Static OPAC reference pages."""

from collections.abc import Iterator
from contextlib import ExitStack, closing
from functools import partial
from itertools import islice

from xrefgen.language.wording import wording_for
from xrefgen.output.sharing import shared_out
from xrefgen.output.site import finder, lookups, starts
from xrefgen.output.site.folder import File, Folder
from xrefgen.output.site.pages import Pages
from xrefgen.output.site.parts import make_part
from xrefgen.output.templates import render
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store import browsing
from xrefgen.store.queries import Store
from xrefgen.store.scratch import Concordance, Spool
from xrefgen.views.addresses import HOME

SITEMAP_ADDRESSES = 50_000  # the protocol's limit for one file


def write_site(store: Store, folder: Folder, settings: Settings, report: Report) -> None:
    """The index must be whole."""
    wording = wording_for(settings, True)
    pages, places = Pages(store, wording), dict[str, str]()
    assets = pages.assets(live=False) | {"finder.js": render(wording, "site/finder.js").encode()}
    by_start = starts.CALLBACK.encode() in assets["search.js"]
    folder.put([pages.home(), pages.search(), *assets.items()])
    with ExitStack() as stack:
        found = stack.enter_context(closing(Concordance()))
        begun, look_ups, mapped = (stack.enter_context(closing(Spool())) for _ in range(3))
        mapped.add([(HOME.encode(), "")])
        work, tasks = partial(make_part, settings, by_start), list(browsing.every_page(store))
        for made in shared_out(work, tasks, store, settings.jobs, report):
            folder.put(made.files)
            found.add(made.listed)
            begun.add(made.starts)
            look_ups.add(made.look_ups)
            mapped.add((address.encode(), "") for address in made.addresses if settings.base_url)
            if made.addresses:
                places[made.last] = made.addresses[0]
        report.progress("Finishing", 0, None, "")
        folder.put(map(pages.retired, store.retired()))
        finder.write_tables(found, places, store.counts_titles(), wording, folder)
        folder.put(starts.search_files(begun) if by_start else ())
        folder.put(lookups.look_up_files(look_ups))
        if settings.base_url:
            folder.put(_sitemaps((address.decode() for address, _ in mapped), settings))


def _sitemaps(mapped: Iterator[str], settings: Settings) -> Iterator[File]:
    draw = partial(render, wording_for(settings, True), base=settings.base_url)
    names: list[str] = []
    while addresses := list(islice(mapped, SITEMAP_ADDRESSES)):
        names.append(f"sitemap-{len(names) + 1}.xml")
        yield names[-1], draw("site/sitemap.xml", addresses=addresses).encode()
    yield "sitemap.xml", draw("site/sitemaps.xml", addresses=names).encode()
