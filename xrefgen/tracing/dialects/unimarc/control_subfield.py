"""The codes of UNIMARC's `$5`, the control subfield that describes a tracing."""

SUPPRESSED = "0"  # in position 1
SAME_AS_MARC21 = {  # in position 0, as in $w/0
    "a": "an earlier name",
    "b": "a later name",
    "d": "an acronym",
    "g": "a broader term",
    "h": "a narrower term",
}
# By position: the label that each other code amounts to.
LABELS_BY_POSITION = {
    0: {
        "c": "Official name",
        "e": "Pseudonym",
        "f": "Real name",
        "i": "Name in religion",
        "j": "Married name",
        "k": "Name before marriage",
        "l": "Shared pseudonym",
        "m": "Secular name",
        "n": "Form under other rules",
    },
    3: {
        "c": "Descendants",
        "d": "Progenitor",
        "e": "Spouse",
        "g": "Parent",
        "h": "Child",
        "j": "Sibling",
        "k": "Member of",
        "l": "Member",
        "m": "Founder of",
        "n": "Founder",
        "p": "Hierarchical subordinate",
        "q": "Hierarchical superior",
        "s": "Owner of",
        "t": "Owner",
    },
}
# The name of each position.
POSITIONS = (
    "relationship",
    "suppression",
    "relation between works",
    "relation between agents",
    "relation of an agent to a work",
)
_NOT_APPLICABLE = "x|# "
# By position: the codes that are defined, and make only a plain reference here.
_PLAIN_CODES = {0: "orstuz", 2: "abcdefghklmnz", 3: "z", 4: "abcz"}


def meaning(position: int, code: str) -> str | None:
    """Say in words what a code means at this position. Return None if it is not defined."""
    if code in _NOT_APPLICABLE:
        return "not applicable"
    if position == 0 and code in SAME_AS_MARC21:
        return f"the tracing is {SAME_AS_MARC21[code]}"
    if position == 1 and code == SUPPRESSED:
        return "not displayed, because a 305 or 310 takes its place"
    if label := LABELS_BY_POSITION.get(position, {}).get(code):
        return f'the tracing is labelled "{label}"'
    if code in _PLAIN_CODES.get(position, ""):
        return "another relation, shown as a plain reference"
    return None
