"""Find the reciprocal of a relationship label, and the label for a `$4` code.

A reciprocal comes from the tables in `relationship_tables`, or else from the rules here.
"""

import re
from functools import lru_cache

from xrefgen.tracing import relationship_tables
from xrefgen.tracing.relationship_tables import COMPLEMENTS, LEVELS

LabelPair = tuple[str, str]  # a label, and its reciprocal

_LABEL_BY_CODE = {
    code: label
    for label, codes in relationship_tables.CODES_BY_LABEL.items()
    for code in codes.split()
}
_URI_OR_RDA_CODE = re.compile(r"(?i)https?://\S+|(?:rda[a-z]+:)?P\d{5}")
_LABEL_WITH_LEVEL = re.compile(rf"(?i)(?P<label>.*?) ?\((?P<level>{'|'.join(LEVELS)})\)")

_AGENT = "(?:corporate body|collective agent|agent|person|family)"
_RESOURCE = "(?:work|expression|manifestation|item|resource)"
# Words that say what is at either end, and do not change the relation: "founder of corporate body".
_ENTITY_WORDS = [
    re.compile(rf" {_AGENT} of (?:{_AGENT}|{_RESOURCE})(?=(?: of)?$)"),
    re.compile(rf" of {_AGENT}(?=(?: of)?$)"),
    re.compile(rf"^{_AGENT} (?=member)"),
    re.compile(rf" {_RESOURCE} of {_AGENT}$"),
    re.compile(rf" (?:{_AGENT}|{_RESOURCE})(?=(?: of)?$)"),
]

# What tells the name of a role, such as "Costume designer", from another phrase.
_AGENT_NOUN = re.compile(r"[a-z-]{2,}(?:er|or|ist|ant|ent|ee|eur|ian)")
_ROLE_WORDS = set(relationship_tables.ROLE_WORDS.split())
_NOT_ROLE_WORDS = set(relationship_tables.NOT_ROLE_WORDS.split())
_PHRASE_WORDS = set(relationship_tables.PHRASE_WORDS.split())
_ROLE_WITH_NOUN_FIRST = re.compile(
    r"(?:arranger|director|editor) of .+|participant in treaty|contributor .*to .+"
)

_MEDIA = (
    "motion picture|television program|radio program|video game|video"
    "|opera|oratorio|musical theatre"
)
_SCREENPLAYS = "(?:motion picture |television |video )?screenplay|radio script|libretto"
# The pattern of a label, and the template of its reciprocal. They are tried in this order.
_RECIPROCAL_PATTERNS = [
    (re.compile(pattern), reciprocal)
    for pattern, reciprocal in (
        (rf"adapted as ({_SCREENPLAYS})", r"\1 based on"),
        (rf"({_SCREENPLAYS}) based on", r"adapted as \1"),
        (rf"adapted as ({_MEDIA})", r"\1 adaptation of"),
        (rf"({_MEDIA}) adaptation of", r"adapted as \1"),
        (rf"({_MEDIA}) (music|screenplay)", r"\2 for \1"),
        (rf"(music|screenplay) for ({_MEDIA})", r"\2 \1"),
        (rf"related (?:{_AGENT}|{_RESOURCE}) of ({_AGENT}|{_RESOURCE})", r"related \1"),
        (r"(transformation(?: by [a-z ]+)?|(?:sequential|serialized|static) version)", r"\1"),
        (r"(transformation|[a-z]+ version) of", r"\1"),
        *((rf"({name})", rf"\1 {preposition}") for name, preposition in COMPLEMENTS.items()),
        *((rf"({name}) {preposition}", r"\1") for name, preposition in COMPLEMENTS.items()),
    )
]


def split_level(label: str) -> tuple[str, str]:
    """Split a label such as "Based on (work)" into its text and its level, which may be empty."""
    match = _LABEL_WITH_LEVEL.fullmatch(label)
    if not match:
        return label, ""
    return match["label"], match["level"].lower()


