"""Write the data for a copy of version 1.0's `search.js`, which finds a heading by its start."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from json.encoder import encode_basestring
from operator import itemgetter
from zlib import crc32

from xrefgen.filing import keys
from xrefgen.filing.normalise import SPECIAL_LETTERS
from xrefgen.output.site.folder import SiteFile
from xrefgen.search.terms import search_form
from xrefgen.store.encoding import to_json
from xrefgen.store.models import Entry
from xrefgen.tracing.models import SEE
from xrefgen.views.entries import Presenter

_CALLBACK = "xrefgenSearch"  # the function that each data file calls
_JAVASCRIPT_ORDER = "utf-16-be"  # these bytes sort as JavaScript compares strings
_MAX_TEXT_AFTER_FORENAMES = 20  # characters: room for dates

# Each letter typed may load another shard, so they are small. As with browse pages, the headings
# decide where one ends, so that an update rewrites few.
_MIN_SHARD_BYTES = 18_000
_MAX_SHARD_BYTES = 30_000
_BOUNDARY_ODDS = 32  # between those sizes, one search form in this many starts a new shard

LegacyRow = tuple[bytes, str]  # a search form, encoded for sorting, and its row as JSON


def is_legacy_script(search_script: bytes) -> bool:
    """Return whether a `search.js` is version 1.0's, which is known by its callback."""
    return _CALLBACK.encode() in search_script


def rows_for(entry: Entry, address: str, presenter: Presenter) -> Iterator[LegacyRow]:
    """Yield a row for each form that finds the entry and each place that the entry leads to.

    A row holds the search form, the heading, the heading to see instead if any, and an address.
    """
    heading = presenter.text(entry.key)
    see_keys = {
        reference.targets[0]
        for reference in entry.references
        if reference.type == SEE and not reference.details.parts
    }
    see_spans = map(presenter.heading, sorted(see_keys))
    destinations = [(span.text, span.link or address) for span in see_spans]
    if keys.has_record(entry.key) or not destinations:
        destinations.insert(0, ("", address))
    for form in _search_forms(entry.key):
        for see_heading, link in destinations:
            values = ",".join(map(encode_basestring, (form, heading, see_heading, link)))
            yield form.encode(_JAVASCRIPT_ORDER), f"[{values}]"


def _search_forms(key: keys.Key) -> list[str]:
    """Return the normalised forms that a reader may type for a heading."""
    text = keys.text_of(key)
    forms = [search_form(text)]
    if keys.kind_of(key) == "person" and keys.has_record(key):  # people also type "Mark Twain"
        surname, _, rest = text.partition(",")
        forenames, _, rest = rest.partition(",")
        if forenames.strip()[:1].isalpha() and len(rest) < _MAX_TEXT_AFTER_FORENAMES:
            forenames, _, _ = forenames.partition("(")
            forms.append(search_form(f"{forenames} {surname} {rest}"))
    return [form for form in dict.fromkeys(forms) if form]


def search_files(rows: Iterable[LegacyRow]) -> Iterator[SiteFile]:
    """Yield the shards for rows that are sorted by search form, and then their directory.

    They are scripts, not JSON: a page opened from disk may load a script, and may not fetch.
    """
    start_by_name: dict[str, str] = {}
    for start, rows_json in _shards(rows):
        name = f"{crc32(start.encode()):x}"
        while name in start_by_name:
            name += "x"
        start_by_name[name] = start
        yield _script(name, f"[\n{rows_json}]")
    directory = {
        "letters": SPECIAL_LETTERS,
        "starts": list(start_by_name.values()),
        "names": list(start_by_name),
    }
    yield _script("directory", to_json(directory))


def _script(name: str, value_json: str) -> SiteFile:
    """Return a script that hands a value to `search.js`."""
    return SiteFile(f"search/{name}.js", f'{_CALLBACK}("{name}",{value_json});\n'.encode())


def _shards(rows: Iterable[LegacyRow]) -> Iterator[tuple[str, str]]:
    """Cut the rows into shards, and yield each one's start and its rows as JSON.

    The start is the shortest text that sorts after all earlier shards and not after this one.
    """
    start = ""
    previous_form = b""
    shard: list[str] = []
    size = 0
    for form, rows_with_form in groupby(rows, key=itemgetter(0)):
        is_boundary = size > _MIN_SHARD_BYTES and crc32(form) % _BOUNDARY_ODDS == 0
        if is_boundary or size > _MAX_SHARD_BYTES:
            yield start, ",\n".join(shard)
            start = _shortest_distinct_prefix(
                form.decode(_JAVASCRIPT_ORDER), previous_form.decode(_JAVASCRIPT_ORDER)
            )
            shard = []
            size = 0
        for _, row_json in sorted(rows_with_form):
            shard.append(row_json)
            size += len(row_json.encode())
        previous_form = form
    yield start, ",\n".join(shard)


def _shortest_distinct_prefix(text: str, previous: str) -> str:
    """Return the shortest start of `text` that `previous` does not share."""
    prefixes = (text[:end] for end in range(1, len(text) + 1))
    return next(prefix for prefix in prefixes if not previous.startswith(prefix))
