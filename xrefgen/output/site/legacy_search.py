"""The data for a copy of version 1.0's `search.js`, which finds a heading by its start alone."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from json.encoder import encode_basestring
from zlib import crc32

from xrefgen.filing import keys
from xrefgen.filing.normalise import SPECIAL_LETTERS, search_form
from xrefgen.output.site.folder import File
from xrefgen.store.encoding import to_json
from xrefgen.store.models import Entry
from xrefgen.tracing.models import SEE
from xrefgen.views.entries import Presenter

CALLBACK = "xrefgenSearch"  # by which such a script is known
# Each letter typed may load another shard, so they are small. As with browse pages, the headings
# decide where one ends, so that an update rewrites few.
_SMALLEST, _ODDS, _LARGEST = 18_000, 32, 30_000

Match = tuple[bytes, str]  # the form typed, in the order in which JavaScript compares; its row


def matches(entry: Entry, address: str, presenter: Presenter) -> Iterator[Match]:
    """Rows of the form typed, the heading, the heading to see instead if any, and an address."""
    text = presenter.text(entry.key)
    simple = [each for each in entry.references if not each.details.parts]
    see = sorted({each.targets[0] for each in simple if each.type == SEE})
    results = [(span.text, span.link or address) for span in map(presenter.heading, see)]
    if keys.has_record(entry.key) or not results:
        results.insert(0, ("", address))
    for form in _forms(entry.key):
        for result in results:
            row = ",".join(map(encode_basestring, (form, text, *result)))
            yield form.encode("utf-16-be"), f"[{row}]"


def _forms(key: keys.Key) -> list[str]:
    text = keys.text_of(key)
    forms = [search_form(text)]
    if keys.kind_of(key) == "person" and keys.has_record(key):  # people also type "Mark Twain"
        surname, _, rest = text.partition(",")
        forenames, _, rest = rest.partition(",")
        if forenames.strip()[:1].isalpha() and len(rest) < 20:
            forms.append(search_form(f"{forenames.partition('(')[0]} {surname} {rest}"))
    return [form for form in dict.fromkeys(forms) if form]


def search_files(found: Iterable[Match]) -> Iterator[File]:
    """Scripts, not JSON: a page opened from disk may load a script, and may not fetch."""
    directory: dict[str, str] = {}
    for start, rows in _shards(found):
        name = f"{crc32(start.encode()):x}"
        while name in directory:
            name += "x"
        directory[name] = start
        yield f"search/{name}.js", f'xrefgenSearch("{name}",[\n{rows}]);\n'.encode()
    listing = {"letters": SPECIAL_LETTERS, "starts": [*directory.values()], "names": [*directory]}
    yield "search/directory.js", f'xrefgenSearch("directory",{to_json(listing)});\n'.encode()


def _shards(found: Iterable[Match]) -> Iterator[tuple[str, str]]:
    """Each with the shortest text that sorts after all earlier shards and not after itself."""
    start, last, size = "", b"", 0
    rows: list[str] = []
    ordered = (each for _, alike in groupby(found, lambda row: row[0]) for each in sorted(alike))
    for form, row in ordered:
        if form != last and (size > _LARGEST or (size > _SMALLEST and crc32(form) % _ODDS == 0)):
            yield start, ",\n".join(rows)
            text, before = form.decode("utf-16-be"), last.decode("utf-16-be")
            starts = (text[:end] for end in range(1, len(text) + 1))
            start = next(each for each in starts if not before.startswith(each))
            rows, size = [], 0
        rows.append(row)
        last, size = form, size + len(row.encode())
    yield start, ",\n".join(rows)
