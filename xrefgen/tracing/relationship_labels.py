"""The way back from a relationship label, and the label for a `$4` code."""

import re
from functools import lru_cache

from xrefgen.tracing import relationship_tables
from xrefgen.tracing.relationship_tables import COMPLEMENTS, LEVELS

Pairs = tuple[tuple[str, str], ...]

_LABEL_BY_CODE = {
    code: label for label, codes in relationship_tables.CODES.items() for code in codes.split()
}
_CODE = re.compile(r"(?i)https?://\S+|(?:rda[a-z]+:)?P\d{5}")
_LEVEL = re.compile(rf"(?i)(.*?) ?\(({'|'.join(LEVELS)})\)")
_AGENT = "(?:corporate body|collective agent|agent|person|family)"
_RESOURCE = "(?:work|expression|manifestation|item|resource)"
# Words that say what is at either end, and do not change the relation: "founder of corporate body".
_ENTITY_WORDS = [
    re.compile(pattern)
    for pattern in (
        rf" {_AGENT} of (?:{_AGENT}|{_RESOURCE})(?=(?: of)?$)",
        rf" of {_AGENT}(?=(?: of)?$)",
        rf"^{_AGENT} (?=member)",
        rf" {_RESOURCE} of {_AGENT}$",
        rf" (?:{_AGENT}|{_RESOURCE})(?=(?: of)?$)",
    )
]
_DOER = re.compile(r"[a-z-]{2,}(?:er|or|ist|ant|ent|ee|eur|ian)")
_ROLE_WORDS, _NO_ROLE = (
    set(relationship_tables.ROLE_WORDS.split()),
    set(relationship_tables.NO_ROLE.split()),
)
# Roles whose noun comes first.
_QUALIFIED_ROLE = re.compile(
    r"(?:arranger|director|editor) of .+|participant in treaty|contributor .*to .+"
)
_SMALL_WORDS = {
    "a",
    "an",
    "as",
    "at",
    "by",
    "for",
    "from",
    "in",
    "is",
    "of",
    "on",
    "or",
    "see",
    "the",
    "to",
    "with",
}
_MEDIA = "motion picture|television program|radio program|video game|video"
_MEDIA += "|opera|oratorio|musical theatre"
_SCRIPTS = "(?:motion picture |television |video )?screenplay|radio script|libretto"
# A pattern, and its reciprocal.
_PATTERNS = [
    (re.compile(pattern), back)
    for pattern, back in (
        (rf"adapted as ({_SCRIPTS})", r"\1 based on"),
        (rf"({_SCRIPTS}) based on", r"adapted as \1"),
        (rf"adapted as ({_MEDIA})", r"\1 adaptation of"),
        (rf"({_MEDIA}) adaptation of", r"adapted as \1"),
        (rf"({_MEDIA}) (music|screenplay)", r"\2 for \1"),
        (rf"(music|screenplay) for ({_MEDIA})", r"\2 \1"),
        (rf"related (?:{_AGENT}|{_RESOURCE}) of ({_AGENT}|{_RESOURCE})", r"related \1"),
        (r"(transformation(?: by [a-z ]+)?|(?:sequential|serialized|static) version)", r"\1"),
        (r"(transformation|[a-z]+ version) of", r"\1"),
        *((rf"({name})", rf"\1 {word}") for name, word in COMPLEMENTS.items()),
        *((rf"({name}) {word}", r"\1") for name, word in COMPLEMENTS.items()),
    )
]


def split_level(label: str) -> tuple[str, str]:
    found = _LEVEL.fullmatch(label)
    return (found[1], found[2].lower()) if found else (label, "")


def without_colon(text: str) -> str:
    return text.rstrip(":： \u202f")


def is_code(text: str) -> bool:
    return bool(_CODE.fullmatch(text))


def for_code(code: str) -> str | None:
    return _LABEL_BY_CODE.get(re.split("[/#:]", code.rstrip("/. "))[-1].lower())


@lru_cache(maxsize=16)
def _table(local: Pairs) -> dict[str, tuple[str, str]]:
    rows = [*relationship_tables.OTHER_WORDINGS.items(), *relationship_tables.ONE_WAY.items()]
    for pairs in (relationship_tables.RARER_PAIRS, relationship_tables.PAIRS, local):
        rows += [(back, label) for label, back in pairs if back]
        rows += [(label, back) for label, back in pairs]
    return {label.casefold(): (label, back) for label, back in rows}


@lru_cache(maxsize=4096)
def look_up(label: str, local: Pairs, is_english: bool) -> tuple[str, str]:
    """A label as the tables spell it, and its reciprocal if one is known.

    Other languages have words with the same endings, so the rule for roles is for English alone.
    """
    table = _table(local)
    base, level = (label, "") if label.casefold() in table else split_level(label)
    spelled, back = table.get(base.casefold()) or (
        base,
        _by_rule(base.casefold(), table, is_english),
    )
    suffix = f" ({level})" if level else ""
    return (spelled + suffix, back + suffix) if back else (label, "")


def _by_rule(label: str, table: dict[str, tuple[str, str]], is_english: bool) -> str:
    bare = label
    for pattern in _ENTITY_WORDS:
        bare = pattern.sub("", bare)
    if bare in table and not label.startswith("related"):
        return table[bare][1]
    for pattern, back in _PATTERNS:
        if found := pattern.fullmatch(label) or pattern.fullmatch(bare):
            return found.expand(back).capitalize()
    # "Teacher of" is the other end of "Teacher", whatever the usual word for that end is.
    for each in (bare, label) if is_english else ():
        role = each.removesuffix(" of")
        if _is_role(role) or role == "dubbed version":
            return (role if role != each else f"{role} of").capitalize().replace("Dj", "DJ")
    return ""


def _is_role(text: str) -> bool:
    """Only the name of what someone is to something: never a phrase such as "Born in"."""
    words = text.split()
    if _QUALIFIED_ROLE.fullmatch(text):
        return True
    if not 0 < len(words) <= 3 or not text.replace(" ", "").replace("-", "").isalpha():
        return False
    is_noun = words[-1] in _ROLE_WORDS or bool(_DOER.fullmatch(words[-1]))
    return is_noun and _SMALL_WORDS.isdisjoint(words) and words[-1] not in _NO_ROLE
