"""The records of a stored index, for the preview to search and open."""

from typing import NamedTuple

from xrefgen.filing import keys, record_hashes
from xrefgen.marc.record import Record
from xrefgen.search import ranking
from xrefgen.search.record_selection import Selection
from xrefgen.settings import Settings
from xrefgen.store.read import heading_search
from xrefgen.store.read.index_reader import Store
from xrefgen.store.xref import record_blocks, source_records
from xrefgen.tracing.interpreter import interpret
from xrefgen.tracing.models import SEE, plain

_SHOWN = 20


class Found(NamedTuple):
    n: int
    heading: str
    id: str
    matched: str


def search(store: Store, text: str, settings: Settings) -> list[Found]:
    """By control number, as readers search, and by a heading that they are not shown."""
    asked = [(Selection(ids=(text,)), record_hashes.OWN, "")]
    for entry, way, _ in heading_search.search(store, ranking.parse_query(text), _SHOWN).hits:
        led_to = [key for each in entry.references if each.type == SEE for key in each.targets]
        for key in [entry.key] if entry.records else led_to:
            asked.append((Selection((plain(keys.text_of(key)),)), record_hashes.OWN, plain(way)))
    found: dict[int, Found] = {}
    for selection, roles, matched in [*asked, (Selection((text,)), record_hashes.NAMED, "")]:
        numbers = sorted(source_records.having(store.db, selection.handles(), roles) - found.keys())
        for n, kept in record_blocks.chosen(store.db, set(numbers[: _SHOWN - len(found)])):
            record, _ = record_blocks.from_text(kept)
            authority = interpret(record, settings)
            if selection.takes(authority, explain=False):
                heading = plain(authority.heading.text)
                found[n] = Found(n, heading, authority.id, matched or heading)
    return list(found.values())


def record(store: Store, n: int) -> Record | None:
    return next(
        (record_blocks.from_text(text)[0] for _, text in record_blocks.chosen(store.db, {n})), None
    )
