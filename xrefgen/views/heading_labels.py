"""The words that go beside a heading: its kind, its description, and what tells it apart."""

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.filing.order import is_work
from xrefgen.language.wording import Wording
from xrefgen.store.models import RecordSummary


def display_kind(key: Key) -> str:
    """Return the kind of a heading as readers are told it. A name with a title is a title."""
    if is_work(keys.filing_form(key)):
        return "title"
    return keys.kind_of(key).rpartition("_")[2] or "topic"


def disambiguation_text(key: Key, wording: Wording) -> str:
    """Return what tells a heading from others that read the same, or "" if there are none."""
    disambiguation = keys.disambiguation_of(key)
    if not disambiguation:
        return ""
    kind = wording(f"kinds.{display_kind(key)}") if disambiguation.shows_kind else ""
    return ", ".join(filter(None, [disambiguation.text, kind]))


def disambiguation_suffix(key: Key, wording: Wording) -> str:
    """Return the same in square brackets, which show that it is no part of the heading."""
    return f" [{disambiguation_text(key, wording)}]" if keys.disambiguation_of(key) else ""


def description_of(key: Key, record: RecordSummary | None, wording: Wording) -> str:
    """Return the few words that say who or what a heading is, with all that tells it apart."""
    if keys.is_withdrawn(key):
        return wording("site.deleted")
    description = record.details.description if record else ""
    disambiguation = disambiguation_text(key, wording)
    if disambiguation.startswith(description):
        return disambiguation
    return ", ".join(filter(None, [description, disambiguation]))
