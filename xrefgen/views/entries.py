"""An index's entries in words: references with the same phrase made one, each target once."""

from collections.abc import Callable, Iterable, Iterator
from operator import itemgetter

from xrefgen.filing import keys
from xrefgen.language.wording import Pattern, Wording
from xrefgen.marc.record import new
from xrefgen.store.merging import VARIANT
from xrefgen.store.queries import Entry, Filed, Reader, Section
from xrefgen.tracing.model import HEADING, NO_GLOSS, NOTE, SEE, SEE_ALSO, SUBDIVISION, Gloss
from xrefgen.views.references import (
    EntryView,
    ReferenceView,
    Span,
    has_text,
    listed,
    note_spans,
    worded,
)

Linker = Callable[[str], str]  # from an entry's key to its address, or to "" if it has none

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


def anchor(key: str) -> str:
    return "e" + keys.digest(key)


def anchors_within(reader: Reader) -> Linker:
    return lambda key: "#" + anchor(key) if reader.is_listed(key) else ""


def in_order(references: list[Filed]) -> list[Filed]:
    """Sorted, without repeats or a way back that the entry already has in better words."""
    if len(references) == 1:
        return references
    ordered = sorted(set(references), key=lambda ref: (_RANKS[ref[0], ref[1]], ref[3], ref[2]))
    if not any(gloss.supplied for _, _, gloss, _ in ordered):
        return ordered
    recorded = {(targets, gloss.label) for _, _, gloss, targets in ordered if not gloss.supplied}
    related = {targets for type, relation, _, targets in ordered if relation and type == SEE_ALSO}

    def is_repeat(type: str, relation: str, gloss: Gloss, targets: tuple[str, ...]) -> bool:
        if type != SEE_ALSO or not gloss.supplied:
            return False
        return (targets, gloss.label) in recorded if relation else targets in related

    return [reference for reference in ordered if not is_repeat(*reference)]


class Presenter:
    """Words entries for one medium."""

    def __init__(self, reader: Reader, wording: Wording, linker: Linker | None = None) -> None:
        self.reader = reader
        self.wording = wording
        self.linker = linker
        self._patterns: dict[object, Pattern] = {}

    def text(self, key: str) -> str:
        # `text_of` and `subdivided`, inlined: this runs for every heading of an index.
        return key.split(keys.SEPARATOR, 2)[1].replace(SUBDIVISION, self.wording.subdivision)

    def heading(self, key: str) -> Span:
        return new(Span, (HEADING, self.text(key), self.linker(key) if self.linker else ""))

    def note(self, gloss: Gloss, targets: tuple[str, ...]) -> list[Span]:
        links = ((self.linker(key) if self.linker else "") if key else None for key in targets)
        return note_spans(gloss, links, self.wording.of_record(gloss.language))

    def prose(self, notes: Iterable[str]) -> tuple[str, ...]:
        return tuple(map(self.wording.subdivided, dict.fromkeys(notes)))

    def pattern(self, type: str, relation: str, gloss: Gloss) -> Pattern:
        sense = (type, relation) if gloss is NO_GLOSS else (type, relation, gloss)
        pattern = self._patterns.get(sense)
        if pattern is None:
            wording = self.wording.of_record(gloss.language)
            pattern = self._patterns[sense] = wording.pattern(type, relation or None, gloss)
        return pattern

    def lettered(self, section: Section) -> Iterator[tuple[Entry, str]]:
        """Each entry, with its letter if it is the first under that letter."""
        last = self.reader.key_before(section)[:1]
        letter = last and self.reader.letter(last)
        for entry in self.reader.entries(section):
            opens = ""
            if entry.key[0] != last:
                last = entry.key[0]
                if self.reader.letter(last) != letter:
                    opens = letter = self.reader.letter(last)
            yield entry, opens

    def entries(self, section: Section) -> list[EntryView]:
        return [self.entry(entry, letter) for entry, letter in self.lettered(section)]

    def entry(self, entry: Entry, letter: str = "") -> EntryView:
        key, filed = entry
        established = keys.is_established(key)
        variant = not established and is_variant(entry)
        place = anchor(key) if self.linker else ""
        return new(
            EntryView, (self.text(key), established, variant, self.references(filed), place, letter)
        )

    def references(self, filed: list[Filed]) -> list[ReferenceView]:
        if len(filed) == 1 and filed[0][2] is NO_GLOSS and filed[0][0] != VARIANT:  # as most are
            type, relation, gloss, (target,) = filed[0]
            pattern = self.pattern(type, relation, gloss)
            return [
                new(ReferenceView, (type, relation or None, pattern, [self.heading(target)], False))
            ]
        groups: dict[object, tuple[str, str, Pattern, Gloss | None, list[str]]] = {}
        for type, relation, gloss, targets in in_order(filed):
            if type == VARIANT:
                continue
            pattern = self.pattern(type, relation, gloss)
            if gloss.parts and has_text(gloss):
                groups[pattern, gloss.parts] = (type, relation, pattern, gloss, list(targets))
            elif (type, pattern) in groups:
                groups[type, pattern][4].extend(targets)
            else:
                groups[type, pattern] = (type, relation, pattern, None, list(targets))
        views = []
        for type, relation, pattern, note, found in groups.values():
            if note:
                body = self.note(note, tuple(found))
            elif len(found) == 1:
                body = [self.heading(found[0])]
            else:
                body = listed(self.headings(found), self.wording)
            views.append(worded(type, relation or None, pattern, body, note is not None))
        return views

    def headings(self, found: list[str]) -> list[Span]:
        """In filing order. Two headings that read the same and lead to one place are one."""
        return list(dict.fromkeys(map(self.heading, sorted(set(found)))))


def is_variant(entry: Entry) -> bool:
    """Nothing says that the heading is in use: it has no record, and starts no see also."""
    key, references = entry
    if keys.has_record(key):
        return not keys.is_established(key)
    return SEE_ALSO not in map(itemgetter(0), references)
