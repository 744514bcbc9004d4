"""Answer requests for the site's pages and sitemaps, at their addresses on a static site."""

from collections.abc import Iterator
from itertools import takewhile
from math import ceil
from typing import Any
from urllib.parse import urlencode

from flask import Response, abort, redirect, request
from werkzeug import Response as Redirect

from xrefgen.filing.browse_pages import EVERY_ENTRY, Page
from xrefgen.filing.keys import Key
from xrefgen.output.site.folder import SiteFile
from xrefgen.output.site.pages import HEADING_ROOT, UnmatchedQuery
from xrefgen.output.templates import render
from xrefgen.search.ranking import MOST_CHARACTERS, MOST_COUNTED
from xrefgen.store.read import browsing, entry_lookup, heading_search
from xrefgen.store.read.index_reader import Store
from xrefgen.views.entries import anchor
from xrefgen.views.heading_page import read_heading_contexts
from xrefgen.views.marked_results import is_very_close, near_results, results
from xrefgen.views.search_page import Answer, Result
from xrefgen.views.site_addresses import (
    HOME,
    SEARCH,
    browse_address,
    page_address,
    page_addresses,
    parse_browse_file_name,
)
from xrefgen.web import media_types
from xrefgen.web.opac import parameters
from xrefgen.web.opac.served_index import ServedIndex

_RESULTS_PER_PAGE = 20
# Far below the protocol's 50,000 addresses, since readers wait while a sitemap is made.
BROWSE_PAGES_PER_SITEMAP = 25


def home(index: ServedIndex) -> Response:
    return _html_response(index.renderer.home())


def heading(index: ServedIndex, folder: str, name: str) -> Response | Redirect:
    """Return the page of a heading or a retired number, found by the digest in its address.

    If the rest of the address is wrong, redirect to the right one.
    """
    store = index.store
    _, _, end_of_digest = name.rpartition("-")
    digest = folder + end_of_digest
    if entry_and_record := entry_lookup.by_page(store, digest):
        entry, record = entry_and_record
        contexts, links = read_heading_contexts(store, [entry])
        file = index.renderer.heading(entry, record, contexts[entry.key], links)
    elif retired := store.retired_by_page(digest):
        file = index.renderer.retired(retired)
    elif unused := entry_lookup.unused_by_page(store, digest):
        key, record = unused
        file = index.renderer.unused(key, page_address(key, record))
    else:
        abort(404)
    if file.address != request.path.removeprefix("/"):
        return redirect(HEADING_ROOT + file.address, 301)
    return _html_response(file)


def titles(index: ServedIndex, folder: str, name: str, number: int) -> Response:
    entry, _ = entry_lookup.by_page(index.store, folder + name) or abort(404)
    return _html_response(index.renderer.titles(entry, number) or abort(404))


def browse(index: ServedIndex, name: str, list_name: str = "") -> Response | Redirect:
    store = index.store
    letter_and_part = parse_browse_file_name(name)
    if not letter_and_part:
        abort(404)
    letter, part = letter_and_part
    page = browsing.page_named(store, list_name, letter, part)
    if not page:  # a language's letter may be two, as the Czech Ch is
        page = browsing.page_named(store, list_name, letter.title(), part)
    if not page:
        substitute = _substitute_page(store, list_name, letter, part)
        _, _, file_name = browse_address(substitute).rpartition("/")
        return redirect(file_name)
    if list_name:
        return _html_response(index.renderer.heading_list(page))
    return _html_response(index.renderer.browse(page, _unmatched_query(store, page)))


