"""Where things are on a site. People link to these, so they must never change."""

import re
from collections.abc import Iterable
from hashlib import sha256
from urllib.parse import quote

from xrefgen.filing import keys
from xrefgen.filing.browse_pages import Page
from xrefgen.filing.keys import Key
from xrefgen.settings import Settings
from xrefgen.store.models import RecordSummary
from xrefgen.store.read import browsing
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.models import plain
from xrefgen.views.entries import anchor
from xrefgen.views.references import letter_anchor

HOME, SEARCH = "index.html", "search.html"
WHOLE_LIST = "all"  # in place of the letter, where a list fits on one page
_BROWSE_NAME = re.compile(r"(?:u((?:[0-9a-f]{2}){1,12})|([a-z]{1,3}))(?:-([0-9a-f]{10}))?")
_UNREADABLE = re.compile("[^a-z0-9]+")


def record_address(id: str, digest: str) -> str:
    """The digest spreads pages over folders, and keeps apart numbers that a disk would confuse."""
    readable = _UNREADABLE.sub("-", id.replace(" ", "").lower())[:40].strip("-")
    return f"headings/{digest[:2]}/{readable or 'heading'}-{digest[2:]}.html"


def page_address(key: Key, record: RecordSummary) -> str:
    return record_address(record.id, record.page(key))


def fragment_address(key: Key, extension: str) -> str:
    digest = keys.digest(key)
    return f"fragments/{digest[:2]}/{digest}.{extension}"


def look_up_address(form: str) -> str:
    digest = sha256(form.encode()).hexdigest()
    return f"lookup/{digest[:2]}/{digest[:16]}.json"


def browse_address(page: Page) -> str:
    name = letter_anchor(page.letter) if page.letter else WHOLE_LIST
    return f"browse/{page.list}{'/' * bool(page.list)}{name}{'-' * bool(page.name)}{page.name}.html"


def page_at(name: str) -> tuple[str, str] | None:
    """The letter and the name of the page to browse whose address ends so."""
    found = _BROWSE_NAME.fullmatch(name)
    if not found:
        return None
    letter = bytes.fromhex(found[1]).decode(errors="replace") if found[1] else found[2].upper()
    return "" if name == WHOLE_LIST else letter, found[3] or ""


def entry_address(store: Store, key: Key) -> str:
    """Its place among all the entries."""
    return f"{browse_address(browsing.page_of(store, key))}#{anchor(key)}"


def root_of(address: str) -> str:
    return "../" * address.count("/")


def page_addresses(store: Store, wanted: Iterable[Key]) -> dict[Key, str]:
    """For those of the headings that have a page."""
    return {key: page_address(key, record) for key, record in store.first_records(wanted).items()}


def catalogue_link(key: Key, record: RecordSummary, settings: Settings) -> str:
    templates = dict(settings.catalog_url)
    template = templates.get(record.details.search) or templates.get("default", "")
    if not template or not keys.is_established(key) or ("{id}" in template and not record.id):
        return ""
    heading = quote(plain(keys.text_of(key)), safe="")
    official = quote(plain(record.details.official), safe="") or heading
    return (
        template.replace("{heading}", heading)
        .replace("{official}", official)
        .replace("{id}", quote(record.id, safe=""))
    )
