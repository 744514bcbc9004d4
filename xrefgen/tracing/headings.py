"""The heading in a 1XX, 4XX or 5XX field."""

import re
import string
import unicodedata

from xrefgen.marc.record import Subfield, new
from xrefgen.tracing import codes, punctuation
from xrefgen.tracing.identifiers import identifiers
from xrefgen.tracing.model import NON_SORT_BEGIN, NON_SORT_END, SUBDIVISION, Heading, Identifier
from xrefgen.tracing.text import marked_subfields, unmarked

_TEXT_CODES = {
    kind: frozenset(string.ascii_lowercase) - {"w", "i", codes.RELATOR_SUBFIELD.get(kind)}
    for kind in codes.KINDS.values()
}
# A field of nothing but text in composed Latin letters, perhaps after a $w.
_VALUE = "[!-;=-~¡-ɏ][ -;=-~¡-ɏ]*"
_PLAIN = re.compile(f"..(?:\x1fw[a-z]*)?\x1fa({_VALUE}(?:\x1f[b-dfgk-tvx-z]{_VALUE}){{0,20}})")
_PART = re.compile("\x1f(.)([^\x1f]*)")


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
    plain = punctuated and kind != "title" and _PLAIN.fullmatch(data)
    if plain and "  " not in plain[1] and " \x1f" not in plain[1] and data[-1] != " ":
        text = plain[1]
        if "\x1f" not in text:
            return new(Heading, (kind, text, (("a", text),), ()))
        parts = _PART.findall(data, plain.start(1) - 2)
        text = parts[0][1]
        for code, value in parts[1:]:
            text += (SUBDIVISION if code in codes.SUBDIVISION_CODES else " ") + value
        return new(Heading, (kind, text, tuple(parts), ()))
    return heading(kind, marked_subfields(data), data[1:2], punctuated, organisation)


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
