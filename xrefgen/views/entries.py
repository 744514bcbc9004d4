"""An index's entries in words: each heading with what tells it apart, and its references."""

from collections.abc import Container, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.filing_order import is_work
from xrefgen.filing.keys import Key
from xrefgen.language.display_constants import TYPED_DASH
from xrefgen.language.wording import PhrasePattern, Wording
from xrefgen.store.index_types import VARIANT, Entry, IndexedReference, RecordSummary, Section
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.facts import described_fact
from xrefgen.tracing.models import (
    HEADING,
    NO_DETAILS,
    NOTE,
    SEE,
    SEE_ALSO,
    SUBDIVISION,
    TEXT,
    ReferenceDetails,
)
from xrefgen.tracing.public_notes import PUBLIC_NOTES
from xrefgen.views.references import (
    EntryView,
    ReferenceView,
    Span,
    has_text,
    make_reference_view,
    note_spans,
)

Links = Mapping[Key, str]  # the addresses of the headings that have one

_TYPE_ORDER = (SEE, VARIANT, SEE_ALSO, NOTE)
_RELATION_ORDER = (
    "instruction",
    "earlier",
    "later",
    "later_form",
    "full_form",
    "parent_body",
    "subordinate_body",
    "labelled",
    "musical_composition",
    "local",
    "broader",
    "",  # no stated relation
    "narrower",
)


class SectionEntries(NamedTuple):
    """The entries of one section of the index, with all that their views need from the store."""

    entries: list[Entry]
    previous_key: Key  # of the entry above the first
    letters: dict[Key, str]  # the entries that are the first under a letter
    links: Links | None  # within the document, if its medium has links


class _MergedReference(NamedTuple):
    """The references that are displayed as one: one to stand for them, and the targets of all."""

    reference: IndexedReference
    pattern: PhrasePattern
    is_complex: bool
    targets: list[Key]  # of simple references, which are filed
    recorded_targets: list[Key]  # of complex ones, which keep their order


