"""Entries and references as the objects of JSON."""

from typing import Any

from xrefgen.views.references import EntryView, ReferenceView


def reference_object(view: ReferenceView) -> dict[str, Any]:
    return {
        "type": view.type,
        "relation": view.relation,
        "phrase": view.phrase,
        "to": view.to,
        "text": view.text,
    }


def entry_object(entry: EntryView, id: str | None) -> dict[str, Any]:
    references = [reference_object(reference) for reference in entry.references]
    return {
        "heading": entry.heading,
        "established": entry.established,
        "id": id,
        "references": references,
    }
