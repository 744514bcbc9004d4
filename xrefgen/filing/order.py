"""Library filing order, as strings that sort by code point."""

import re
import unicodedata
from bisect import bisect
from functools import lru_cache

from xrefgen.filing import numbers
from xrefgen.filing.normalise import DROPPED, Folding, ascii_table
from xrefgen.marc.record import Subfield
from xrefgen.tracing.headings import written_out
from xrefgen.tracing.models import NON_SORT_BEGIN, NON_SORT_END, Heading

# What follows the leading element, in filing order. All sort before a space, and so before any
# heading whose leading element is longer.
_END_OF_LEAD = "\x02"
_PERIOD, _TOPIC, _PLACE, _TITLE, _OTHER, _INVERTED, _QUALIFIED = "\x03\x04\x05\x06\x07\x08\x0e"
_MARK_BY_CODE = {"y": _PERIOD, "v": _TOPIC, "x": _TOPIC, "z": _PLACE, "t": _TITLE, "k": _TITLE}
_MARK_BY_CODE["("] = _QUALIFIED

# The order of headings with the same leading element.
_FORENAME, _SURNAME, _SUBJECT = "0", "1", "4"
_RANK = {"person": _FORENAME, "place": "2", "body": "3", "meeting": "3", "title": "5"}

NUMBERS = "#"  # the letter under which numbers and signs file

_NON_FILING = re.compile(f"{NON_SORT_BEGIN}[^{NON_SORT_BEGIN}{NON_SORT_END}]*{NON_SORT_END}")
_ADDITION = re.compile(f"[{_PERIOD}-{_TITLE}]")
_THOUSANDS = re.compile(r"(?<=\d),(?=\d{3}(?!\d))")
_NUMBER = re.compile(rb"[0-9]+")
_TABLE = ascii_table(keep="&")
_KANA_ROWS = "ぁかさたなはまゃらゎ"


class _FilingFolding(Folding):
    def fold(self, character: str) -> str:
        if "ァ" <= character <= "ヶ":  # katakana files with hiragana
            return chr(ord(character) - 0x60)
        return {"♭": " flat ", "♯": " sharp "}.get(character) or super().fold(character)


_FOLDING = _FilingFolding()


def _by_value(number: re.Match[bytes]) -> bytes:
    """Digits behind their count, so that 9 files before 10. The count sorts before any letter."""
    digits = number[0].lstrip(b"0")
    return b"%c%s" % (0x30 + min(len(digits), 0x30), digits)


class Filing:
    """The Library of Congress Filing Rules. A subclass can bring another alphabet."""

    version = ""  # of what it depends on outside xrefgen

    def __init__(self) -> None:
        # Subdivisions and qualifiers recur endlessly.
        self._later = lru_cache(maxsize=20_000)(self._later_part)
        self._ending = lru_cache(maxsize=20_000)(lambda parts: "".join(map(self._later, parts)))

    def form(self, heading: Heading) -> str:
        kind, _, parts, _ = heading
        if not parts:
            return _END_OF_LEAD
        first = parts[0][1]
        if NON_SORT_BEGIN in first:
            first = _NON_FILING.sub("", first) or first
        rest = inverted = ""
        if "(" in first and (at := first.find("(", 1)) > 0:
            first, rest = first[:at], self._later(("(", first[at:]))
        if "," in first:
            if not first.replace(",", "").replace(" ", "").isalpha():
                first = _THOUSANDS.sub("", first)
            first, _, inverted = first.strip(", ").partition(",")
            if inverted:
                rest = _INVERTED + self.words(inverted) + rest
        if len(parts) > 1:
            rest += self._ending(parts[1:])
        rank = _SURNAME if inverted and kind == "person" else _RANK.get(kind, _SUBJECT)
        return f"{self.leading(first)}{_END_OF_LEAD}{rank}{rest}"

    def starts(self, text: str) -> list[str]:
        """How the form begins of a heading that begins so, for each kind that it may be of."""
        parts = written_out(text).parts
        form = self.form(Heading("topic", text, parts))
        lead, _, rest = form.partition(_END_OF_LEAD)
        ranks = "012345" if rest[1:] else ""
        return [f"{lead}{_END_OF_LEAD}{rank}{rest[1:]}" for rank in ranks] or [lead]

    def _later_part(self, part: Subfield) -> str:
        code, value = part
        dates = numbers.span(value) if code == "y" else ""
        if code == "d" and (year := numbers.first_year(value)):
            dates = year + _END_OF_LEAD
        elif code in "bn":
            value = numbers.numbered(value)
        words = self.words(_NON_FILING.sub("", value) or value)
        return _MARK_BY_CODE.get(code, _OTHER) + dates + words

    def words(self, text: str) -> str:
        text = numbers.in_figures(text)
        if not text.isascii():
            text = text.translate(_FOLDING)
        if text.replace(" ", "").isalpha():  # as most are
            return " ".join(text.lower().split())
        words = text.encode().translate(_TABLE, DROPPED)
        if words.translate(None, b"0123456789") != words:
            words = _THOUSANDS.sub("", text).encode().translate(_TABLE, DROPPED)
            words = _NUMBER.sub(_by_value, words)
        return " ".join(words.decode().split())

    leading = words  # from the start of which `letter` must be able to tell the letter

    def letter(self, key: str) -> str:
        """The letter that an entry files under. It depends on the key's first character alone."""
        return _letter(key[0])


def subdivisions_of(form: str) -> tuple[str, str]:
    """The bounds between which the subdivisions of a heading file."""
    return form + _PERIOD, form + _TITLE


def works_of(form: str) -> tuple[str, str]:
    return form + _TITLE, form + _OTHER


def is_work(form: str) -> bool:
    return _TITLE in form


def main_forms(form: str) -> list[str]:
    """Those of the headings that this one adds a subdivision or a title to, shortest first."""
    return [form[: found.start()] for found in _ADDITION.finditer(form)]


@lru_cache(maxsize=4096)
def _letter(first: str) -> str:
    if first < "a":
        return NUMBERS
    if "\u1100" <= first <= "\u1112":  # Hangul is filed as jamo
        return chr(0xAC00 + (ord(first) - 0x1100) * 588)
    if "ぁ" <= first <= "ゖ":
        return "あかさたなはまやらわ"[bisect(_KANA_ROWS, first) - 1]
    if unicodedata.name(first, "CJK").startswith("CJK"):
        return "漢"
    return first.title()
