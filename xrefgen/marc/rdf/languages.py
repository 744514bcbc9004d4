"""Choose among a concept's labels by their language tags."""

from collections import Counter
from collections.abc import Iterable
from functools import cache

from xrefgen.marc.rdf.graph import Literal

_UNDETERMINED = ("", "und", "mul", "zxx")
# MARC's codes for the languages that have several codes of three letters.
_MARC_CODES = (
    "alb ara arm aym aze baq bur chi cre cze dut est fre ful geo ger gre grn ice iku kau kom kon "
    "kur lav mac mao may mlg mon nep oji ori orm per pus que rum san slo srd swa tib uzb wel yid"
)


def base_language(tag: str) -> str:
    """Return a tag's language without its script or region."""
    return tag.partition("-")[0]


def as_tag(code: str) -> str:
    """Spell a language that a user names, such as `fre` or `pt_BR`, as a tag in lower case."""
    language, _, rest = code.lower().replace("_", "-").partition("-")
    return "-".join(filter(None, [_tag_by_code().get(language, language), rest]))


def marc_code(tag: str) -> str:
    """Return the code for a tag's language in 040 $b, or "" if it is not known."""
    language = base_language(tag)
    if language in _UNDETERMINED:
        return ""
    return language if len(language) == 3 else _marc_code_by_tag().get(language, "")


@cache
def _tag_by_code() -> dict[str, str]:
    from babel.core import get_global

    aliases = get_global("language_aliases")
    return {code: tag for code, tag in aliases.items() if len(code) == 3 and len(tag) == 2}


@cache
def _marc_code_by_tag() -> dict[str, str]:
    marc_codes_last = sorted(_tag_by_code(), key=lambda code: code in _MARC_CODES.split())
    return {_tag_by_code()[code]: code for code in marc_codes_last}


def order_of_preference(wanted: Iterable[str], label_counts: Counter[str]) -> list[str]:
    """List the tags of a file's labels: those that are wanted, and then the commonest first."""
    commonest = sorted(label_counts, key=lambda tag: (-label_counts[tag], tag))
    tags = []
    for wanted_tag in map(as_tag, wanted):
        tags += [tag for tag in commonest if tag == wanted_tag]
        tags += [tag for tag in commonest if base_language(tag) == base_language(wanted_tag)]
    return list(dict.fromkeys(tags + commonest))


def is_in_language(literal: Literal, tag: str) -> bool:
    """Say whether a text is in a tag's language. A text with no language always is."""
    language = base_language(literal.language)
    return language in _UNDETERMINED or language == base_language(tag)
