"""Supply the punctuation between a heading's subfields, for files that leave it out."""

from xrefgen.marc.record import Subfield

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
    """Return a heading's subfields with what is missing added, leaving any punctuation there."""
    punctuated = parts[:1]
    marks = _MARKS_BY_KIND.get(kind, {})
    qualifiers = _QUALIFIERS_BY_KIND.get(kind, {}) | _GENERAL_QUALIFIERS
    in_parentheses = False  # the last subfield is in parentheses that were supplied here
    for code, value in parts[1:]:
        last_code, last_value = punctuated[-1]
        if code == "t":
            qualifiers = _GENERAL_QUALIFIERS  # $n and $d now belong to the title
        if in_parentheses and (code in qualifiers or (code == "f" and last_code == "g")):
            # Move the closing parenthesis to the end of this subfield.
            punctuated[-1] = (last_code, last_value[:-1] + qualifiers.get(code, ","))
            value += ")"
        elif value.startswith("(") or last_value.endswith((",", ":", ";")):
            in_parentheses = False
        elif code in qualifiers:
            in_parentheses = True
            value = f"({value})"
        else:
            in_parentheses = False
            if code in marks and _needs_mark(last_value, marks[code]):
                punctuated[-1] = (last_code, last_value + marks[code])
        punctuated.append((code, value))
    return punctuated


def _needs_mark(text: str, mark: str) -> bool:
    """Return whether a mark may follow this text. None follows an open date, such as "1900-"."""
    if mark == ".":
        return not text.endswith((".", "?", "!", "-"))
    return not text.endswith("-")
