"""Supply the punctuation between a heading's subfields, for files that leave it out.

What a record has is kept, and only what is missing is added.
"""

import re

from xrefgen.marc.record import Subfield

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


def supply_punctuation(kind: str, parts: list[Subfield]) -> list[Subfield]:
    """Return a MARC 21 heading's subfields with the missing punctuation added."""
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