def without_colon(text: str) -> str:
    return text.rstrip(":： \u202f")


def is_code(text: str) -> bool:
    """Return whether the text of an `$i` is a URI or an RDA property's number, and not words."""
    return bool(_URI_OR_RDA_CODE.fullmatch(text))


def label_for_code(code: str) -> str | None:
    """Return the label for a relationship code, or for a URI that ends with one, if it is known."""
    last_segment = re.split("[/#:]", code.rstrip("/. "))[-1]
    return _LABEL_BY_CODE.get(last_segment.lower())


@lru_cache(maxsize=4096)
def label_and_reciprocal(
    label: str, local_pairs: tuple[LabelPair, ...], is_english: bool
) -> LabelPair:
    """Return a label as the tables spell it, and its reciprocal if one is known.

    `local_pairs` are the library's own, from the settings. Other languages have words with the
    same endings as English, so the rule for roles is applied only if the label `is_english`.
    """
    table = _pairs_by_label(local_pairs)
    if label.casefold() in table:
        text = label
        level = ""
    else:
        text, level = split_level(label)
    if text.casefold() in table:
        text, reciprocal = table[text.casefold()]
    else:
        reciprocal = _reciprocal_by_rule(text.casefold(), table, is_english)
    if not reciprocal:
        return label, ""
    suffix = f" ({level})" if level else ""
    return text + suffix, reciprocal + suffix


@lru_cache(maxsize=16)
def _pairs_by_label(local_pairs: tuple[LabelPair, ...]) -> dict[str, LabelPair]:
    """Merge all the tables, by label in lower case. A later table overrides an earlier one."""
    rows = [
        *relationship_tables.OTHER_WORDINGS.items(),
        *relationship_tables.ONE_WAY_LABELS.items(),
    ]
    for pairs in (
        relationship_tables.RARER_PAIRS,
        relationship_tables.RECIPROCAL_PAIRS,
        local_pairs,
    ):
        rows += [(reciprocal, label) for label, reciprocal in pairs if reciprocal]
        rows += pairs
    return {label.casefold(): (label, reciprocal) for label, reciprocal in rows}


def _reciprocal_by_rule(label: str, table: dict[str, LabelPair], is_english: bool) -> str:
    """Work out the reciprocal of a lower-case label that the table lacks, or return nothing."""
    shortened = label
    for pattern in _ENTITY_WORDS:
        shortened = pattern.sub("", shortened)
    if shortened in table and not label.startswith("related"):
        _, reciprocal = table[shortened]
        return reciprocal
    for pattern, template in _RECIPROCAL_PATTERNS:
        if match := pattern.fullmatch(label) or pattern.fullmatch(shortened):
            return match.expand(template).capitalize()
    if is_english:
        return _reciprocal_of_role(shortened) or _reciprocal_of_role(label)
    return ""


def _reciprocal_of_role(label: str) -> str:
    """Add "of" to the name of a role, or take it off. Return nothing for any other label.

    "Teacher of" is the other end of "Teacher", whatever the usual word for that end is.
    """
    role = label.removesuffix(" of")
    if not _is_role(role) and role != "dubbed version":
        return ""
    reciprocal = role if label.endswith(" of") else f"{role} of"
    return reciprocal.capitalize().replace("Dj", "DJ")


def _is_role(text: str) -> bool:
    """Return whether the text names what someone is to something, as "Born in" does not."""
    if _ROLE_WITH_NOUN_FIRST.fullmatch(text):
        return True
    words = text.split()
    if not 0 < len(words) <= 3 or not text.replace(" ", "").replace("-", "").isalpha():
        return False
    last_word = words[-1]
    is_noun = last_word in _ROLE_WORDS or bool(_AGENT_NOUN.fullmatch(last_word))
    return is_noun and last_word not in _NOT_ROLE_WORDS and _PHRASE_WORDS.isdisjoint(words)
