"""The texts, numbers and addresses under which an entry can be found."""

from xrefgen.filing import keys
from xrefgen.store.models import IndexedReference, RecordSummary


def number_lookup(number: str) -> str:
    """Return the text under which a normalised control number is looked up."""
    return "#" + number


def class_lookup(form: str) -> str:
    """Return the text under which the form of a class number is looked up."""
    return "=" + form


def page_lookup(page_digest: str) -> str:
    """Return the text under which the address of a page is looked up."""
    return "/" + page_digest


def other_access_points(
    references: list[IndexedReference], records: list[RecordSummary]
) -> list[str]:
    """List the headings that lead to an entry and have none of their own.

    They are its other scripts and equivalents, and the unlinked headings that its notes name.
    """
    texts = {text for record in records for text in record.details.other_forms}
    for reference in references:
        if reference.details.parts:
            unlinked = (key for key in reference.targets if key and not keys.kind_of(key))
            texts.update(map(keys.text_of, unlinked))
    return sorted(texts)
