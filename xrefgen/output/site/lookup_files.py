"""The files by which an OPAC looks a heading up on a static site."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from xrefgen.filing import keys
from xrefgen.filing.normalise import search_form
from xrefgen.output.site.folder import File
from xrefgen.store.encoding import to_json
from xrefgen.store.models import Entry
from xrefgen.tracing.models import plain
from xrefgen.views.addresses import fragment_address, look_up_address


def look_up(entry: Entry, address: str) -> tuple[bytes, str]:
    text = keys.text_of(entry.key)
    found = {
        "heading": plain(text),
        "established": keys.is_established(entry.key),
        "id": entry.id,
        "page": address,
    }
    fragments = {kind: fragment_address(entry.key, kind) for kind in ("html", "json")}
    return search_form(text).encode(), to_json(found | fragments)


def look_up_files(rows: Iterable[tuple[bytes, str]]) -> Iterator[File]:
    for form, group in groupby(rows, key=lambda row: row[0]):
        yield look_up_address(form.decode()), f"[{','.join(row for _, row in group)}]\n".encode()
