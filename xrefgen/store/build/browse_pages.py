"""Fill the table of the pages that readers browse."""

from collections.abc import Callable

from xrefgen.filing.browse_pages import EVERY_ENTRY, paginate
from xrefgen.filing.keys import Key
from xrefgen.store.connection import Database
from xrefgen.store.encoding import IS_TOP_TERM_SQL, to_json


def fill_browse_pages(db: Database, letter_of: Callable[[Key], str]) -> None:
    """Divide all the entries into pages, in place of any that the index has."""
    db.execute("DELETE FROM browse_page")
    entries = db.execute(f"""
        SELECT number, key, {IS_TOP_TERM_SQL} FROM entry WHERE item_kinds ORDER BY key
    """)
    for page, numbers in paginate(entries, letter_of):
        entry_numbers = None if page.list == EVERY_ENTRY else to_json(numbers)
        db.execute(
            """
            INSERT INTO browse_page (list, key, letter, name, entry_numbers) VALUES (?, ?, ?, ?, ?)
            """,
            (page.list, page.key, page.letter, page.name, entry_numbers),
        )
