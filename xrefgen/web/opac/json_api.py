"""Answer each route of the JSON API. `openapi.py` describes them for clients."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple
from urllib.parse import urlencode, urlsplit

from flask import Response, abort, request

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Wording
from xrefgen.search.ranking import MOST_CHARACTERS
from xrefgen.settings import Settings
from xrefgen.store.encoding import to_json
from xrefgen.store.models import Entry
from xrefgen.store.read import entry_lookup, heading_search
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.search_hits import Hit, is_of_kind
from xrefgen.tracing.models import plain_text
from xrefgen.views.entries import display_kind
from xrefgen.views.json_objects import full_entry_objects
from xrefgen.views.search_page import Result, is_very_close, results
from xrefgen.web import media_types
from xrefgen.web.opac import parameters
from xrefgen.web.opac.served_index import ServedIndex

# After so many entries, mostly of other kinds, browsing stops and offers to go on.
_MAX_ENTRIES_SCANNED = 20_000
_MAX_ENTRY_NUMBER_DIGITS = 11


class _BrowsePosition(NamedTuple):
    """An entry that browsing has reached."""

    number: int
    key: Key
    is_scan_limit: bool  # it is only where the scan gave up, and may be of any kind


def lookup(index: ServedIndex) -> list[dict[str, Any]]:
    """Return the entries with a control number, or for a heading from a bibliographic record."""
    heading = parameters.text("heading")
    control_number = parameters.text("id")
    kinds = parameters.kinds()
    if ("heading" in request.args) == ("id" in request.args):
        abort(400, "Give either heading or id.")
    left_off: list[str] = []  # the subdivisions that had to be dropped to find an entry
    if control_number:
        entries = entry_lookup.by_id(index.store, control_number)
    else:
        entries, left_off = entry_lookup.by_catalogue_heading(index.store, heading)
    entries = [entry for entry in entries if is_of_kind(entry.key, kinds)]
    return [
        entry_object | {"fallback": bool(left_off), "left_off": left_off}
        for entry_object in _entry_objects(index, entries)
    ]


def search(index: ServedIndex) -> dict[str, Any]:
    """Return one page of the entries that match a query, best first, and its near matches."""
    if "q" not in request.args:
        abort(400, "Give q.")
    offset = parameters.number("offset", default=0)
    end = offset + parameters.number("limit", default=10)
    outcome = heading_search.search(
        index.store,
        parameters.query(),
        end + 1,  # one more hit than is wanted tells whether there is a next page
        parameters.kinds(),
        near=offset == 0,
        vocabularies=parameters.vocabularies(),
    )
    hits = outcome.hits[offset:end]
    near = outcome.near[: end - len(hits)]
    has_more = len(outcome.hits) > end
    has_next = has_more and end <= parameters.MAX_OFFSET
    return {
        "results": _hit_objects(index, hits),
        "near": [
            hit_object | {"very_close": is_very_close(hit)}
            for hit_object, hit in zip(_hit_objects(index, near), near, strict=True)
        ],
        "corrected": outcome.query.text if outcome.corrected else None,
        "next": _request_address_with(index, {"offset": end}) if has_next else None,
        "truncated": has_more and not has_next,
    }


def _hit_objects(index: ServedIndex, hits: Sequence[Hit]) -> list[dict[str, Any]]:
    """Return the entries that a search found, each with the text that it was found by."""
    wording = parameters.wording(index.settings)
    entry_objects = _entry_objects(index, [hit.entry for hit in hits])
    return [
        entry_object | {"matched": wording.with_separators(hit.displayed_text)}
        for entry_object, hit in zip(entry_objects, hits, strict=True)
    ]


def browse(index: ServedIndex) -> dict[str, Any]:
    """Return one page of entries in filing order, with the addresses of the pages beside it."""
    store = index.store
    limit = parameters.number("limit", default=20)
    kinds = parameters.kinds()
    start = _browse_start(store)
    earlier = list(islice(_scan(store, start, kinds, backwards=True), limit))
    positions = list(islice(_scan(store, start, kinds, backwards=False), limit + 1))
    next_start = None
    if positions and (len(positions) > limit or positions[-1].is_scan_limit):
        next_start = positions.pop()
    entries = [entry for position in positions if (entry := store.entry(position.key))]
    return {
        "results": _entry_objects(index, entries),
        "previous": _browse_address(index, earlier[-1]) if earlier else None,
        "next": _browse_address(index, next_start) if next_start else None,
    }


def _browse_start(store: Store) -> Key:
    """Return the key of the entry that `at` names, or else the place where `from` would file.

    An entry's number may be another's after a new build, so `at` has its digest as well.
    """
    number, _, digest = parameters.text("at").partition("-")
    if number.isdecimal() and len(number) <= _MAX_ENTRY_NUMBER_DIGITS:
        entry = store.entry_by_number(int(number))
        if entry and keys.digest(entry.key) == digest:
            return entry.key
    return entry_lookup.filing_position(store, parameters.text("from"))


def _scan(
    store: Store, start: Key, kinds: tuple[str, ...], backwards: bool
) -> Iterator[_BrowsePosition]:
    """Yield the entries of these kinds from a key on, and last the scan's limit if it is met."""
    for scanned, (number, key) in enumerate(store.keys_from(start, backwards)):
        if scanned == _MAX_ENTRIES_SCANNED:
            yield _BrowsePosition(number=number, key=key, is_scan_limit=True)
            return
        if is_of_kind(key, kinds):
            yield _BrowsePosition(number=number, key=key, is_scan_limit=False)


