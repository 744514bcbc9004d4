"""Read the heading in a 1XX, 4XX, 5XX or 7XX field, or in the text of a note.

Where a record omits punctuation, what it has is kept, and only what is missing is supplied.
"""

import re
import string
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from xrefgen.reading.record import DELIMITER, LANGUAGE_SUBFIELD, Subfield, subfield
from xrefgen.tracing import codes
from xrefgen.tracing.identifiers import parse_identifiers
from xrefgen.tracing.models import NON_SORT_BEGIN, NON_SORT_END, SUBDIVISION, Heading, Identifier
from xrefgen.tracing.text_cleaning import is_already_clean, marked_subfields, without_marks

# The subfields that hold a heading's text: every letter but $w, $i and the relator term.
_TEXT_CODES_BY_KIND = {
    kind: frozenset(string.ascii_lowercase) - {"w", "i", codes.RELATOR_SUBFIELD.get(kind)}
    for kind in codes.KIND_BY_TAG_ENDING.values()
}
_ALWAYS_TEXT_CODES = frozenset.intersection(*_TEXT_CODES_BY_KIND.values())
_LONGEST_CACHED = 200  # characters after the $a, so that the cache stays small

OPENING_BRACKETS = ("(", "[", "<")
_CLOSING_BRACKETS = (")", "]", ">")
_SEPARATORS = (",", ";", ":", "\N{ARABIC COMMA}")
# A mark that is recorded at the start of a subfield, but belongs after the one before. ".NET" and
# "....-1950" have none.
_LEADING_MARK = re.compile(r"(?P<mark>,|[.;:](?= |$)) ?")
# What goes outside a closing parenthesis. Any other full stop may belong to an abbreviation.
_TRAILING_MARK = re.compile(r"(?: ?[,;:]|(?<=\d{4})\.)?$")

# The mark that goes before each subfield.
_MARKS_IN_TITLES = dict.fromkeys("tkpflsh", ".") | dict.fromkeys("mnr", ",") | {"o": ";"}
_MARKS_BY_KIND = {
    "person": _MARKS_IN_TITLES | {"c": ",", "d": ","},
    "body": _MARKS_IN_TITLES | {"b": "."},
    "meeting": _MARKS_IN_TITLES | {"e": "."},
    "title": _MARKS_IN_TITLES,
}

# The subfields that stand in parentheses, each with the mark before it when several do.
_GENERAL_QUALIFIERS = {"g": ","}
_MEETING_QUALIFIERS = dict.fromkeys("ndc", " :")
_QUALIFIERS_BY_KIND = {
    "person": {"q": ","},
    "body": _MEETING_QUALIFIERS,
    "meeting": _MEETING_QUALIFIERS,
    "event": _MEETING_QUALIFIERS,
}


def heading(
    kind: str,
    subfields: list[Subfield],
    non_filing: str = "",
    punctuated: bool = True,
    organisation: str = "",
) -> Heading:
    """Build a heading from its field's subfields, which are clean and have their non-sort marks.

    `non_filing` is the indicator that counts an initial article, which only titles have.
    Punctuation is supplied unless the field is `punctuated`. A bare number in `$0` is taken to be
    from `organisation`.
    """
    text_codes = _TEXT_CODES_BY_KIND[kind]
    parts: list[Subfield] = []
    cited_numbers: list[Identifier] = []
    for code, value in subfields:
        if code in text_codes:
            if without_marks(value):
                parts.append((code, value))
        elif code == "0" or (code == "9" and value.isdigit()):  # Koha links by $9
            cited_numbers += parse_identifiers(value, organisation)
        elif parts and code == codes.RELATOR_SUBFIELD.get(kind):
            # The relator term is left out, and so is the comma that led to it.
            last_code, last_value = parts[-1]
            parts[-1] = (last_code, last_value.rstrip(", ") or last_value)
    if not punctuated:
        parts = _supply_punctuation(kind, parts)
    if kind == "title" and parts:
        first_code, title = parts[0]
        parts[0] = (first_code, mark_article(title, non_filing))
    return Heading(
        kind=kind, text=display_text(parts), parts=tuple(parts), identifiers=tuple(cited_numbers)
    )


def heading_from_field(kind: str, data: str, punctuated: bool, organisation: str = "") -> Heading:
    """Read the heading in a field's data. The other arguments are those of `heading`."""
    if punctuated and kind != "title" and (simple := _simple_heading(kind, data)):
        return simple
    non_filing = data[1:2]
    return heading(kind, marked_subfields(data), non_filing, punctuated, organisation)


def mark_article(title: str, indicator: str) -> str:
    """Put non-sort marks round the initial article, whose length an indicator gives."""
    if NON_SORT_BEGIN in title or not "0" < indicator <= "9":
        return title
    count = int(indicator)
    # The standard counts a diacritic as a character, but not every system does.
    decomposed = unicodedata.normalize("NFD", title)
    end = len(unicodedata.normalize("NFC", decomposed[:count]))
    if title[end - 1 : end].isalnum() and not title[count - 1 : count].isalnum():
        end = count
    if end >= len(title):
        return title
    return NON_SORT_BEGIN + title[:end] + NON_SORT_END + title[end:]


def heading_from_text(text: str) -> Heading:
    """Build a heading from plain text, taking each "--" to begin a subdivision.

    That is how a note gives a heading: it has no subfield codes to show its kind or its parts.
    """
    pieces = [piece.strip() for piece in text.split("--")]
    if not all(pieces):
        pieces = [text]
    subdivisions = [("x", piece) for piece in pieces[1:]]
    return Heading(kind="", text=SUBDIVISION.join(pieces), parts=(("a", pieces[0]), *subdivisions))


