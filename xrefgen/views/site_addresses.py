"""The addresses of a site's pages and files. People link to these, so they must never change."""

import re
from collections.abc import Iterable
from hashlib import sha256
from urllib.parse import quote

from xrefgen.filing import keys
from xrefgen.filing.browse_pages import Page
from xrefgen.filing.keys import Key
from xrefgen.settings import Settings
from xrefgen.store.index_types import VARIANT, Entry, RecordSummary
from xrefgen.store.read import browsing
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.models import plain_text
from xrefgen.views.entries import anchor
from xrefgen.views.references import letter_anchor

HOME = "index.html"
SEARCH = "search.html"
NOT_FOUND = "404.html"
_WHOLE_LIST = "all"  # in place of the letter, where a list is not divided by letter

_BROWSE_FILE_NAME = re.compile(
    r"(?:u(?P<hex_letter>(?:[0-9a-f]{2}){1,12})|(?P<ascii_letter>[a-z]{1,3}))"
    r"(?:-(?P<page_name>[0-9a-f]{10}))?"
)
_NOT_ALPHANUMERIC = re.compile("[^a-z0-9]+")


def record_address(id: str, digest: str) -> str:
    """Return the address of a record's page, from its control number and its page digest.

    The digest spreads pages over folders, and keeps apart numbers that a disk would confuse.
    """
    slug = _NOT_ALPHANUMERIC.sub("-", id.replace(" ", "").lower())[:40].strip("-")
    return f"headings/{digest[:2]}/{slug or 'heading'}-{digest[2:]}.html"


def page_address(key: Key, record: RecordSummary) -> str:
    return record_address(record.id, record.page_digest(key))


def page_addresses(store: Store, wanted: Iterable[Key]) -> dict[Key, str]:
    """Return the address of each wanted heading that has a page of its own."""
    return {key: page_address(key, record) for key, record in store.first_records(wanted).items()}


def heading_links(store: Store, wanted: Iterable[Key]) -> dict[Key, str]:
    """Return where each wanted heading is to be found: on its own page, or else at its entry."""
    wanted = set(wanted)
    without_page = [key for key in wanted if not keys.has_record(key)]
    listed = store.keys_with_entries(without_page) if without_page else []
    return page_addresses(store, wanted) | {key: entry_address(store, key) for key in listed}


def linked_headings(entries: Iterable[Entry]) -> set[Key]:
    """Return the headings that entries refer to, but for variants, which would only lead back."""
    references = (ref for entry in entries for ref in entry.references if ref.type != VARIANT)
    return {key for reference in references for key in reference.targets if key}


def titles_address(entry: Entry, number: int) -> str:
    """Return the address of a page of a heading's titles. The first is the heading's own."""
    if number == 1:
        return page_address(entry.key, entry.records[0])
    digest = entry.records[0].page_digest(entry.key)
    return f"titles/{digest[:2]}/{digest[2:]}-{number}.html"


def fragment_address(key: Key, extension: str) -> str:
    """Return the address of an entry's HTML or JSON fragment, which other sites can embed."""
    digest = keys.digest(key)
    return f"fragments/{digest[:2]}/{digest}.{extension}"


def look_up_address(form: str) -> str:
    """Return the address of the JSON file that answers a look-up of this normalised text."""
    digest = sha256(form.encode()).hexdigest()
    return f"lookup/{digest[:2]}/{digest[:16]}.json"


def browse_address(page: Page) -> str:
    folder = f"browse/{page.list}" if page.list else "browse"
    file_name = letter_anchor(page.letter) if page.letter else _WHOLE_LIST
    if page.name:
        file_name += f"-{page.name}"
    return f"{folder}/{file_name}.html"


def parse_browse_file_name(file_name: str) -> tuple[str, str] | None:
    """Parse a browse page's file name, less ".html", into the page's letter and name.

    Return None if `browse_address` could not have made it.
    """
    match = _BROWSE_FILE_NAME.fullmatch(file_name)
    if not match:
        return None
    if match["ascii_letter"] == _WHOLE_LIST:
        letter = ""
    elif match["hex_letter"]:
        letter = bytes.fromhex(match["hex_letter"]).decode(errors="replace")
    else:
        letter = match["ascii_letter"].upper()
    return letter, match["page_name"] or ""


def entry_address(store: Store, key: Key) -> str:
    """Return the address of an entry on its browse page, or of a withdrawn heading's notice."""
    if keys.is_withdrawn(key) and (notices := store.notices_of(key)):
        return record_address(notices[0].id, notices[0].page_digest)
    return f"{browse_address(browsing.page_of(store, key))}#{anchor(key)}"


def path_to_root(address: str) -> str:
    return "../" * address.count("/")


def catalogue_link(key: Key, record: RecordSummary, settings: Settings) -> str:
    """Return the URL that searches the library's catalogue for a heading, or "" if none can."""
    url_templates = dict(settings.catalog_url)
    template = url_templates.get(record.details.catalogue_search) or url_templates.get(
        "default", ""
    )
    if not template or not keys.is_established(key) or ("{id}" in template and not record.id):
        return ""
    in_catalogue = record.details.catalogue_form
    # A form that the library hides is in a link only where it has asked for {official}.
    shown = "" if in_catalogue in record.details.hidden_forms else in_catalogue
    heading = quote(plain_text(shown or keys.text_of(key)), safe="")
    official = quote(plain_text(in_catalogue or record.details.official), safe="") or heading
    return (
        template.replace("{heading}", heading)
        .replace("{official}", official)
        .replace("{id}", quote(record.id, safe=""))
    )
