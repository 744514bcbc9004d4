"""The terms of the thesaurus layout, and the lines of the hierarchy."""

from collections.abc import Iterator
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Wording
from xrefgen.report import Report
from xrefgen.store.index_types import Entry
from xrefgen.store.read import hierarchy
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.codes import vocabulary_name
from xrefgen.tracing.models import SUBDIVISION, plain_text
from xrefgen.tracing.public_notes import TAGS_AFTER_REFERENCES, TAGS_BEFORE_REFERENCES
from xrefgen.views.entries import (
    Presenter,
    SectionEntries,
    anchor,
    disambiguation_suffix,
    disambiguation_text,
    is_variant,
)
from xrefgen.views.references import Group
from xrefgen.views.relation_groups import equivalent_groups, group_references

_MAX_INDENT = 12  # deeper levels are given as a number, or a deep tree would be all margin


class TermView(NamedTuple):
    """An entry of the thesaurus. A dash stands for each part that repeats the heading above."""

    heading: str  # in full
    dashes: int  # how many of its parts are those of the heading above
    term: str  # the part that is printed
    established: bool = False
    variant: bool = True
    may_subdivide: bool = False  # geographically
    scope_notes: tuple[str, ...] = ()
    groups: tuple[Group, ...] = ()
    example_notes: tuple[str, ...] = ()
    anchor: str = ""
    letter: str = ""  # set where a new letter begins
    classes: tuple[str, ...] = ()  # class numbers


class NodeView(NamedTuple):
    """One line of the hierarchy. A term with several broader terms has a line under each."""

    heading: str
    level: int
    indent: int
    established: bool
    has_narrower: bool  # directly under it
    remark: str  # why its narrower terms are not under it
    anchor: str  # at the first place where it stands
    link: str  # to that place, from a later one
    letter: str  # set on the first top term under a letter
    top: str  # the top term that it stands under


def term_views(presenter: Presenter, section: SectionEntries) -> list[TermView]:
    views = []
    previous_parts = []
    previous_vocabulary = ""
    if section.previous_key:
        previous_parts = keys.text_of(section.previous_key).split(SUBDIVISION)
        previous_vocabulary = _vocabulary_name(section.previous_key)
    for entry in section.entries:
        letter = section.letters.get(entry.key, "")
        parts = keys.text_of(entry.key).split(SUBDIVISION)
        vocabulary = _vocabulary_name(entry.key)
        # A dash must not put a subdivision under the same words in another vocabulary.
        suffix = ""
        if (
            parts[0] in previous_parts[:1]
            and previous_vocabulary not in ("", vocabulary)
            and vocabulary
        ):
            previous_parts = []
            suffix = f" [{vocabulary}]"
        # A dash needs its heading above it, even one that has no entry of its own.
        for length in range(1, len(parts)):
            leading_parts = parts[:length]
            if leading_parts != previous_parts[:length]:
                views.append(
                    TermView(
                        heading=presenter.wording.subdivision.join(leading_parts),
                        dashes=length - 1,
                        term=leading_parts[-1] + suffix,
                        variant=is_variant(entry),
                        letter=letter,
                    )
                )
                letter = suffix = ""
        views.append(_term_view(entry, parts, letter, presenter))
        if vocabulary or parts[:1] != previous_parts[:1]:
            previous_vocabulary = vocabulary
        previous_parts = parts
    return views


def node_views(store: Store, wording: Wording, report: Report) -> Iterator[NodeView]:
    presenter = Presenter(wording)
    letters_begun: set[str] = set()
    top_term = ""
    path: list[str] = []
    for node in hierarchy.walk(store, report):
        del path[node.level :]
        # Its place here may already say what tells it apart.
        steps = disambiguation_text(node.key, wording).split(keys.PATH_SEPARATOR)
        is_plain = path[-len(steps) :] == steps
        heading = presenter.text(node.key) if is_plain else presenter.label(node.key)
        path.append(plain_text(keys.text_of(node.key)))
        new_letter = ""
        if node.level == 0:
            top_term = heading
            if store.letter(node.key) not in letters_begun:
                new_letter = store.letter(node.key)
                letters_begun.add(new_letter)
        yield NodeView(
            heading=heading,
            level=node.level,
            indent=min(node.level, _MAX_INDENT),
            established=keys.is_established(node.key),
            has_narrower=node.has_narrower,
            remark=wording(f"text.{node.cut_reason}") if node.cut_reason else "",
            anchor=anchor(node.key) if node.is_first else "",
            link="" if node.is_first else "#" + anchor(node.key),
            letter=new_letter,
            top=top_term,
        )


def top_term_letters(store: Store) -> list[str]:
    return list(dict.fromkeys(store.letter(key) for key in hierarchy.top_terms(store)))


def _vocabulary_name(key: Key) -> str:
    return vocabulary_name(keys.vocabulary_of(key))


def _term_view(entry: Entry, parts: list[str], letter: str, presenter: Presenter) -> TermView:
    records = entry.records
    groups = group_references(entry.references, presenter, symbols=True)
    groups += equivalent_groups(entry, presenter, symbols=True)
    return TermView(
        heading=presenter.wording.subdivision.join(parts),
        dashes=len(parts) - 1,
        term=parts[-1] + disambiguation_suffix(entry.key, presenter.wording),
        established=keys.is_established(entry.key),
        variant=is_variant(entry),
        may_subdivide=any(record.details.may_subdivide for record in records),
        scope_notes=presenter.public_notes(records, TAGS_BEFORE_REFERENCES),
        groups=tuple(groups),
        example_notes=presenter.public_notes(records, TAGS_AFTER_REFERENCES),
        anchor="" if presenter.links is None else anchor(entry.key),
        letter=letter,
        classes=presenter.display_texts(
            number for record in records for number in record.details.class_numbers
        ),
    )
