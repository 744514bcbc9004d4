"""Entries as JSON objects, for the index, the site, the OPAC's API and the library."""

from typing import Any

from xrefgen.filing import keys
from xrefgen.language.wording import Wording
from xrefgen.store.index_types import Entry
from xrefgen.store.read.index_reader import Store
from xrefgen.views.entries import Presenter, description_of, reference_targets, variant_keys
from xrefgen.views.references import reference_object
from xrefgen.views.site_addresses import entry_address, page_address


def entry_object(entry: Entry, presenter: Presenter) -> dict[str, Any]:
    record = entry.records[0] if entry.records and keys.has_record(entry.key) else None
    return {
        "heading": presenter.text(entry.key),
        "established": keys.is_established(entry.key),
        "id": entry.id,
        "references": _reference_objects(entry, presenter),
        "vocabulary": keys.vocabulary_of(entry.key) or None,
        "description": description_of(entry.key, record, presenter.wording) or None,
    }


def full_entry_object(entry: Entry, page: str, presenter: Presenter) -> dict[str, Any]:
    """Return `entry_object` with the page's address and what only a complete index knows."""
    notes = (note for record in entry.records for note in record.details.scope_notes)
    return entry_object(entry, presenter) | {
        "page": page,
        "variants": [presenter.text(key) for key in variant_keys(entry)],
        "scope_notes": presenter.display_texts(notes),
        "titles": entry.titles,
    }


def full_entry_objects(
    store: Store, entries: list[Entry], wording: Wording
) -> list[dict[str, Any]]:
    presenter = Presenter(wording)
    objects = []
    for entry in entries:
        if keys.has_record(entry.key):
            page = page_address(entry.key, entry.records[0])
        else:
            page = entry_address(store, entry.key)
        objects.append(full_entry_object(entry, page, presenter))
    return objects


def _reference_objects(entry: Entry, presenter: Presenter) -> list[dict[str, Any]]:
    """Return an entry's references. What tells a heading apart is in `text`, and not in `to`."""
    objects = [reference_object(view) for view in presenter.references(entry.references)]
    if any(map(keys.disambiguation_of, reference_targets([entry]))):
        bare = Presenter(presenter.wording, disambiguates=False).references(entry.references)
        for reference, view in zip(objects, bare, strict=True):
            reference["to"] = view.to
    return objects
