"""Where things are on a site. People link to these, so they must never change."""

import re
from functools import lru_cache
from hashlib import sha256
from urllib.parse import quote

from xrefgen.filing import keys
from xrefgen.settings import Settings
from xrefgen.store.queries import Reader, Stored
from xrefgen.tracing.model import plain
from xrefgen.views.entries import Linker


def record_address(id: str, organisation: str, distinction: str = "") -> str:
    """The digest spreads pages over folders, and keeps apart numbers that a disk would confuse."""
    number = id.replace(" ", "")
    digest = sha256(f"{organisation}|{number}{distinction}".encode()).hexdigest()
    readable = re.sub("[^a-z0-9]+", "-", number.lower())[:40].strip("-")
    return f"headings/{digest[:2]}/{readable or 'heading'}-{digest[2:12]}.html"


def page_address(key: str, id: str, organisation: str, superseded: bool) -> str:
    return record_address(id, organisation, "" if id and not superseded else keys.digest(key))


def fragment_address(key: str, extension: str) -> str:
    digest = keys.digest(key)
    return f"fragments/{digest[:2]}/{digest}.{extension}"


def look_up_address(form: str) -> str:
    digest = sha256(form.encode()).hexdigest()
    return f"lookup/{digest[:2]}/{digest[:16]}.json"


def root_of(address: str) -> str:
    return "../" * address.count("/")


@lru_cache(maxsize=50_000)
def heading_address(reader: Reader, key: str) -> str:
    """Where a heading's page is, or nothing if it has none."""
    number = keys.has_record(key) and reader.first_number(key)
    return page_address(key, *number) if number else ""


def linker(reader: Reader, root: str) -> Linker:
    return lambda key: (address := heading_address(reader, key)) and root + address


def catalogue_link(key: str, record: Stored, settings: Settings) -> str:
    templates = dict(settings.catalog_url)
    template = templates.get(record.details.search) or templates.get("default", "")
    if not template or not keys.is_established(key) or ("{id}" in template and not record.id):
        return ""
    heading = quote(plain(keys.text_of(key)), safe="")
    return template.replace("{heading}", heading).replace("{id}", quote(record.id, safe=""))
