"""Record text made fit to show: NFC, on one line, with no control characters."""

import re
import unicodedata

from xrefgen.marc import limits
from xrefgen.marc.record import DELIMITER, DamagedRecord, Subfield
from xrefgen.tracing.models import NON_SORT_BEGIN, NON_SORT_END

_TIDY = re.compile("[\x00-\x1f\x7f-\xa0\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]")
_REPLACEMENTS = {
    **dict.fromkeys("\t\n\v\f\r\x85\xa0\u2028\u2029", " "),
    # Some systems pass on MARC-8's codes for the non-sort marks unconverted.
    **dict.fromkeys("\x88" + NON_SORT_BEGIN, NON_SORT_BEGIN),
    **dict.fromkeys("\x89" + NON_SORT_END, NON_SORT_END),
}
_ANGLED = re.compile("<<([^<>]*)>>")
_EDGES = " \u200e\u200f"


def _replacement(found: re.Match[str]) -> str:
    is_half = "\ud800" <= found[0] <= "\udfff"  # of a surrogate pair, as JSON can hold
    return "\ufffd" if is_half else _REPLACEMENTS.get(found[0], "")


def is_tidy(value: str) -> bool:
    """Whether `marked` is sure to leave it as it is."""
    return (
        value.isprintable()
        and "  " not in value
        and "<<" not in value
        and value == value.strip()
        and (value.isascii() or unicodedata.is_normalized("NFC", value))
    )


def marked(value: str) -> str:
    """Clean text that still has its non-sort marks."""
    value = _TIDY.sub(_replacement, value)
    if "<<" in value:
        value = _ANGLED.sub(rf"{NON_SORT_BEGIN}\1{NON_SORT_END}", value)
    if "  " in value:
        value = re.sub("  +", " ", value)
    return unicodedata.normalize("NFC", value.strip(_EDGES))


def unmarked(value: str) -> str:
    if value.isascii():
        return value
    return value.replace(NON_SORT_BEGIN, "").replace(NON_SORT_END, "").strip(" ")


def clean(value: str) -> str:
    if value.isascii() and value.isprintable() and "<<" not in value:
        return value.strip()
    return unmarked(marked(value))


def marked_subfields(data: str) -> list[Subfield]:
    parts = data.split(DELIMITER, limits.FIELD_SUBFIELDS + 1)
    if len(parts) > limits.FIELD_SUBFIELDS + 1:
        raise DamagedRecord(f"a field has more than {limits.FIELD_SUBFIELDS:,} subfields")
    return [
        (part[:1] or " ", value if is_tidy(value := part[1:]) else marked(value))
        for part in parts[1:]
    ]


def clean_subfields(data: str) -> list[Subfield]:
    return [(code, text) for code, value in marked_subfields(data) if (text := unmarked(value))]


def visible(text: str) -> str:
    """Text that is quoted as it was found, made safe for a terminal."""
    text = text.replace(NON_SORT_BEGIN, "<<").replace(NON_SORT_END, ">>")
    return unicodedata.normalize(
        "NFC", _TIDY.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)
    )
