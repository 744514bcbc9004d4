"""Write Python values as Typst literals.

All that a print template outputs passes through here, so record text reaches Typst as data and
never as markup.
"""

import re
from typing import Any

from jinja2 import Undefined
from markupsafe import Markup

# Romanisation's two half marks are in few fonts. The one that spans both letters is in many.
_HALF_MARKS = str.maketrans({"\ufe20": "\u0361", "\ufe21": "", "\ufe22": "\u0360", "\ufe23": ""})
_NEEDS_ESCAPE = re.compile(r'["\\\x00-\x1f\x85\u2028\u2029]')


def typst_literal(value: Any) -> Markup:
    """Return a value in Typst's syntax. `Markup`, which a template has made, is left as it is."""
    return value if isinstance(value, Markup) else Markup(_serialise(value))


def _serialise(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, list | tuple) and not isinstance(value, Undefined):
        return "(" + "".join(_serialise(item) + "," for item in value) + ")"
    text = str(value).translate(_HALF_MARKS)
    return '"' + _NEEDS_ESCAPE.sub(_escape, text) + '"'


def _escape(match: re.Match[str]) -> str:
    return f"\\u{{{ord(match.group()):x}}}"
