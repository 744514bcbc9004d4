"""Language tags: their spellings, their MARC codes, and which of a concept's labels to prefer."""

import re
from collections import Counter
from functools import cache, lru_cache

UNDETERMINED = "und"
LANGUAGE_TAG = re.compile("[a-z]{2,3}(?:-[A-Za-z0-9]{1,8})*")
# MARC's codes for the languages that have several codes of three letters.
_MARC_CODES = (
    "alb ara arm aym aze baq bur chi cre cze dut est fre ful geo ger gre grn ice iku kau kom kon "
    "kur lav mac mao may mlg mon nep oji ori orm per pus que rum san slo srd swa tib uzb wel yid"
)


def base_language(tag: str) -> str:
    return tag.partition("-")[0]


def is_undetermined(tag: str) -> bool:
    return base_language(tag) in ("", UNDETERMINED, "mul", "zxx")


def is_in_language(tag: str, wanted: str) -> bool:
    """Say whether a text with this tag suits a reader. One with no language always does."""
    return is_undetermined(tag) or base_language(tag) == base_language(wanted)


def as_tag(code: str) -> str:
    """Spell a language that a user names, such as `fre` or `pt_BR`, as a tag in lower case."""
    language, _, rest = code.lower().replace("_", "-").partition("-")
    return "-".join(filter(None, [_tag_by_code().get(language, language), rest]))


@lru_cache(maxsize=1000)
def in_usual_case(tag: str) -> str:
    """Spell a tag as people write it: en-GB, sr-Latn."""
    language, *subtags = tag.split("-")
    cased = [{2: each.upper(), 4: each.title()}.get(len(each), each) for each in subtags]
    return "-".join([language, *cased])


def order_of_preference(wanted: list[str], label_counts: Counter[str]) -> list[str]:
    """List the labels' tags: those of the first wanted language, no tag, and then the rest."""
    commonest = sorted(label_counts, key=lambda tag: (-label_counts[tag], tag))
    tags = []
    for wanted_tag in map(as_tag, wanted):
        subtags = wanted_tag.split("-")
        tags += ["-".join(subtags[:length]) for length in range(len(subtags), 0, -1)]
        tags += [tag for tag in commonest if base_language(tag) == subtags[0]]
        tags.append("")
    return list(dict.fromkeys(tags + commonest))


def marc_code(tag: str) -> str:
    """Return the code for a tag's language in 040 $b, or "" if it is not known."""
    language = base_language(tag)
    if is_undetermined(tag):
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