class Presenter:
    def __init__(
        self,
        wording: Wording,
        links: Links | None = None,
        root: str = "",
        disambiguates: bool = True,
    ) -> None:
        """Take `links` as None for a medium that has none. Each link is prefixed with `root`."""
        self.wording = wording
        self.links = links
        self.root = root
        self._disambiguates = disambiguates

    def without_links(self, unwanted: set[Key]) -> "Presenter":
        if not self.links or not any(key in self.links for key in unwanted):
            return self
        links = {key: link for key, link in self.links.items() if key not in unwanted}
        return Presenter(self.wording, links, self.root, self._disambiguates)

    def text(self, key: Key) -> str:
        return keys.text_of(key).replace(SUBDIVISION, self.wording.subdivision)

    def label(self, key: Key) -> str:
        """Return a heading's text, followed by what tells it from others that read the same."""
        return self.text(key) + disambiguation_suffix(key, self.wording)

    def link(self, key: Key) -> str:
        if self.links and key in self.links:
            return self.root + self.links[key]
        return ""

    def heading(self, key: Key) -> Span:
        text = self.label(key) if self._disambiguates else self.text(key)
        return Span(HEADING, text, link=self.link(key), lang=keys.untranslated_language(key))

    def headings(self, heading_keys: list[Key]) -> list[Span]:
        """Return headings in filing order. Two that have the same text and link become one."""
        return list(dict.fromkeys(map(self.heading, sorted(set(heading_keys)))))

    def note(self, details: ReferenceDetails, targets: tuple[Key, ...]) -> list[Span]:
        """Return the text of a complex reference, with a link on each heading that it names."""
        links = (self.link(key) if key else None for key in targets)
        return note_spans(details, links, self.wording.for_record_language(details.language))

    def public_notes(self, records: list[RecordSummary], tags: Container[str]) -> tuple[str, ...]:
        """Return the notes that have these tags, each after its field's caption if it has one."""
        texts = []
        for record in records:
            for note in record.details.notes:
                if note.tag not in tags:
                    continue
                text = with_language_mark(note.text, note.language)
                if PUBLIC_NOTES[note.tag].caption:
                    caption = self.wording(f"captions.note_{note.tag}")
                    text = self.wording.labelled(caption, text)
                texts.append(text)
        return self.display_texts(texts)

    def display_texts(self, texts: Iterable[str]) -> tuple[str, ...]:
        """Return texts from records, each once, with this medium's subdivision separator."""
        return tuple(map(self.wording.with_separators, dict.fromkeys(texts)))

    def pattern(self, reference: IndexedReference) -> PhrasePattern:
        return _pattern(self.wording, reference.type, reference.relation, reference.details)

    def entries(self, section: SectionEntries) -> list[EntryView]:
        return [self.entry(entry, section.letters.get(entry.key, "")) for entry in section.entries]

    def entry(self, entry: Entry, letter: str = "") -> EntryView:
        """Give `letter` if the entry is the first under one."""
        established = keys.is_established(entry.key)
        return EntryView(
            heading=self.label(entry.key) if established else self.text(entry.key),
            established=established,
            variant=not established and is_variant(entry),
            references=self.references(entry.references),
            anchor="" if self.links is None else anchor(entry.key),
            letter=letter,
            titles=(entry.titles or 0) if self.wording.settings.titles else 0,
        )

    def references(self, references: list[IndexedReference]) -> list[ReferenceView]:
        """Return an entry's references in display order, merging those with the same phrase.

        The entry's variants are left out: `group_references` lists them.
        """
        # Most entries have one simple reference. Not merging it saves about 5% of `index`.
        if len(references) == 1:
            only = references[0]
            if only.type != VARIANT and not only.details.parts and len(only.targets) == 1:
                view = ReferenceView(
                    type=only.type,
                    relation=only.relation or None,
                    pattern=self.pattern(only),
                    body=[self.heading(only.targets[0])],
                    complex=False,
                )
                return [view]
        return [self._merged_view(merged) for merged in self._merge_by_phrase(references)]

    def _merge_by_phrase(self, references: list[IndexedReference]) -> Iterable[_MergedReference]:
        """Merge simple references that share a phrase, and complex ones that share their text."""
        merged: dict[object, _MergedReference] = {}
        for reference in in_display_order(references):
            if reference.type == VARIANT:
                continue
            pattern = self.pattern(reference)
            is_complex = has_text(reference.details)
            merge_key = (pattern, reference.details.parts if is_complex else reference.type)
            if merge_key not in merged or is_complex:
                merged[merge_key] = _MergedReference(
                    reference=reference,
                    pattern=pattern,
                    is_complex=is_complex,
                    targets=[],
                    recorded_targets=[],
                )
            if reference.details.parts:
                merged[merge_key].recorded_targets.extend(reference.targets)
            else:
                merged[merge_key].targets.extend(reference.targets)
        return merged.values()

    def _merged_view(self, merged: _MergedReference) -> ReferenceView:
        if merged.is_complex:
            body = self.note(merged.reference.details, tuple(merged.recorded_targets))
        else:
            body = self._separated_headings([*sorted(merged.targets), *merged.recorded_targets])
        return make_reference_view(
            type=merged.reference.type,
            relation=merged.reference.relation or None,
            pattern=merged.pattern,
            body=body,
            is_complex=merged.is_complex,
        )

    def _separated_headings(self, heading_keys: list[Key]) -> list[Span]:
        spans: list[Span] = []
        for heading in dict.fromkeys(map(self.heading, heading_keys)):
            if spans:
                spans.append(Span(role=TEXT, text=self.wording.list_separator))
            spans.append(heading)
        return spans


def anchor(key: Key, part: int = 0) -> str:
    """Return the name by which a link finds a heading in a document, or in a later part of it."""
    return f"e{part or ''}{keys.digest(key)}"


def reference_targets(entries: Iterable[Entry]) -> Iterator[Key]:
    for entry in entries:
        for reference in entry.references:
            yield from reference.targets


def is_variant(entry: Entry) -> bool:
    """Return whether the heading is a form that is not to be used.

    A heading with no record is taken for one unless a see also reference starts from it, since
    nothing else says that it is in use.
    """
    if keys.has_record(entry.key):
        return not keys.is_established(entry.key)
    return SEE_ALSO not in [reference.type for reference in entry.references]


def variant_keys(entry: Entry) -> list[Key]:
    return sorted(
        {reference.targets[0] for reference in entry.references if reference.type == VARIANT}
    )


def read_section_entries(store: Store, section: Section, linked: bool) -> SectionEntries:
    """Read a section's entries, and if `linked` the anchors of the entries that they refer to."""
    entries = store.entries(section)
    previous_key = store.key_before(section.start)
    links = None
    if linked:
        links = {
            key: "#" + anchor(key) for key in store.keys_with_entries(reference_targets(entries))
        }
    return SectionEntries(
        entries=entries,
        previous_key=previous_key,
        letters=_letters_begun(store, section, previous_key),
        links=links,
    )


