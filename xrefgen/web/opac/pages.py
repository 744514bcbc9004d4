"""The site's pages, found by their addresses."""

from typing import Any
from urllib.parse import urlencode

from flask import Response, abort, redirect, request
from werkzeug import Response as Redirect

from xrefgen.output.site.folder import File
from xrefgen.output.site.pages import HEADING_ROOT, Missed
from xrefgen.search.ranking import MOST_CHARACTERS
from xrefgen.store.read import browsing, entry_lookup, heading_search
from xrefgen.views.addresses import SEARCH, browse_address, page_addresses, page_at
from xrefgen.views.entries import anchor, referred_to
from xrefgen.views.heading_page import surroundings
from xrefgen.views.search_results import Answer, results
from xrefgen.web.opac import parameters
from xrefgen.web.opac.served_index import Edition

_RESULTS = 20  # on a page


def _html(file: File) -> Response:
    return Response(file[1], mimetype="text/html")


def home(edition: Edition) -> Response:
    return _html(edition.pages.home())


def heading(edition: Edition, folder: str, name: str) -> Response | Redirect:
    digest, store = folder + name.rpartition("-")[2], edition.store
    if found := entry_lookup.by_page(store, digest):
        entry, record = found
        around, links = surroundings(store, [entry])
        file = edition.pages.heading(entry, record, around[entry.key], links)
    else:
        file = edition.pages.retired(next(store.retired(page=digest), None) or abort(404))
    is_its_address = file[0] == request.path[1:]
    return _html(file) if is_its_address else redirect(HEADING_ROOT + file[0], 301)


def browse(edition: Edition, name: str, listed: str = "") -> Response | Redirect:
    store = edition.store
    letter, part = page_at(name) or abort(404)
    # A language's letter may be two, as the Czech Ch is.
    page = browsing.page_named(store, listed, letter, part) or browsing.page_named(
        store, listed, letter.title(), part
    )
    if not page:  # an update may have joined it to another, or split a list by letter
        first = browsing.page_named(store, listed, letter, "") or next(
            iter(browsing.first_pages(store, listed)), None
        )
        if not first or not (part or listed):
            abort(404)
        return redirect(browse_address(first).rpartition("/")[2])
    if listed:
        return _html(edition.pages.listing(page))
    entries, missed = store.entries(browsing.section_of(store, page)), None
    if query := request.args.get("missed", "")[:MOST_CHARACTERS]:
        place = entry_lookup.filing_position(store, query)
        missed = Missed(query, next((anchor(e.key) for e in entries if e.key >= place), ""))
    links = page_addresses(store, [*(entry.key for entry in entries), *referred_to(entries)])
    return _html(edition.pages.browse(page, entries, links, missed))


def search(edition: Edition) -> Response | Redirect:
    store, query, offset = edition.store, parameters.query(), parameters.number("offset", 0)
    end, typed = offset + _RESULTS, parameters.text("q").strip()
    found = heading_search.search(store, query, end + 1)
    if typed and not found.hits:
        place = entry_lookup.filing_position(store, typed)
        before, after = store.key_before(place), store.key_after(place)
        # At the end of a letter, it stays under that letter.
        if key := (before if before[:1] == place[:1] != after[:1] else after or before):
            address = browse_address(browsing.page_of(store, key))
            return redirect(f"{address}?{urlencode({'missed': typed})}#missed", 303)
    has_more = len(found.hits) > end and end <= parameters.SCHEMAS["offset"]["maximum"]
    answer = Answer(
        typed,
        found.query.text if found.corrected else "",
        results(store, found._replace(hits=found.hits[offset:end]), edition.pages.wording),
        offset + 1,
        f"{SEARCH}?{urlencode({'q': typed, 'offset': end})}" if has_more else "",
    )
    return _html(edition.pages.search(answer))


def matches(edition: Edition) -> Any:
    """For the search box, in the form that `site/finder.js` gives on a static site."""
    found = heading_search.search(edition.store, parameters.query(), parameters.number("limit", 10))
    return {
        "results": [
            each._asdict() for each in results(edition.store, found, edition.pages.wording)
        ],
        "corrected": found.query.text if found.corrected else "",
    }
