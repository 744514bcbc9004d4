"""The pages of the lists to browse."""

from collections.abc import Iterator

from xrefgen.filing.browse_pages import EVERY_ENTRY, Page
from xrefgen.filing.keys import LAST_KEY, Key
from xrefgen.store.models import Section
from xrefgen.store.read.index_reader import Store


def _pages(store: Store, rest: str, *values: str) -> Iterator[Page]:
    return map(
        Page._make, store.db.execute(f"SELECT list, key, letter, name FROM page {rest}", values)
    )


def every_page(store: Store) -> Iterator[Page]:
    return _pages(store, "ORDER BY list, key")


def first_pages(store: Store, name: str) -> list[Page]:
    """Of each letter in a list."""
    query = "INDEXED BY page_name WHERE list = ? AND name = ''"
    return sorted(_pages(store, query, name))


def pages_under(store: Store, name: str, letter: str) -> list[Page]:
    return sorted(_pages(store, "INDEXED BY page_name WHERE list = ? AND letter = ?", name, letter))


def page_named(store: Store, name: str, letter: str, part: str) -> Page | None:
    return next(
        _pages(store, "WHERE list = ? AND letter = ? AND name = ?", name, letter, part), None
    )


def page_before(store: Store, page: Page) -> Page | None:
    return next(
        _pages(store, "WHERE list = ? AND key < ? ORDER BY key DESC LIMIT 1", *page[:2]), None
    )


def page_after(store: Store, page: Page) -> Page | None:
    return next(_pages(store, "WHERE list = ? AND key > ? ORDER BY key LIMIT 1", *page[:2]), None)


def page_of(store: Store, key: Key) -> Page:
    """The one that has this entry, among those of every entry."""
    found = _pages(store, "WHERE list = ? AND key <= ? ORDER BY key DESC LIMIT 1", EVERY_ENTRY, key)
    return next(found)


def section_of(store: Store, page: Page) -> Section:
    after = page_after(store, page)
    return Section(page.key, after.key if after else LAST_KEY)


def keys_on_page(store: Store, page: Page) -> list[Key]:
    """For a list that leaves some entries out."""
    query = """SELECT e.key FROM page p, json_each(p.entries) n
    CROSS JOIN entry e ON number = n.value WHERE list = ? AND p.key = ?"""
    return sorted(key for (key,) in store.db.execute(query, page[:2]))


def list_sizes(store: Store) -> dict[str, int]:
    """Of the lists that leave some entries out."""
    query = "SELECT list, sum(json_array_length(entries)) FROM page WHERE list > '' GROUP BY 1"
    return dict(store.db.execute(query))
