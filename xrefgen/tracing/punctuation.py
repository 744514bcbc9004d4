"""The punctuation between subfields, for files that leave it out."""

from xrefgen.marc.record import Subfield

# The mark that goes before each subfield.
_IN_TITLES = dict.fromkeys("tkpflsh", ".") | dict.fromkeys("mnr", ",") | {"o": ";"}
_BEFORE = {
    "person": _IN_TITLES | {"c": ",", "d": ","},
    "body": _IN_TITLES | {"b": "."},
    "meeting": _IN_TITLES | {"e": "."},
    "title": _IN_TITLES,
}
# Subfields that stand in parentheses, and what separates them when several do.
_MEETING = dict.fromkeys("ndc", " :")
_QUALIFIERS = {"person": {"q": ","}, "body": _MEETING, "meeting": _MEETING, "event": _MEETING}


def supply(kind: str, parts: list[Subfield]) -> list[Subfield]:
    """Add what is missing, and leave any punctuation that is there."""
    done = parts[:1]
    qualifiers = _QUALIFIERS.get(kind, {}) | {"g": ","}
    enclosed = False  # the last subfield is in parentheses that were supplied here
    for code, value in parts[1:]:
        last_code, last = done[-1]
        if code == "t":
            qualifiers = {"g": ","}  # $n and $d now belong to the title
        if enclosed and (code in qualifiers or (code == "f" and last_code == "g")):
            done[-1] = (last_code, last[:-1] + qualifiers.get(code, ","))
            value += ")"
        elif value.startswith("(") or last.endswith((",", ":", ";")):
            enclosed = False
        elif enclosed := code in qualifiers:
            value = f"({value})"
        elif (mark := _BEFORE.get(kind, {}).get(code)) and not _needs_none(last, mark):
            done[-1] = (last_code, last + mark)
        done.append((code, value))
    return done


def _needs_none(text: str, mark: str) -> bool:
    return text.endswith((".", "?", "!", "-") if mark == "." else "-")