def search(index: ServedIndex) -> Response | Redirect:
    """Return a page of results, or redirect a query that finds none to its place in the index."""
    store = index.store
    query = parameters.query()
    offset = parameters.number("offset", default=0)
    end = offset + _RESULTS_PER_PAGE
    typed = parameters.text("q").strip()
    filters = parameters.filters()

    def address(offset: int) -> str:
        return f"{SEARCH}?{urlencode({'q': typed, **filters, 'offset': offset})}"

    counted = max(end, MOST_COUNTED)
    outcome = heading_search.search(
        store,
        query,
        counted + 1,  # one more hit than is wanted tells whether there are more
        parameters.kinds_named(filters.get("kind", "")),
        near=offset == 0,
        vocabularies=parameters.vocabularies(),
    )
    hidden = 0
    if filters and (outcome.corrected or not outcome.hits):
        unfiltered = heading_search.search(store, query, counted + 1)
        if unfiltered.hits and not unfiltered.corrected:
            hidden = len(unfiltered.hits)
            outcome = heading_search.Results(hits=[], query=query)
    total = len(outcome.hits)
    if offset and offset >= total:
        return redirect(address(max(total - 1, 0) // _RESULTS_PER_PAGE * _RESULTS_PER_PAGE), 303)
    place = _place_in_alphabet(store, typed) if typed and not total and not hidden else ""
    # A reader who has narrowed the search stays, to be able to widen it again.
    if place and not outcome.near and not filters:
        return redirect(place, 303)

    has_next = total > end and end <= parameters.MAX_OFFSET
    this_page = outcome._replace(hits=outcome.hits[offset:end])
    answer = Answer(
        query=typed,
        corrected=outcome.query.text if outcome.corrected else "",
        results=results(store, this_page, index.renderer.wording),
        first=offset + 1,
        total=_count_text(total, counted),
        previous=address(max(offset - _RESULTS_PER_PAGE, 0)) if offset else "",
        next=address(end) if has_next else "",
        near=near_results(store, outcome, index.renderer.wording),
        hidden=_count_text(hidden, counted) if hidden else "",
        place=place,
        truncated=total > end and not has_next,
    )
    return _html_response(index.renderer.search(answer, filters))


def matches(index: ServedIndex) -> dict[str, Any]:
    """Return results for the search box, as `site/finder.js` gives them on a static site."""
    store = index.store
    wording = index.renderer.wording
    query = parameters.query()
    limit = parameters.number("limit", default=10)
    outcome = heading_search.search(store, query, limit)
    if not outcome.hits:  # only then are near matches shown, so most keystrokes are spared them
        near = heading_search.search(store, query, limit, near=True).near
        outcome = outcome._replace(near=list(filter(is_very_close, near)))
    return {
        "results": list(map(_result_object, results(store, outcome, wording))),
        "near": list(map(_result_object, near_results(store, outcome, wording))),
        "corrected": outcome.query.text if outcome.corrected else "",
    }


def sitemap_index(index: ServedIndex) -> Response:
    names = [f"sitemap-{number + 1}.xml" for number in range(_sitemap_count(index.store))]
    return _xml_response(index, "site/sitemaps.xml", names)


def sitemap(index: ServedIndex, number: int) -> Response:
    """Return the sitemap with this number. The first is 1, and has the home page too.

    Each covers a run of browse pages, so a request reads only that stretch of the index.
    """
    store = index.store
    if not 1 <= number <= _sitemap_count(store):
        abort(404)
    skipped = (number - 1) * BROWSE_PAGES_PER_SITEMAP
    addresses = [HOME] if number == 1 else []
    for page in browsing.run_of_pages(store, EVERY_ENTRY, skipped, BROWSE_PAGES_PER_SITEMAP):
        addresses += _addresses_from(store, page)
    return _xml_response(index, "site/sitemap.xml", sorted(addresses))


def _substitute_page(store: Store, list_name: str, letter: str, part: str) -> Page:
    """Return the page to show for one that is missing, or answer 404.

    An update may have joined it to another, or split a list by letter.
    """
    if not part and not list_name:
        abort(404)
    if first_of_letter := browsing.page_named(store, list_name, letter, ""):
        return first_of_letter
    first_pages = browsing.first_pages(store, list_name)
    if not first_pages:
        abort(404)
    return first_pages[0]


def _count_text(count: int, most_counted: int) -> str:
    return f"{most_counted}+" if count > most_counted else str(count)


def _unmatched_query(store: Store, page: Page) -> UnmatchedQuery | None:
    """Return the query that a failed search sent here, with its place among the entries."""
    query = request.args.get("missed", "")[:MOST_CHARACTERS]
    if not query:
        return None
    following = store.key_after(max(entry_lookup.filing_position(store, query), page.key))
    return UnmatchedQuery(query=query, anchor=anchor(following) if following else "")


def _place_in_alphabet(store: Store, text: str) -> str:
    nearest = _nearest_key(store, text)
    if not nearest:
        return ""
    address = browse_address(browsing.page_of(store, nearest))
    return f"{address}?{urlencode({'missed': text})}#missed"


def _nearest_key(store: Store, text: str) -> Key:
    """Return the key of the entry beside which a text would file. An empty index has none."""
    position = entry_lookup.filing_position(store, text)
    before = store.key_before(position)
    after = store.key_after(position)
    letter = position[:1]
    if before[:1] == letter and after[:1] != letter:
        return before  # at the end of a letter, it stays under that letter
    return after or before


def _result_object(result: Result) -> dict[str, Any]:
    return {
        "matchedSpans": [{"role": span.role, "text": span.text} for span in result.matched_text],
        "kind": result.kind,
        "established": result.established,
        "link": result.link,
        "phrase": result.phrase,
        "description": result.description,
        "targets": [{"text": span.text, "address": span.link} for span in result.leads_to],
    }


def _html_response(file: SiteFile) -> Response:
    return Response(file.content, mimetype="text/html")


def _sitemap_count(store: Store) -> int:
    return max(1, ceil(browsing.page_count(store, EVERY_ENTRY) / BROWSE_PAGES_PER_SITEMAP))


def _addresses_from(store: Store, page: Page) -> Iterator[str]:
    section = browsing.section_of(store, page)
    keys_onward = (key for _, key in store.keys_from(section.start))
    yield browse_address(page)
    yield from page_addresses(store, takewhile(lambda key: key < section.end, keys_onward)).values()


def _xml_response(index: ServedIndex, template: str, addresses: list[str]) -> Response:
    base = parameters.base_url(index.settings)
    xml = render(index.renderer.wording, template, base=base, addresses=addresses)
    return Response(xml, mimetype=media_types.of_file(template))


OPENSEARCH_ADDRESS = "opensearch.xml"
_MAX_SHORT_NAME = 16  # characters, by the specification. The link in site/base.html agrees.


def opensearch_description(index: ServedIndex) -> Response:
    title = index.renderer.title
    short_name = title
    if len(title) > _MAX_SHORT_NAME:
        short_name = title[: _MAX_SHORT_NAME - 1].rstrip() + "…"
    xml = render(
        index.renderer.wording,
        "opac/opensearch.xml",
        title=title,
        short_name=short_name,
        base=parameters.base_url(index.settings),
    )
    return Response(xml, mimetype=media_types.OPENSEARCH_DESCRIPTION)
