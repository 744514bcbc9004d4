"""Read the pages of the lists that readers browse."""

from collections.abc import Iterator

from xrefgen.filing.browse_pages import EVERY_ENTRY, Page
from xrefgen.filing.keys import LAST_KEY, Key
from xrefgen.store.connection import select_column, select_rows, select_value
from xrefgen.store.encoding import Damaged, check_texts, checked_key
from xrefgen.store.models import Section
from xrefgen.store.read.index_reader import Store


def _select_pages(store: Store, clauses: str, *parameters: str | int) -> Iterator[Page]:
    query = f"SELECT list, key, letter, name FROM browse_page {clauses}"
    for page in select_rows(store.db, Page, query, parameters):
        check_texts(page.list, checked_key(page.key), page.letter, page.name)
        yield page


def every_page(store: Store) -> Iterator[Page]:
    """Iterate over the pages of every list."""
    return _select_pages(store, "ORDER BY list, key")


def page_count(store: Store, list_name: str) -> int:
    """Count the pages of a list."""
    query = "SELECT count(*) FROM browse_page WHERE list = ?"
    return int(select_value(store.db, query, (list_name,)))


def run_of_pages(store: Store, list_name: str, skipped: int, limit: int) -> list[Page]:
    """List consecutive pages of a list, after skipping some."""
    clauses = "WHERE list = ? ORDER BY key LIMIT ? OFFSET ?"
    return list(_select_pages(store, clauses, list_name, limit, skipped))


def first_pages(store: Store, list_name: str) -> list[Page]:
    """List the first page of each letter in a list."""
    clauses = "INDEXED BY browse_page_name WHERE list = ? AND name = ''"
    return sorted(_select_pages(store, clauses, list_name))


def pages_under(store: Store, list_name: str, letter: str) -> list[Page]:
    """List the pages of one letter in a list."""
    clauses = "INDEXED BY browse_page_name WHERE list = ? AND letter = ?"
    return sorted(_select_pages(store, clauses, list_name, letter))


def page_named(store: Store, list_name: str, letter: str, name: str) -> Page | None:
    """Return the page that the parts of an address name."""
    clauses = "WHERE list = ? AND letter = ? AND name = ?"
    return next(_select_pages(store, clauses, list_name, letter, name), None)


def page_before(store: Store, page: Page) -> Page | None:
    """Return the page before this one in its list."""
    clauses = "WHERE list = ? AND key < ? ORDER BY key DESC LIMIT 1"
    return next(_select_pages(store, clauses, page.list, page.key), None)


def page_after(store: Store, page: Page) -> Page | None:
    """Return the page after this one in its list."""
    clauses = "WHERE list = ? AND key > ? ORDER BY key LIMIT 1"
    return next(_select_pages(store, clauses, page.list, page.key), None)


def page_of(store: Store, key: Key) -> Page:
    """Return the page that has this entry, in the list of every entry."""
    clauses = "WHERE list = ? AND key <= ? ORDER BY key DESC LIMIT 1"
    page = next(_select_pages(store, clauses, EVERY_ENTRY, key), None)
    if page is None:
        raise Damaged
    return page


def section_of(store: Store, page: Page) -> Section:
    """Return the stretch of the index that a page covers."""
    following = page_after(store, page)
    return Section(start=page.key, end=following.key if following else LAST_KEY)


def keys_on_page(store: Store, page: Page) -> list[Key]:
    """List the headings on a page of a list that leaves some entries out."""
    query = """
        SELECT entry.key
        FROM browse_page page, json_each(page.entry_numbers) listed
        CROSS JOIN entry ON entry.number = listed.value
        WHERE page.list = ? AND page.key = ?
    """
    return sorted(map(checked_key, select_column(store.db, query, (page.list, page.key))))


def list_sizes(store: Store) -> dict[str, int]:
    """Count the entries in each of the lists that leave some out."""
    query = """
        SELECT list, sum(json_array_length(entry_numbers)) FROM browse_page
        WHERE list > '' GROUP BY list
    """
    return dict(store.db.execute(query))
