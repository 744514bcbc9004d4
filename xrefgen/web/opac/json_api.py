"""What each route of the JSON API answers."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any
from urllib.parse import urlencode, urlsplit

from flask import abort, request

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.search.ranking import MOST_CHARACTERS
from xrefgen.store.models import Entry
from xrefgen.store.read import entry_lookup, heading_search
from xrefgen.tracing.models import plain
from xrefgen.views.json_objects import whole_objects
from xrefgen.views.search_results import kind_of, results
from xrefgen.web.opac import parameters
from xrefgen.web.opac.served_index import Edition

_MOST_PASSED = 20_000  # entries of other kinds, after which browsing stops and offers to go on


def _entries(edition: Edition, found: list[Entry]) -> list[dict[str, Any]]:
    objects = whole_objects(edition.store, found, parameters.wording(edition.settings))
    return [each | {"kind": kind_of(entry.key)} for each, entry in zip(objects, found, strict=True)]


def _address(edition: Edition, **changed: object) -> str:
    """This request's, with other parameters."""
    prefix = request.script_root or urlsplit(edition.settings.base_url or "").path.rstrip("/")
    kept = {name: value for name, value in request.args.items() if name in parameters.SCHEMAS}
    return f"{prefix}{request.path}?{urlencode(kept | changed)}"


def lookup(edition: Edition) -> Any:
    heading, id, kinds = parameters.text("heading"), parameters.text("id"), parameters.kinds()
    if ("heading" in request.args) == ("id" in request.args):
        abort(400, "Give either heading or id.")
    found, rest = (
        (entry_lookup.by_id(edition.store, id), [])
        if id
        else entry_lookup.by_catalogue_heading(edition.store, heading)
    )
    found = [entry for entry in found if heading_search.is_of_kind(entry.key, kinds)]
    return [each | {"fallback": bool(rest), "left_off": rest} for each in _entries(edition, found)]


def search(edition: Edition) -> Any:
    if "q" not in request.args:
        abort(400, "Give q.")
    offset, limit = parameters.number("offset", 0), parameters.number("limit", 10)
    end = offset + limit
    hits, query, corrected = heading_search.search(
        edition.store, parameters.query(), end + 1, parameters.kinds()
    )
    objects = _entries(edition, [hit.entry for hit in hits[offset:end]])
    wording = parameters.wording(edition.settings)
    for each, hit in zip(objects, hits[offset:], strict=False):
        each["matched"] = wording.subdivided(hit.shown)
    has_more = len(hits) > end and end <= parameters.SCHEMAS["offset"]["maximum"]
    return {
        "results": objects,
        "corrected": query.text if corrected else None,
        "next": _address(edition, offset=end) if has_more else None,
    }


def browse(edition: Edition) -> Any:
    store, limit, kinds = edition.store, parameters.number("limit", 20), parameters.kinds()
    # An entry's number may be another's after a new build, so it goes with its digest.
    number, _, digest = parameters.text("at").partition("-")
    entry = store.numbered(int(number)) if number.isdecimal() and len(number) < 12 else None
    is_there = entry and keys.digest(entry.key) == digest
    start = (
        entry.key
        if entry and is_there
        else entry_lookup.filing_position(store, parameters.text("from"))
    )

    def wanted(backwards: bool) -> Iterator[tuple[int, Key, bool]]:
        for passed, (number, key) in enumerate(store.keys_from(start, backwards)):
            if passed == _MOST_PASSED:
                yield number, key, False
                return
            if heading_search.is_of_kind(key, kinds):
                yield number, key, True

    def address(number: int, key: Key, _: bool) -> str:
        text = plain(keys.text_of(key))[:MOST_CHARACTERS]
        return _address(edition, **{"from": text, "at": f"{number}-{keys.digest(key)}"})

    before, found = list(islice(wanted(True), limit)), list(islice(wanted(False), limit + 1))
    following = found.pop() if found and (len(found) > limit or not found[-1][2]) else None
    return {
        "results": _entries(edition, list(filter(None, (store.entry(key) for _, key, _ in found)))),
        "previous": address(*before[-1]) if before else None,
        "next": address(*following) if following else None,
    }


def suggest(edition: Edition) -> Any:
    """In OpenSearch's form: the query, and then the completions, descriptions and addresses."""
    found = heading_search.search(
        edition.store, parameters.query(), parameters.number("limit", 10), parameters.kinds()
    )
    wording, base = (
        parameters.wording(edition.settings),
        edition.settings.base_url or request.root_url,
    )
    shown = results(edition.store, found, wording)
    return [
        parameters.text("q"),
        ["".join(span.text for span in each.way) for each in shown],
        [
            f"{each.phrase} {wording.list_separator.join(span.text for span in each.leads_to)}"
            if each.leads_to
            else each.kind
            for each in shown
        ],
        [base + each.link for each in shown],
    ]


def status(edition: Edition) -> Any:
    return {"records": edition.records, **edition.store.counts(), "built": edition.built}


ROUTES: dict[str, Callable[[Edition], Any]] = {
    each.__name__: each for each in (lookup, search, browse, suggest, status)
}
