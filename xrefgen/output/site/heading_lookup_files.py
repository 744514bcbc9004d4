"""Write the JSON files by which an OPAC looks a heading up on a static site."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter

from xrefgen.filing import keys
from xrefgen.output.site.folder import SiteFile
from xrefgen.search.terms import search_form
from xrefgen.store.encoding import to_json
from xrefgen.store.models import Entry
from xrefgen.tracing.models import plain_text
from xrefgen.views.site_addresses import fragment_address, look_up_address

LookupRow = tuple[bytes, str]  # a heading's search form, and its entry's object as JSON


def row_for(entry: Entry, address: str) -> LookupRow:
    """Return the row that tells an OPAC where an entry's page and fragments are."""
    text = keys.text_of(entry.key)
    summary = {
        "heading": plain_text(text),
        "established": keys.is_established(entry.key),
        "id": entry.id,
        "page": address,
        "html": fragment_address(entry.key, "html"),
        "json": fragment_address(entry.key, "json"),
    }
    return search_form(text).encode(), to_json(summary)


def address_of(row: LookupRow) -> str:
    """Return the address of the file that a row goes into."""
    form, _ = row
    return look_up_address(form.decode())


def lookup_files(rows: Iterable[LookupRow]) -> Iterator[SiteFile]:
    """Yield a file for each search form in the sorted rows, with an array of its entries."""
    for form, rows_with_form in groupby(rows, key=itemgetter(0)):
        summaries = ",".join(summary for _, summary in rows_with_form)
        yield SiteFile(look_up_address(form.decode()), f"[{summaries}]\n".encode())
