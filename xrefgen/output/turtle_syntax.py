"""Write RDF terms and statements in Turtle syntax."""

import re
from urllib.parse import quote

Properties = dict[str, list[str]]  # each predicate's objects, all already in Turtle syntax

_NEEDS_ESCAPE = re.compile(r'["\\\x00-\x1f]')


def literal(text: str, language: str = "") -> str:
    """Return a quoted string, with a language tag if one is given."""
    escaped = _NEEDS_ESCAPE.sub(_escape, text)
    return f'"{escaped}"@{language}' if language else f'"{escaped}"'


def iri(address: str) -> str:
    """Return an address in angle brackets, with any unsafe character percent-encoded."""
    return "<" + quote(address, safe="%/:?#[]@!$&'()*+,;=~") + ">"


def triple(subject: str, predicate: str, value: str) -> str:
    """Return a statement that stands alone."""
    return f"{subject} {predicate} {value} .\n\n"


def describe(subject: str, properties: Properties) -> str:
    """Return the statements about one subject, leaving out a property that has no values."""
    lines = [
        f"{name} " + ",\n        ".join(values) for name, values in properties.items() if values
    ]
    return f"{subject} " + " ;\n    ".join(lines) + " .\n\n"


def _escape(match: re.Match[str]) -> str:
    character = match.group()
    if character < " ":
        return f"\\u{ord(character):04X}"
    return "\\" + character