def linked_tag(data: str) -> str:
    return subfield(data, "6").strip()[:3]


def separate(before: str, after: str, mark: str) -> tuple[str, str]:
    """Return two neighbouring texts with one mark between them, at the end of the first.

    That is the mark that either has there, or else `mark`. The second text comes back empty if it
    was only a mark.
    """
    if recorded := _LEADING_MARK.match(after):
        after = after[recorded.end() :]
        mark = " " + recorded["mark"] if recorded["mark"] in ";:" else recorded["mark"]
    elif after.startswith(_CLOSING_BRACKETS) or (mark == "." and before.endswith(("?", "!"))):
        return before, after
    if before.endswith((mark, *_SEPARATORS, *OPENING_BRACKETS)):
        return before, after
    return before + mark, after


def needs_parentheses(before: str, qualifier: str) -> bool:
    """Return whether the record has nothing that sets a qualifier off from the text before it."""
    return not (
        before.endswith(_SEPARATORS)
        or qualifier.startswith(OPENING_BRACKETS)
        or _LEADING_MARK.match(qualifier)
    )


def close_parenthesis(text: str) -> str:
    """Add a closing parenthesis, before any mark that leads on to the next subfield."""
    return _TRAILING_MARK.sub(r")\g<0>", text, count=1)


def bracket_balance(text: str) -> int:
    """Return how many more brackets the text opens than it closes."""
    return sum(map(text.count, OPENING_BRACKETS)) - sum(map(text.count, _CLOSING_BRACKETS))


def leans_on_neighbour(text: str) -> bool:
    """Return whether a subfield has a mark at either end, or only one of a pair of brackets."""
    return bool(text.endswith(_SEPARATORS) or _LEADING_MARK.match(text) or bracket_balance(text))


def display_text(parts: Iterable[Subfield]) -> str:
    text = ""
    for code, value in parts:
        if text:
            text += SUBDIVISION if code in codes.SUBDIVISION_CODES else " "
        text += without_marks(value)
    return text


def _simple_heading(kind: str, data: str) -> Heading | None:
    """Read a field that has only clean text, beginning with `$a`. Return None for any other.

    Most fields are like that, and need none of the work that `heading` does. This shortcut
    saves 10% of `index` on subjects, and 4% on names.
    """
    before_a, _, from_a = data.partition(DELIMITER + "a")
    text, has_more, after_a = from_a.partition(DELIMITER)
    # Only the two indicators may come before the $a, or they and a $w.
    is_first = len(before_a) == 2 or (
        before_a[2:4] == DELIMITER + "w" and DELIMITER not in before_a[4:]
    )
    if not (is_first and text and is_already_clean(text)):
        return None
    if not has_more:
        return Heading(kind=kind, text=text, parts=(("a", text),))
    if len(after_a) < _LONGEST_CACHED and (ending := _simple_ending(after_a)):
        ending_text, ending_parts = ending
        return Heading(kind=kind, text=text + ending_text, parts=(("a", text), *ending_parts))
    return None


@lru_cache(maxsize=10_000)
def _simple_ending(data: str) -> tuple[str, tuple[Subfield, ...]] | None:
    """Return the display text and subfields of what follows an `$a`, if it is only clean text.

    Dates and subdivisions recur endlessly, hence the cache.
    """
    text = ""
    parts = []
    for part in data.split(DELIMITER):
        code, value = part[:1], part[1:]
        if code == LANGUAGE_SUBFIELD:
            continue
        if not (value and code in _ALWAYS_TEXT_CODES and is_already_clean(value)):
            return None
        text += (SUBDIVISION if code in codes.SUBDIVISION_CODES else " ") + value
        parts.append((code, value))
    return text, tuple(parts)


def _supply_punctuation(kind: str, parts: list[Subfield]) -> list[Subfield]:
    if len(parts) < 2:
        return parts
    marks = _MARKS_BY_KIND.get(kind, {})
    qualifiers = _QUALIFIERS_BY_KIND.get(kind, {}) | _GENERAL_QUALIFIERS
    punctuated = parts[:1]
    _, first_value = parts[0]
    open_brackets = bracket_balance(first_value)  # of those that the record has
    in_parentheses = False  # a parenthesis was supplied here, and is not closed yet
    for code, value in parts[1:]:
        last_code, last_value = punctuated.pop()
        if code == "t":
            qualifiers = _GENERAL_QUALIFIERS  # $n and $d now belong to the title
        is_qualifier = code in qualifiers or (in_parentheses and last_code + code == "gf")
        if in_parentheses and not is_qualifier and open_brackets <= 0:
            last_value = close_parenthesis(last_value)
            in_parentheses = False

        mark = ""
        if is_qualifier and (in_parentheses or open_brackets > 0):
            mark = qualifiers.get(code, ",")
        elif is_qualifier and needs_parentheses(last_value, value):
            in_parentheses = True
        elif not value.startswith("(") and not last_value.endswith("-"):  # as in "1900-"
            mark = marks.get(code, "")
        open_brackets += bracket_balance(value)
        last_value, value = separate(last_value, value, mark)
        if in_parentheses and is_qualifier and not mark:
            value = "(" + value
        if in_parentheses and open_brackets < 0:  # the record closes it
            in_parentheses = False
            open_brackets = 0
        punctuated.append((last_code, last_value))
        if value:
            punctuated.append((code, value))
    if in_parentheses:
        last_code, last_value = punctuated.pop()
        punctuated.append((last_code, close_parenthesis(last_value)))
    return punctuated
