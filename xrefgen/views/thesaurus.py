"""The terms of the thesaurus layout, as the printed LCSH has them or as ISO 25964 does.

The index of a collection has subdivisions after dashes too, and so is made of the same terms.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.store.index_types import Entry
from xrefgen.store.read.hierarchy import TopTerms
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.codes import vocabulary_name
from xrefgen.tracing.models import HEADING, NOTE, SUBDIVISION, TEXT
from xrefgen.tracing.public_notes import TAGS_AFTER_REFERENCES, TAGS_BEFORE_REFERENCES
from xrefgen.views.entries import (
    Presenter,
    SectionEntries,
    anchor,
    disambiguation_suffix,
    is_variant,
    with_language_mark,
)
from xrefgen.views.references import Group, ReferenceView, Span
from xrefgen.views.relation_groups import (
    NAMED,
    TRANSLATION,
    equivalent_groups,
    group_references,
    tagged_group,
)
from xrefgen.views.title_lists import TitleGroup, title_groups
from xrefgen.views.tree_lines import tree_anchor

ISO_NOTE_TAGS = ("677", "680", "681", "688")  # the notes that have a symbol
ISO_ORDER = (
    *("notation", TRANSLATION, "note_680", NOTE, "use", "used_for"),
    *("top", "broader", "narrower", "related", NAMED, "general"),
    *("equivalent", "broad_match", "narrow_match", "related_match"),
    *("note_677", "note_688", "note_681"),
)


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
    node_label: bool = False
    lang: str = ""  # if it is untranslated
    # In the index of a collection:
    references: Sequence[ReferenceView] = ()  # in words, in place of `groups`
    titles: Sequence[TitleGroup] = ()


def term_views(
    store: Store, presenter: Presenter, section: SectionEntries, in_words: bool = False
) -> list[TermView]:
    """With `in_words`, a term has only its references, as the references layout has them."""
    top_terms = _top_terms(store, presenter, section)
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
        view = _bare_term(store, entry, parts, letter, presenter)
        if in_words:
            views.append(view._replace(references=presenter.references(entry.references)))
        else:
            views.append(_with_groups(view, entry, top_terms.get(entry.key, []), presenter))
        if vocabulary or parts[:1] != previous_parts[:1]:
            previous_vocabulary = vocabulary
        previous_parts = parts
    return views


def _vocabulary_name(key: Key) -> str:
    return vocabulary_name(keys.vocabulary_of(key))


def _bare_term(
    store: Store, entry: Entry, parts: list[str], letter: str, presenter: Presenter
) -> TermView:
    wording = presenter.wording
    return TermView(
        heading=wording.subdivision.join(parts),
        dashes=len(parts) - 1,
        term=parts[-1] + disambiguation_suffix(entry.key, wording),
        established=keys.is_established(entry.key),
        variant=is_variant(entry),
        anchor="" if presenter.links is None else anchor(entry.key),
        letter=letter,
        node_label=keys.is_node_label(entry.key),
        lang=keys.untranslated_language(entry.key),
        titles=title_groups(entry, store.titles(entry), wording) if wording.settings.titles else (),
    )


def _with_groups(
    term: TermView, entry: Entry, top_terms: list[Span], presenter: Presenter
) -> TermView:
    records = entry.records
    groups = group_references(entry.references, presenter, symbols=True)
    groups += equivalent_groups(entry.equivalents, presenter, symbols=True)
    classes = presenter.display_texts(
        number for record in records for number in record.details.class_numbers
    )
    tagged_notes: set[str] = set()
    if presenter.wording.settings.phrases == "iso":
        groups += _iso_groups(entry, classes, top_terms, presenter)
        groups.sort(key=lambda group: (ISO_ORDER.index(group.name), group.label))
        classes = ()
        tagged_notes = set(ISO_NOTE_TAGS)
    return term._replace(
        may_subdivide=any(record.details.may_subdivide for record in records),
        scope_notes=presenter.public_notes(records, TAGS_BEFORE_REFERENCES - tagged_notes),
        groups=tuple(groups),
        example_notes=presenter.public_notes(records, TAGS_AFTER_REFERENCES - tagged_notes),
        classes=classes,
    )


def _top_terms(
    store: Store, presenter: Presenter, section: SectionEntries
) -> dict[Key, list[Span]]:
    """Return each entry's top terms, if they are shown. In a book, each leads to its tree."""
    if presenter.wording.settings.phrases != "iso":
        return {}
    finder = TopTerms(store.whole)
    above = {entry.key: finder.above(entry.key) for entry in section.entries}
    links = {}
    if presenter.links is not None:
        for key in store.keys_with_entries(chain.from_iterable(above.values())):
            links[key] = _link_to_tree("hierarchy", key, presenter) or "#" + anchor(key)
    linked = Presenter(presenter.wording, links)
    return {key: linked.headings(top_terms) for key, top_terms in above.items()}


def _link_to_tree(layout: str, key: Key, presenter: Presenter) -> str:
    settings = presenter.wording.settings
    is_in_book = presenter.links is not None and layout in settings.layout
    return "#" + tree_anchor(layout, key, settings) if is_in_book else ""


def _iso_groups(
    entry: Entry, notations: tuple[str, ...], top_terms: list[Span], presenter: Presenter
) -> list[Group]:
    """Return what ISO 25964 tags besides references."""
    wording = presenter.wording
    link = _link_to_tree("systematic", entry.key, presenter)
    items_by_name = {
        "notation": [[Span(HEADING, notation, link)] for notation in notations],
        "top": [[top_term] for top_term in top_terms],
    }
    for note in dict.fromkeys(note for record in entry.records for note in record.details.notes):
        if note.tag in ISO_NOTE_TAGS:
            text = with_language_mark(wording.with_separators(note.text), note.language)
            span = Span(TEXT, text, lang=note.language)
            items_by_name.setdefault(f"note_{note.tag}", []).append([span])
    return [tagged_group(name, items, wording) for name, items in items_by_name.items() if items]