def in_display_order(references: list[IndexedReference]) -> list[IndexedReference]:
    """Sort references, without repeats or reciprocals that the entry has in better words."""
    if len(references) <= 1:
        return references
    ordered = sorted(
        set(references),
        key=lambda reference: (
            _TYPE_ORDER.index(reference.type),
            _RELATION_ORDER.index(reference.relation),
            reference.details.order,  # complex references come last, as they were recorded
            reference.targets,
            reference.details,
        ),
    )
    return _without_redundant_reciprocals(ordered)


def display_kind(key: Key) -> str:
    """Return the kind of a heading as readers are told it. A name with a title is a title."""
    if is_work(keys.filing_form(key)):
        return "title"
    return keys.kind_of(key).rpartition("_")[2] or "topic"


def disambiguation_text(key: Key, wording: Wording) -> str:
    """Return what tells a heading from others that read the same, or "" if there are none."""
    disambiguation = keys.disambiguation_of(key)
    if not disambiguation:
        return ""
    kind = wording(f"kinds.{display_kind(key)}") if disambiguation.shows_kind else ""
    return ", ".join(filter(None, [disambiguation.text, kind]))


def disambiguation_suffix(key: Key, wording: Wording) -> str:
    """Return the same in square brackets, which show that it is no part of the heading."""
    if not keys.disambiguation_of(key):
        return ""
    text = disambiguation_text(key, wording)
    return with_language_mark(f" [{text}]" if text else "", keys.untranslated_language(key))


def with_language_mark(text: str, language: str) -> str:
    return f"{text} [{language}]" if language else text


def description_of(key: Key, record: RecordSummary | None, wording: Wording) -> str:
    """Return the few words that say who or what a heading is, with all that tells it apart."""
    if keys.is_withdrawn(key):
        return wording("site.deleted")
    description = record.details.description if record else ""
    disambiguation = disambiguation_text(key, wording)
    if disambiguation.startswith(description):
        description, disambiguation = disambiguation, ""
    if record and record.details.description and (fact := described_fact(record.details.facts)):
        description = wording.labelled(wording(f"facts.{fact}"), description)
    parts = [description, disambiguation]
    if language := keys.untranslated_language(key):
        parts.append(wording("text.untranslated", language=wording.language_name(language)))
    text = ", ".join(filter(None, parts))
    return wording.with_separators(text).replace(TYPED_DASH, wording.subdivision)


def _letters_begun(store: Store, section: Section, previous_key: Key) -> dict[Key, str]:
    """Return each letter that begins within a section, by the key of its first entry."""
    letters = {}
    current_letter = store.letter(previous_key) if previous_key else ""
    key = section.start
    while key and key < section.end:
        if store.letter(key) != current_letter:
            current_letter = store.letter(key)
            letters[key] = current_letter
        key = store.key_after(keys.after_initial(key))
    return letters


@lru_cache(maxsize=1024)
def _pattern(
    wording: Wording, type: str, relation: str, details: ReferenceDetails
) -> PhrasePattern:
    return wording.for_record_language(details.language).pattern(type, relation or None, details)


def _without_redundant_reciprocals(references: list[IndexedReference]) -> list[IndexedReference]:
    """Drop each plain or supplied reference, where another to the same heading says as much."""
    recorded_labels = set()
    labelled_targets = set()
    targets_with_relation = set()
    targets_in_hierarchy = set()
    for reference in references:
        details = reference.details
        if not details.is_supplied_label:
            recorded_labels.add((reference.targets, details.label))
        if details.label and not details.is_fallback_reciprocal:
            labelled_targets.add(reference.targets)
        if reference.relation and reference.type == SEE_ALSO:
            targets_with_relation.add(reference.targets)
            if reference.relation in ("broader", "narrower"):
                targets_in_hierarchy.add(reference.targets)

    def is_redundant(reference: IndexedReference) -> bool:
        details = reference.details
        if details.is_fallback_reciprocal:
            return reference.targets in labelled_targets
        if reference.type == SEE_ALSO and not reference.relation and details == NO_DETAILS:
            return reference.targets in targets_in_hierarchy
        if reference.type != SEE_ALSO or not details.is_supplied_label:
            return False
        if reference.relation:
            return (reference.targets, details.label) in recorded_labels
        return reference.targets in targets_with_relation

    return [reference for reference in references if not is_redundant(reference)]
