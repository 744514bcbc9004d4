"""Make record text fit to show: NFC, on one line, with no control characters.

"Marks" here are the non-sort marks, which enclose text that filing ignores.
"""

import re
import unicodedata

from xrefgen.reading import limits
from xrefgen.reading.record import DELIMITER, DamagedRecord, Subfield
from xrefgen.tracing.models import NON_SORT_BEGIN, NON_SORT_END

# Control characters, the no-break space, line separators, overrides of text direction, halves of
# surrogate pairs, the byte order mark, and non-characters.
_UNWANTED = re.compile(
    "[\x00-\x1f\x7f-\xa0\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]"
)
# What takes the place of an unwanted character. The rest are dropped.
_REPLACEMENTS = {
    **dict.fromkeys("\t\n\v\f\r\x85\xa0\u2028\u2029", " "),
    # Some systems pass on MARC-8's codes for the non-sort marks unconverted.
    **dict.fromkeys("\x88" + NON_SORT_BEGIN, NON_SORT_BEGIN),
    **dict.fromkeys("\x89" + NON_SORT_END, NON_SORT_END),
}
_ANGLE_BRACKET_MARKS = re.compile("<<([^<>]*)>>")  # another way to write the non-sort marks
_SPACE_AND_DIRECTION_MARKS = " \u200e\u200f"


def clean_text(value: str) -> str:
    """Return the text cleaned, and without its non-sort marks.

    Printable ASCII is only trimmed, so a control number keeps the blanks inside it.
    """
    if value.isascii() and value.isprintable() and "<<" not in value:
        return value.strip()
    return without_marks(_clean_keeping_marks(value))


def is_already_clean(value: str) -> bool:
    """Return whether cleaning is sure to leave the text as it is, which is quicker to find out."""
    return (
        value.isprintable()
        and "  " not in value
        and "<<" not in value
        and value == value.strip()
        and (value.isascii() or unicodedata.is_normalized("NFC", value))
    )


def without_marks(value: str) -> str:
    """Remove the non-sort marks from clean text, and keep the text between them."""
    if value.isascii():
        return value
    return value.replace(NON_SORT_BEGIN, "").replace(NON_SORT_END, "").strip(" ")


def marked_subfields(data: str) -> list[Subfield]:
    """Return a field's subfields cleaned, with their non-sort marks and with the empty ones.

    Raises `DamagedRecord` for a field with too many.
    """
    parts = data.split(DELIMITER, limits.FIELD_SUBFIELDS + 1)[1:]
    if len(parts) > limits.FIELD_SUBFIELDS:
        raise DamagedRecord(f"a field has more than {limits.FIELD_SUBFIELDS:,} subfields")
    return [(part[:1] or " ", _clean_keeping_marks(part[1:])) for part in parts]


def clean_subfields(data: str) -> list[Subfield]:
    """Return a field's subfields cleaned, without their non-sort marks or the empty ones."""
    return [
        (code, text) for code, value in marked_subfields(data) if (text := without_marks(value))
    ]


def safe_for_terminal(text: str) -> str:
    """Make text that is quoted as it was found safe for a terminal, showing where it is odd."""
    text = text.replace(NON_SORT_BEGIN, "<<").replace(NON_SORT_END, ">>")
    text = _UNWANTED.sub(lambda match: " " if match.group().isspace() else "\ufffd", text)
    return unicodedata.normalize("NFC", text)


def _clean_keeping_marks(value: str) -> str:
    value = _UNWANTED.sub(_replacement, value)
    if "<<" in value:
        value = _ANGLE_BRACKET_MARKS.sub(rf"{NON_SORT_BEGIN}\1{NON_SORT_END}", value)
    if "  " in value:
        value = re.sub("  +", " ", value)
    return unicodedata.normalize("NFC", value.strip(_SPACE_AND_DIRECTION_MARKS))


def _replacement(match: re.Match[str]) -> str:
    character = match.group()
    if "\ud800" <= character <= "\udfff":  # half of a surrogate pair, as JSON can hold
        return "\ufffd"
    return _REPLACEMENTS.get(character, "")
