"""References that lead to nothing."""

import re
from collections.abc import Iterator
from functools import lru_cache

from xrefgen.checks.messages import ERROR, WARNING, quoted, record_name
from xrefgen.filing import keys
from xrefgen.settings import Settings
from xrefgen.store.read.check_queries import CheckQueries, Fault, TargetCounts, Tracing
from xrefgen.tracing.models import SUBDIVISION, TEXT

CODES = ("blind-reference", "deleted-target", "missing-note")

# A file is taken for part of a larger one when this many of the headings it needs are missing.
PARTIAL_COUNT, PARTIAL_SHARE = 5, 0.25

_PATTERN = re.compile(
    r"(?i)subdivision|beginning with|of the type|e\.g\.|headings|vedettes|p\. ?ex"
)


def in_store(store: CheckQueries, settings: Settings) -> Iterator[Fault]:
    unlisted, first = 0, (0, "", "")
    partial = _is_partial(store.needs(PARTIAL_SHARE)) and not settings.whole_file
    for found in store.missing_targets():
        n, tag, name = found.n, found.tag, f"{found.tag} {quoted(found.key)}"
        if found.other_id is not None:
            message = (
                f"{name} has been deleted ({record_name(found.other_id)})."
                " Use its replacement, or remove it."
            )
            yield Fault("deleted-target", ERROR, tag, message, n)
        elif tag in ("260", "360", "305", "310") and _is_pattern(store, found):
            continue
        elif partial:
            unlisted, first = unlisted + 1, first if unlisted else (n, tag, name)
        else:
            message = f"{name} is not an established heading. Establish it, or mend the {tag}."
            yield Fault("blind-reference", ERROR, tag, message, n)
    if unlisted:
        n, tag, name = first
        more = f"{unlisted - 1:,} other reference{'s' * (unlisted > 2)}"
        others = f", nor are the headings of {more}" * (unlisted > 1)
        message = (
            f"{name} is not established here{others}. This looks like part of a larger file:"
            " check it together with the rest, or give --whole-file to list them all."
        )
        yield Fault("blind-reference", WARNING, tag, message, n)
    for found in store.without_664():
        n, tag, key = found.n, found.tag, found.key
        message = (
            f'{tag} has $w/3 "b" but no record for {quoted(key)} has a 664, so this reference is'
            " never shown. Add the reference record, or remove the code."
        )
        yield Fault("missing-note", WARNING if partial else ERROR, tag, message, n)


def _is_partial(needs: TargetCounts) -> bool:
    records, needed, missing = needs
    is_sample = records == 1 or (records >= PARTIAL_COUNT and missing == needed)
    return is_sample or missing >= max(PARTIAL_COUNT, needed * PARTIAL_SHARE)


def _is_pattern(store: CheckQueries, found: Tracing) -> bool:
    """Whether a general reference only gives an example, which need have no record."""
    text = keys.text_of(found.key)
    return "[" in text or SUBDIVISION in text or _gives_examples(store, found.n, found.field)


@lru_cache(maxsize=1)
def _gives_examples(store: CheckQueries, n: int, field: int) -> bool:
    return any(role == TEXT and _PATTERN.search(text) for role, text in store.note(n, field).parts)
