"""Read what readers browse: the pages of each list, and the terms that lie under a heading."""

import re
from collections.abc import Iterable, Iterator

from xrefgen.filing import keys
from xrefgen.filing.browse_pages import EVERY_ENTRY, Page
from xrefgen.filing.icu_collation import filing_for
from xrefgen.filing.keys import LAST_KEY, Key
from xrefgen.reading.record import Subfield
from xrefgen.store import cache_encoding
from xrefgen.store.cache_encoding import check_texts, checked_key
from xrefgen.store.connection import Damaged, select_column, select_rows, select_value
from xrefgen.store.index_types import IndexedReference, Section
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.models import SEE_ALSO, SUBDIVISION, Heading

# Where a subordinate unit may begin: after a full stop that ends no initial, nor "St." or "Dr.".
_BEFORE_SUBORDINATE_UNIT = re.compile(r"(?:(?<=\w{3}\.)|(?<=\)\.)) ")


def every_page(store: Store) -> Iterator[Page]:
    return _select_pages(store, "ORDER BY list, key")


def page_count(store: Store, list_name: str) -> int:
    query = "SELECT count(*) FROM browse_page WHERE list = ?"
    return int(select_value(store.db, query, (list_name,)))


def run_of_pages(store: Store, list_name: str, skipped: int, limit: int) -> list[Page]:
    clauses = "WHERE list = ? ORDER BY key LIMIT ? OFFSET ?"
    return list(_select_pages(store, clauses, list_name, limit, skipped))


def first_pages(store: Store, list_name: str) -> list[Page]:
    clauses = "INDEXED BY browse_page_name WHERE list = ? AND name = ''"
    return sorted(_select_pages(store, clauses, list_name))


def pages_under(store: Store, list_name: str, letter: str) -> list[Page]:
    clauses = "INDEXED BY browse_page_name WHERE list = ? AND letter = ?"
    return sorted(_select_pages(store, clauses, list_name, letter))


def page_named(store: Store, list_name: str, letter: str, name: str) -> Page | None:
    clauses = "WHERE list = ? AND letter = ? AND name = ?"
    return next(_select_pages(store, clauses, list_name, letter, name), None)


def page_before(store: Store, page: Page) -> Page | None:
    clauses = "WHERE list = ? AND key < ? ORDER BY key DESC LIMIT 1"
    return next(_select_pages(store, clauses, page.list, page.key), None)


def page_after(store: Store, page: Page) -> Page | None:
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
    following = page_after(store, page)
    return Section(start=page.key, end=following.key if following else LAST_KEY)


def keys_on_page(store: Store, page: Page) -> list[Key]:
    query = """
        SELECT entry.key
        FROM browse_page page, json_each(page.entry_numbers) listed
        CROSS JOIN entry ON entry.number = listed.value
        WHERE page.list = ? AND page.key = ?
        ORDER BY listed.key
    """
    return list(map(checked_key, select_column(store.db, query, (page.list, page.key))))


def list_sizes(store: Store) -> dict[str, int]:
    query = """
        SELECT list, sum(json_array_length(entry_numbers)) FROM browse_page
        WHERE list > '' GROUP BY list
    """
    return dict(store.db.execute(query))


def is_narrower_term(reference: IndexedReference) -> bool:
    return (
        reference.relation == "narrower"
        and reference.type == SEE_ALSO
        and not reference.details.parts
    )


def narrower_terms_in(references: Iterable[IndexedReference]) -> list[Key]:
    return sorted({ref.targets[0] for ref in references if is_narrower_term(ref)})


def read_narrower_terms(store: Store, wanted: Iterable[Key]) -> dict[Key, list[Key]]:
    # Most terms have none, and `instr` saves decoding their references.
    query = """
        SELECT key, reference_items FROM entry
        WHERE key IN (SELECT value FROM json_each(:keys)) AND instr(reference_items, 'narrower')
    """
    item_kinds = cache_encoding.item_kinds_for(store.location.scope)
    rows = store.db.execute(query, {"keys": cache_encoding.to_json(sorted(set(wanted)))})
    return {
        key: narrower_terms_in(cache_encoding.decode_references(items, item_kinds))
        for key, items in rows
    }


def established_with_text(store: Store, text: str, kind: str) -> list[Key]:
    """List the established headings of a kind that read as this text, but for case or a full stop.

    It goes by filing form, since the index of a static site has no look-up table.
    """
    query = "SELECT key FROM entry WHERE key > ? AND key < ? AND record_items NOT NULL"
    filing = filing_for(store.location.filing)
    matches = []
    for parts in _possible_subfields(text, kind):
        form = filing.form(Heading(kind=kind, text=text, parts=parts))
        for value in select_column(store.db, query, keys.bounds_after(form)):
            key = checked_key(value)
            is_same_text = comparable_text(keys.text_of(key)) == comparable_text(text)
            if is_same_text and keys.is_established(key) and keys.kind_of(key) == kind:
                matches.append(key)
    return list(dict.fromkeys(matches))


def comparable_text(text: str) -> str:
    """Return what two texts have in common if they differ only by case or a full stop."""
    return text.casefold().rstrip(".")


def _select_pages(store: Store, clauses: str, *parameters: str | int) -> Iterator[Page]:
    query = f"SELECT list, key, letter, name FROM browse_page {clauses}"
    for page in select_rows(store.db, Page, query, parameters):
        check_texts(page.list, checked_key(page.key), page.letter, page.name)
        yield page


def _possible_subfields(text: str, kind: str) -> Iterator[tuple[Subfield, ...]]:
    """Yield the likely codings of a heading that is known only as text, since they file apart."""
    main, *subdivisions = text.split(SUBDIVISION)
    main_codings = [[("a", main)]]
    if kind == "body":
        name, *units = _BEFORE_SUBORDINATE_UNIT.split(main)
        if units:
            main_codings.append([("a", name), *(("b", unit) for unit in units)])
    topical = [("x", subdivision) for subdivision in subdivisions]
    for main_parts in main_codings:
        yield (*main_parts, *topical)
        for position, subdivision in enumerate(subdivisions):
            for code in "yz":  # one of them may be a period or a place
                before, after = topical[:position], topical[position + 1 :]
                yield (*main_parts, *before, (code, subdivision), *after)
