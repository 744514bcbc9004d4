"""An index's entries in words: references with the same phrase made one, each target once."""

from collections.abc import Iterable, Iterator, Mapping
from operator import itemgetter
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Pattern, Wording
from xrefgen.marc.record import new
from xrefgen.store.models import VARIANT, Entry, IndexedReference, Section
from xrefgen.store.read.index_reader import Store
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
from xrefgen.views.references import EntryView, ReferenceView, Span, has_text, note_spans, worded

Links = Mapping[Key, str]  # the addresses of the headings that have one

# The order of the references in an entry.
_TYPES = (SEE, VARIANT, SEE_ALSO, NOTE)
_RELATIONS = (
    *("instruction", "earlier", "later", "later_form", "full_form", "parent_body"),
    *("subordinate_body", "labelled", "musical_composition", "local", "broader", "", "narrower"),
)
_RANKS = {
    (type, relation): (first, second)
    for first, type in enumerate(_TYPES)
    for second, relation in enumerate(_RELATIONS)
}


def anchor(key: Key) -> str:
    return "e" + keys.digest(key)


def referred_to(entries: Iterable[Entry]) -> Iterator[Key]:
    return (key for entry in entries for each in entry.references for key in each.targets)


class Passage(NamedTuple):
    """A section of the index, with all that its views need from the store."""

    entries: list[Entry]
    before: Key  # the entry above the first
    letters: dict[Key, str]  # the entries that are the first under a letter
    links: Links | None  # within the document, if its medium has links


def passage(store: Store, section: Section, linked: bool) -> Passage:
    entries, before = store.entries(section), store.key_before(section.start)
    letters, key, letter = {}, section.start, before and store.letter(before)
    while key and key < section.end:
        if store.letter(key) != letter:
            letters[key] = letter = store.letter(key)
        key = store.key_after(keys.after_initial(key))
    found = store.keys_with_entries(referred_to(entries)) if linked else ()
    links = {key: "#" + anchor(key) for key in found}
    return Passage(entries, before, letters, links if linked else None)


def in_order(references: list[IndexedReference]) -> list[IndexedReference]:
    """Sorted, without repeats or a way back that the entry already has in better words."""
    if len(references) == 1:
        return references
    ordered = sorted(set(references), key=lambda ref: (_RANKS[ref[:2]], ref.targets, ref.details))
    if not any(details.supplied or details.yields for _, _, details, _ in ordered):
        return ordered
    recorded = {
        (targets, details.label) for _, _, details, targets in ordered if not details.supplied
    }
    in_own_words = {ref.targets for ref in ordered if ref.details.label and not ref.details.yields}
    related = {targets for type, relation, _, targets in ordered if relation and type == SEE_ALSO}

    def is_repeat(
        type: str, relation: str, details: ReferenceDetails, targets: tuple[Key, ...]
    ) -> bool:
        if details.yields:
            return targets in in_own_words
        if type != SEE_ALSO or not details.supplied:
            return False
        return (targets, details.label) in recorded if relation else targets in related

    return [reference for reference in ordered if not is_repeat(*reference)]


class Presenter:
    """Words entries for one medium. Each link begins with `root`."""

    def __init__(self, wording: Wording, links: Links | None = None, root: str = "") -> None:
        self.wording = wording
        self.links = links
        self.root = root
        self._patterns: dict[object, Pattern] = {}

    def text(self, key: Key) -> str:
        return keys.text_of(key).replace(SUBDIVISION, self.wording.subdivision)

    def link(self, key: Key) -> str:
        return self.root + self.links[key] if self.links and key in self.links else ""

    def heading(self, key: Key) -> Span:
        return new(Span, (HEADING, self.text(key), self.link(key) if self.links else ""))

    def note(self, details: ReferenceDetails, targets: tuple[Key, ...]) -> list[Span]:
        links = (self.link(key) if key else None for key in targets)
        return note_spans(details, links, self.wording.of_record(details.language))

    def prose(self, notes: Iterable[str]) -> tuple[str, ...]:
        return tuple(map(self.wording.subdivided, dict.fromkeys(notes)))

    def pattern(self, type: str, relation: str, details: ReferenceDetails) -> Pattern:
        sense = (type, relation) if details is NO_DETAILS else (type, relation, details)
        pattern = self._patterns.get(sense)
        if pattern is None:
            wording = self.wording.of_record(details.language)
            pattern = self._patterns[sense] = wording.pattern(type, relation or None, details)
        return pattern

    def entries(self, passage: Passage) -> list[EntryView]:
        return [self.entry(entry, passage.letters.get(entry.key, "")) for entry in passage.entries]

    def entry(self, entry: Entry, letter: str = "") -> EntryView:
        key, filed, _, _ = entry
        established = keys.is_established(key)
        variant = not established and is_variant(entry)
        place = "" if self.links is None else anchor(key)
        references = self.references(filed)
        return new(EntryView, (self.text(key), established, variant, references, place, letter))

    def references(self, filed: list[IndexedReference]) -> list[ReferenceView]:
        if len(filed) == 1 and filed[0].details is NO_DETAILS and filed[0].type != VARIANT:  # most
            type, relation, details, (target,) = filed[0]
            pattern, body = self.pattern(type, relation, details), [self.heading(target)]
            return [new(ReferenceView, (type, relation or None, pattern, body, False))]
        groups: dict[object, tuple[str, str, Pattern, ReferenceDetails | None, list[Key]]] = {}
        for type, relation, details, targets in in_order(filed):
            if type == VARIANT:
                continue
            pattern = self.pattern(type, relation, details)
            if details.parts and has_text(details):
                groups[pattern, details.parts] = (type, relation, pattern, details, list(targets))
            elif (type, pattern) in groups:
                groups[type, pattern][4].extend(targets)
            else:
                groups[type, pattern] = (type, relation, pattern, None, list(targets))
        views = []
        for type, relation, pattern, note, found in groups.values():
            body = self.note(note, tuple(found)) if note else self._listed(found)
            views.append(worded(type, relation or None, pattern, body, note is not None))
        return views

    def _listed(self, found: list[Key]) -> list[Span]:
        headings = self.headings(found) if len(found) > 1 else [self.heading(found[0])]
        spans = [Span(TEXT, self.wording.list_separator)] * (2 * len(headings) - 1)
        spans[::2] = headings
        return spans

    def headings(self, found: list[Key]) -> list[Span]:
        """In filing order. Two headings that read the same and lead to one place are one."""
        return list(dict.fromkeys(map(self.heading, sorted(set(found)))))


def is_variant(entry: Entry) -> bool:
    """Nothing says that the heading is in use: it has no record, and starts no see also."""
    key, references, _, _ = entry
    if keys.has_record(key):
        return not keys.is_established(key)
    return SEE_ALSO not in map(itemgetter(0), references)