def _browse_address(index: ServedIndex, start: _BrowsePosition) -> str:
    """Return the address of the page of entries that starts at a position."""
    heading = plain_text(keys.text_of(start.key))[:MOST_CHARACTERS]
    at = f"{start.number}-{keys.digest(start.key)}"
    return _request_address_with(index, {"from": heading, "at": at})


def suggest(index: ServedIndex) -> Response:
    """Return OpenSearch suggestions: the query, then completions, descriptions and addresses."""
    outcome = heading_search.search(
        index.store, parameters.query(), parameters.number("limit", default=10), parameters.kinds()
    )
    wording = parameters.wording(index.settings)
    base_url = parameters.base_url(index.settings)
    suggestions = results(index.store, outcome, wording)
    completions = ["".join(span.text for span in result.way) for result in suggestions]
    descriptions = [_description(result, wording) for result in suggestions]
    addresses = [base_url + result.link for result in suggestions]
    body = to_json([parameters.text("q"), completions, descriptions, addresses])
    # A client that asks for plain JSON may refuse any other type.
    offered = [media_types.SUGGESTIONS, media_types.JSON]
    media_type = request.accept_mimetypes.best_match(offered, default=media_types.SUGGESTIONS)
    return Response(body, content_type=media_type, headers={"Vary": "Accept"})


def _description(result: Result, wording: Wording) -> str:
    """Return the reference that a suggestion makes, and who or what it is, or else its kind."""
    if not result.leads_to:
        return result.description or result.kind
    headings = wording.list_separator.join(span.text for span in result.leads_to)
    reference = f"{result.phrase} {headings}"
    return f"{reference} ({result.description})" if result.description else reference


def status(index: ServedIndex) -> dict[str, Any]:
    """Return the index's counts, and when it was built."""
    return {"records": index.record_count, **index.store.counts(), "built": index.built_at}


ROUTES: dict[str, Callable[[ServedIndex], Any]] = {
    "lookup": lookup,
    "search": search,
    "browse": browse,
    "suggest": suggest,
    "status": status,
}


def path_prefix(settings: Settings) -> str:
    """Return the path under which a WSGI server or a proxy has put the service, or ""."""
    return request.script_root or urlsplit(settings.base_url or "").path.rstrip("/")


def _request_address_with(index: ServedIndex, changes: dict[str, object]) -> str:
    """Return this request's address, with some parameters changed."""
    current = {name: value for name, value in request.args.items() if name in parameters.SCHEMAS}
    return f"{path_prefix(index.settings)}{request.path}?{urlencode(current | changes)}"


def _entry_objects(index: ServedIndex, entries: list[Entry]) -> list[dict[str, Any]]:
    """Return the entries as the API gives them, in the wording that the request asks for."""
    entry_objects = full_entry_objects(index.store, entries, parameters.wording(index.settings))
    return [
        entry_object | {"kind": display_kind(entry.key)}
        for entry_object, entry in zip(entry_objects, entries, strict=True)
    ]
