"""The records of a stored index, for the preview to search and open."""

from typing import NamedTuple

from xrefgen.filing import handles, keys, ways
from xrefgen.filing.selection import Selection
from xrefgen.marc.record import Record
from xrefgen.settings import Settings
from xrefgen.store import blocks, given, searching
from xrefgen.store.queries import Store
from xrefgen.tracing.interpreter import interpret
from xrefgen.tracing.model import SEE, plain

_SHOWN = 20


class Found(NamedTuple):
    n: int
    heading: str
    id: str
    matched: str


def search(store: Store, text: str, settings: Settings) -> list[Found]:
    """By control number, as readers search, and by a heading that they are not shown."""
    asked = [(Selection(ids=(text,)), handles.OWN, "")]
    for entry, way, _ in searching.search(store, ways.parse(text), _SHOWN).hits:
        led_to = [key for each in entry.references if each.type == SEE for key in each.targets]
        for key in [entry.key] if entry.records else led_to:
            asked.append((Selection((plain(keys.text_of(key)),)), handles.OWN, plain(way)))
    found: dict[int, Found] = {}
    for selection, roles, matched in [*asked, (Selection((text,)), handles.NAMED, "")]:
        numbers = sorted(given.having(store.db, selection.handles(), roles) - found.keys())
        for n, kept in blocks.chosen(store.db, set(numbers[: _SHOWN - len(found)])):
            record, _ = blocks.from_text(kept)
            authority = interpret(record, settings)
            if selection.takes(authority, explain=False):
                heading = plain(authority.heading.text)
                found[n] = Found(n, heading, authority.id, matched or heading)
    return list(found.values())


def record(store: Store, n: int) -> Record | None:
    return next((blocks.from_text(text)[0] for _, text in blocks.chosen(store.db, {n})), None)
