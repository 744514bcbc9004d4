"""The heading in a 1XX, 4XX or 5XX field."""

import string
import unicodedata
from functools import lru_cache

from xrefgen.marc.record import DELIMITER, Subfield, new
from xrefgen.tracing import codes, punctuation
from xrefgen.tracing.identifiers import identifiers
from xrefgen.tracing.models import NON_SORT_BEGIN, NON_SORT_END, SUBDIVISION, Heading, Identifier
from xrefgen.tracing.text_cleaning import is_tidy, marked_subfields, unmarked

_TEXT_CODES = {
    kind: frozenset(string.ascii_lowercase) - {"w", "i", codes.RELATOR_SUBFIELD.get(kind)}
    for kind in codes.KINDS.values()
}
_PLAIN_CODES = frozenset.intersection(*_TEXT_CODES.values())
_LONGEST_PLAIN = 200  # so that what is remembered stays small


def heading(
    kind: str,
    subfields: list[Subfield],
    non_filing: str = "",
    punctuated: bool = True,
    organisation: str = "",
) -> Heading:
    """`non_filing` is the indicator that counts an initial article, which only titles have."""
    wanted = _TEXT_CODES[kind]
    parts = []
    cited: list[Identifier] = []
    for part in subfields:
        code, value = part
        if code in wanted:
            if value and (value.isascii() or unmarked(value)):
                parts.append(part)
        elif code == "0" or (code == "9" and value.isdigit()):  # Koha links by $9
            cited += identifiers(value, organisation)
        elif parts and code == codes.RELATOR_SUBFIELD.get(kind):
            parts[-1] = (parts[-1][0], parts[-1][1].rstrip(", ") or parts[-1][1])
    if not punctuated:
        parts = punctuation.supply(kind, parts)
    if kind == "title" and parts and "0" < non_filing <= "9":
        parts[0] = (parts[0][0], mark_article(parts[0][1], int(non_filing)))
    text = ""
    for code, value in parts:
        if text:
            text += SUBDIVISION if code in codes.SUBDIVISION_CODES else " "
        text += value if value.isascii() else unmarked(value)
    return new(Heading, (kind, text, tuple(parts), tuple(cited)))


def recorded_heading(kind: str, data: str, punctuated: bool, organisation: str = "") -> Heading:
    """The heading in a field's data. Most fields need none of the work that `heading` does."""
    before, _, rest = data.partition("\x1fa")
    text, more, later = rest.partition(DELIMITER)
    is_first = len(before) == 2 or (before[2:4] == "\x1fw" and DELIMITER not in before[4:])
    if is_first and text and punctuated and kind != "title" and is_tidy(text):
        if not more:
            return new(Heading, (kind, text, (("a", text),), ()))
        if len(later) < _LONGEST_PLAIN and (plain := _plain_parts(later)):
            return new(Heading, (kind, text + plain[0], (("a", text), *plain[1]), ()))
    return heading(kind, marked_subfields(data), data[1:2], punctuated, organisation)


@lru_cache(maxsize=10_000)
def _plain_parts(data: str) -> tuple[str, tuple[Subfield, ...]] | None:
    """What follows a $a, if it is only text. Dates and subdivisions recur endlessly."""
    text, parts = "", []
    for part in data.split(DELIMITER):
        code, value = part[:1], part[1:]
        if not (value and code in _PLAIN_CODES and is_tidy(value)):
            return None
        text += (SUBDIVISION if code in codes.SUBDIVISION_CODES else " ") + value
        parts.append((code, value))
    return text, tuple(parts)


def mark_article(title: str, count: int) -> str:
    """Put non-sort marks round the characters that an indicator counts."""
    if NON_SORT_BEGIN in title:
        return title
    # The standard counts a diacritic as a character, but not every system does.
    decomposed = unicodedata.normalize("NFD", title)
    end = len(unicodedata.normalize("NFC", decomposed[:count]))
    if title[end - 1 : end].isalnum() and not title[count - 1 : count].isalnum():
        end = count
    return NON_SORT_BEGIN + title[:end] + NON_SORT_END + title[end:] if end < len(title) else title


def written_out(text: str, cited: tuple[Identifier, ...] = ()) -> Heading:
    """A heading in a reference note, which has no subfield codes to show its kind or parts."""
    pieces = [piece.strip() for piece in text.split("--")]
    if not all(pieces):
        pieces = [text]
    parts = tuple(("x" if index else "a", piece) for index, piece in enumerate(pieces))
    return Heading("", SUBDIVISION.join(pieces), parts, cited)
