"""File by the alphabet of a language, through ICU."""

import re
from functools import lru_cache

from xrefgen.errors import Error
from xrefgen.filing.filing_order import LOOSE_SIGNS, NUMBERS, Filing, in_figures
from xrefgen.filing.normalise import SPECIAL_LETTERS

_DROPPED = re.compile(
    "[\x98\x9c"
    + re.escape("".join(c for c, to in SPECIAL_LETTERS.items() if not to))
    + r"]|(?<=\d),(?=\d{3})"
)
# Every ASCII mark but "#", "&" and "+", which tell headings apart, and the typographic ones.
_PUNCTUATION = re.compile(r"[ -\x22$%'-*,-/:-@\[-`{-~\u2010-\u2027«»¡¿]+")
_FIRST_BUCKET = 0x30


class Collation(Filing):
    """The library's rules for the parts of a heading, with the language's order of letters."""

    def __init__(self, locale: str) -> None:
        super().__init__()
        try:
            import icu
        except ImportError:
            raise Error(
                "Filing by a locale needs ICU, which is not installed."
                " Install it with: pip install pyicu-wheels (the icu extra)."
            ) from None
        known = icu.Locale(locale.replace("-", "_"))
        if known.getLanguage() not in icu.Locale.getISOLanguages():
            raise Error(f'"{locale}" is not a locale to file by. Use one such as sv, de or pt_BR.')
        self.version = icu.ICU_VERSION
        self._collator = icu.Collator.createInstance(known)
        self._collator.setStrength(icu.Collator.PRIMARY)
        self._collator.setAttribute(
            icu.UCollAttribute.NUMERIC_COLLATION, icu.UCollAttributeValue.ON
        )
        letters = icu.AlphabeticIndex(known)
        letters.maxLabelCount = 1000  # past its default of 99, ICU drops letters to fit
        for script in ("en", "el", "ru", "he", "ar"):
            letters.addLabels(icu.Locale(script))
        self._letters = letters.buildImmutableIndex()

    def leading_words(self, text: str) -> str:
        """Return the form of a leading element, after a character that stands for its letter."""
        bucket = self._letters.getBucketIndex(_without_punctuation(text))
        return chr(_FIRST_BUCKET + bucket) + self.words(text)

    def words(self, text: str) -> str:
        # Hexadecimal keeps the order, and keeps clear of the marks between the parts.
        return str(self._collator.getSortKey(_without_punctuation(text)).rstrip(b"\x00").hex())

    def letter(self, key: str) -> str:
        bucket = ord(key[0]) - _FIRST_BUCKET
        return str(self._letters.getBucket(bucket)[0]) if bucket > 0 else NUMBERS


def _without_punctuation(text: str) -> str:
    return _PUNCTUATION.sub(" ", LOOSE_SIGNS.sub(" ", in_figures(_DROPPED.sub("", text)))).strip()


@lru_cache(maxsize=8)
def filing_for(locale: str | None) -> Filing:
    """Return the filing rules for a locale, or the library's own for None."""
    return Filing() if locale is None else Collation(locale)
