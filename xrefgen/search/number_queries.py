"""Compare a query with a record's identifiers and class numbers.

`templates/site/finder.js` repeats these rules for the static site, and must agree with them.
"""

import re
from collections.abc import Iterable

from xrefgen.tracing.models import Identifier

# A stop that is not a decimal point: "PR 9999 .H37" is "PR9999.H37".
_IGNORED_STOP = re.compile(r"(?<![0-9])\.|\.(?![0-9])")
_RANGE_DASH = re.compile("(?<!-)-(?!-)")  # two hyphens follow the number of a Dewey table
_EXPLANATORY_TERM = " ("


def may_be_a_number(text: str) -> bool:
    """Say whether a query has a digit or is one word, as every number does."""
    return " " not in text or any(map(str.isdigit, text))


def is_among(identifier: Identifier, wanted: Iterable[Identifier]) -> bool:
    """Say whether an identifier is one of these. Either side may leave its organisation out."""
    number, organisation = identifier
    return any(
        number == wanted_number and (organisation == asked or "" in (organisation, asked))
        for wanted_number, asked in wanted
    )


def class_number_form(text: str) -> str:
    """Return the form in which class numbers are compared, without spaces."""
    return _IGNORED_STOP.sub("", "".join(text.lower().split()))


def class_number_forms(class_numbers: Iterable[str]) -> set[str]:
    """Return the forms that find a record's class numbers. A range is also found by its start."""
    forms = set()
    for class_number in class_numbers:
        form = class_number_form(class_number.partition(_EXPLANATORY_TERM)[0])
        forms |= {form, _RANGE_DASH.split(form)[0]}
    return forms - {""}
