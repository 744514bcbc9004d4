"""Entries as JSON objects, for the index, the site, the OPAC's API and the library."""

from typing import Any

from xrefgen.filing import keys
from xrefgen.language.wording import Wording
from xrefgen.store.index_types import Entry, RecordSummary
from xrefgen.store.read.hierarchy import Node
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.models import HEADING
from xrefgen.views.entries import (
    Presenter,
    description_of,
    display_kind,
    reference_targets,
    variant_keys,
)
from xrefgen.views.references import reference_object
from xrefgen.views.site_addresses import entry_address, page_address
from xrefgen.views.title_lists import TITLES_PER_PAGE, title_object


def entry_object(entry: Entry, presenter: Presenter) -> dict[str, Any]:
    record = entry.records[0] if entry.records and keys.has_record(entry.key) else None
    return {
        "heading": presenter.text(entry.key),
        "established": entry.is_established,
        "id": entry.id,
        "references": _reference_objects(entry, presenter),
        "vocabulary": keys.vocabulary_of(entry.key) or None,
        "description": description_of(entry.key, record, presenter.wording) or None,
    }


def full_entry_object(
    store: Store, entry: Entry, page: str, presenter: Presenter
) -> dict[str, Any]:
    """Return `entry_object` with the page's address and what only a complete index knows."""
    values = entry_object(entry, presenter) | {"page": page}
    values |= _variants_and_notes(entry, presenter) | {"titles": entry.titles}
    return values | _items(store, entry, presenter.wording, TITLES_PER_PAGE)


def linked_entry_objects(
    store: Store, listed: list[Entry], complete: list[Entry], wording: Wording
) -> list[dict[str, Any]]:
    """Return `entry_object` for the entries that a layout lists, with all that their pages say.

    `complete` has the same entries as a complete index has them.
    """
    records = store.whole.first_records(reference_targets(listed))
    # Here a heading's link is its control number.
    presenter = Presenter(wording, links={key: record.id for key, record in records.items()})
    complete_by_key = {entry.key: entry for entry in complete}
    objects = []
    for entry in listed:
        values = entry_object(entry, presenter)
        values["kind"] = display_kind(entry.key)
        views = presenter.references(entry.references)
        for reference, view in zip(values["references"], views, strict=True):
            reference["to_ids"] = [span.link or None for span in view.body if span.role == HEADING]
        values |= _variants_and_notes(complete_by_key[entry.key], presenter)
        objects.append(values | _items(store, entry, wording))
    return objects


def node_object(node: Node, record: RecordSummary | None, presenter: Presenter) -> dict[str, Any]:
    """Return a line of a tree, without its narrower terms."""
    return {
        "heading": presenter.text(node.key),
        "established": keys.is_established(node.key),
        "id": (record and record.id) or None,
        "description": description_of(node.key, record, presenter.wording) or None,
        "notation": (record and record.notation) or None,
        "node_label": keys.is_node_label(node.key),
        "cut": node.cut_reason or None,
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
        objects.append(full_entry_object(store, entry, page, presenter))
    return objects


def _items(
    store: Store, entry: Entry, wording: Wording, limit: int | None = None
) -> dict[str, Any]:
    if not wording.settings.titles:
        return {}
    return {"items": list(map(title_object, store.titles(entry, stop=limit)))}


def _variants_and_notes(entry: Entry, presenter: Presenter) -> dict[str, Any]:
    notes = (note for record in entry.records for note in record.details.scope_notes)
    return {
        "variants": [presenter.text(key) for key in variant_keys(entry)],
        "scope_notes": presenter.display_texts(notes),
    }


def _reference_objects(entry: Entry, presenter: Presenter) -> list[dict[str, Any]]:
    """Return an entry's references. What tells a heading apart is in `text`, and not in `to`."""
    objects = [reference_object(view) for view in presenter.references(entry.references)]
    if any(map(keys.disambiguation_of, reference_targets([entry]))):
        bare = Presenter(presenter.wording, presenter.links, disambiguates=False)
        for reference, view in zip(objects, bare.references(entry.references), strict=True):
            reference["to"] = view.to
    return objects
