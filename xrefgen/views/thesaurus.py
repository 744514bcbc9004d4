"""Entries as the printed Library of Congress Subject Headings has them."""

from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.tracing.models import SUBDIVISION
from xrefgen.views.entries import Passage, Presenter, anchor, is_variant
from xrefgen.views.reference_groups import equivalent_groups, groups
from xrefgen.views.references import Group


class TermView(NamedTuple):
    heading: str  # in full
    dashes: int  # how many of its parts are those of the heading above
    term: str  # the part that is printed
    established: bool = False
    variant: bool = True
    may_subdivide: bool = False
    scope_notes: tuple[str, ...] = ()
    groups: tuple[Group, ...] = ()
    example_notes: tuple[str, ...] = ()
    anchor: str = ""
    letter: str = ""
    classes: tuple[str, ...] = ()


def terms(presenter: Presenter, passage: Passage) -> list[TermView]:
    made = []
    separator = presenter.wording.subdivision
    above = keys.text_of(passage.before).split(SUBDIVISION) if passage.before else []
    for entry in passage.entries:
        letter = passage.letters.get(entry.key, "")
        parts = keys.text_of(entry.key).split(SUBDIVISION)
        variant, details = is_variant(entry), [record.details for record in entry.records]
        # A dash needs its heading above it, even one that has no entry of its own.
        for dashes, part in enumerate(parts[:-1]):
            if parts[: dashes + 1] != above[: dashes + 1]:
                heading = separator.join(parts[: dashes + 1])
                made.append(TermView(heading, dashes, part, variant=variant, letter=letter))
                letter = ""
        term = TermView(
            separator.join(parts),
            len(parts) - 1,
            parts[-1],
            keys.is_established(entry.key),
            variant,
            any(each.may_subdivide for each in details),
            presenter.prose(note for each in details for note in each.scope_notes),
            (*groups(entry, presenter, symbols=True), *equivalent_groups(entry, presenter, True)),
            presenter.prose(note for each in details for note in each.example_notes),
            "" if presenter.links is None else anchor(entry.key),
            letter,
            presenter.prose(number for each in details for number in each.classes),
        )
        made.append(term)
        above = parts
    return made
