"""Entries as the objects of JSON."""

from typing import Any

from xrefgen.filing import keys
from xrefgen.language.wording import Wording
from xrefgen.store.models import VARIANT, Entry
from xrefgen.store.read.index_reader import Store
from xrefgen.views.addresses import entry_address, page_address
from xrefgen.views.entries import Presenter
from xrefgen.views.references import reference_object


def entry_object(entry: Entry, presenter: Presenter) -> dict[str, Any]:
    return {
        "heading": presenter.text(entry.key),
        "established": keys.is_established(entry.key),
        "id": entry.id,
        "references": list(map(reference_object, presenter.references(entry.references))),
    }


def whole_object(entry: Entry, page: str, presenter: Presenter) -> dict[str, Any]:
    """With what only a complete index knows."""
    variants = {each.targets[0] for each in entry.references if each.type == VARIANT}
    notes = (note for record in entry.records for note in record.details.scope_notes)
    return entry_object(entry, presenter) | {
        "page": page,
        "variants": list(map(presenter.text, sorted(variants))),
        "scope_notes": presenter.prose(notes),
        "titles": entry.titles,
    }


def whole_objects(store: Store, entries: list[Entry], wording: Wording) -> list[dict[str, Any]]:
    """For entries from anywhere in the index."""
    presenter = Presenter(wording)
    return [
        whole_object(
            entry,
            page_address(entry.key, entry.records[0])
            if keys.has_record(entry.key)
            else entry_address(store, entry.key),
            presenter,
        )
        for entry in entries
    ]
