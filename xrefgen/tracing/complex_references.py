"""Make complex cross references from the reference note fields: 260, 360, 663-666 and 682."""

import re
from collections.abc import Callable
from functools import partial
from itertools import compress, dropwhile, takewhile
from typing import NamedTuple

from msgspec import structs

from xrefgen.reading.record import Subfield
from xrefgen.tracing.headings import heading_from_text
from xrefgen.tracing.identifiers import parse_identifiers
from xrefgen.tracing.models import (
    HEADING,
    LINE,
    NO_HEADING,
    NOTE,
    SEE,
    SEE_ALSO,
    SEPARATOR,
    TEXT,
    Heading,
    Identifier,
    Reference,
    ReferenceDetails,
    ReferencePart,
)
from xrefgen.tracing.record_context import RecordContext
from xrefgen.tracing.text_cleaning import clean_subfields

_PUNCTUATION = (",", ";", ":", ".", "?", "!", "：", "。", "、", "，", "；")
# Punctuation after a heading that belongs to the sentence. A full stop belongs to the heading
# after an initial or a short abbreviation ("Page, H. A.").
_TRAILING_PUNCTUATION = re.compile(r"(?:[,;:]|(?<=[\d)\]])\.|(?<=[^\W\dA-Z]{4})\.)$")
_SEMICOLON_BETWEEN_HEADINGS = re.compile(r"(?<=\S) ?; *(?=\S)")

# How a $a begins that is an instruction and no heading. "Voir dire" and "See-saws" are headings.
_INSTRUCTION = re.compile(
    r"""(?ix)
    (?: see | search | use | voir | employer | siehe | benutze | véase | vedi | usa | ver | veja
      | zie | se | katso | см\. )
    (?: \ ?:
      | \ (?: also | under | the | aussi | les? | la | aux? | à | sous | auch | unter | además
            | también | bajo | anche | sotto | também | ook | även | myös | также ) \b )
    """
)
_INTRODUCES_EXAMPLES = re.compile(
    r"(?i)subdivision|beginning with|of the type|e\.g\.|headings|vedettes|p\. ?ex"
)


def gives_examples(parts: tuple[ReferencePart, ...]) -> bool:
    """Say whether a general reference names headings as examples, which need no records."""
    return any(role == TEXT and _INTRODUCES_EXAMPLES.search(text) for role, text in parts)


def is_list(parts: tuple[ReferencePart, ...]) -> bool:
    """Say whether a reference is only some words and then headings, so that any may be left out."""
    listed = dropwhile(lambda part: part[0] != HEADING, parts)
    has_more_words = any(role == TEXT and text.strip(" ,;.") for role, text in listed)
    return not has_more_words and not gives_examples(parts)


def with_headings(parts: tuple[ReferencePart, ...], kept: list[bool]) -> tuple[ReferencePart, ...]:
    """Return such a list with only some of its headings."""
    shorter = list(takewhile(lambda part: part[0] != HEADING, parts))
    for heading in compress((part for part in parts if part[0] == HEADING), kept):
        shorter += [heading, (SEPARATOR, "")]
    return tuple(shorter[:-1])


class _NoteBuilder:
    """Collects a note's text and headings in recorded order, and adds what goes between them."""

    def __init__(self) -> None:
        self.parts: list[ReferencePart] = []
        self.headings: list[Heading] = []
        self.has_own_instruction = False  # it opens with one, so needs no display constant
        self._follows_heading = False  # no text of the record's has come since the last heading

    def add_text(self, value: str) -> None:
        if self.parts and not value.startswith(_PUNCTUATION):
            value = " " + value
        self._append_text(value)
        self._follows_heading = False

    def add_heading(self, value: str) -> None:
        """Add a heading, with any punctuation that follows it as text."""
        if self._follows_heading and self._last_role() == HEADING:
            self.parts.append((SEPARATOR, ""))
        elif self.parts:
            self._append_text(" ")
        unpunctuated = _TRAILING_PUNCTUATION.sub("", value).rstrip() or value
        heading = heading_from_text(unpunctuated)
        self.headings.append(heading)
        self.parts.append((HEADING, heading.text))
        self._append_text(value[len(unpunctuated) :])
        self._follows_heading = True

    def add_identifiers(self, cited: list[Identifier]) -> None:
        if not self.headings:
            self.headings.append(NO_HEADING)  # a 682 may give only the number
        last = self.headings[-1]
        self.headings[-1] = structs.replace(last, identifiers=(*last.identifiers, *cited))

    def add_colon(self) -> None:
        """End the text so far with a colon, unless it ends with punctuation of its own."""
        if self.parts:
            _, last_text = self.parts[-1]
            if not last_text.endswith(_PUNCTUATION):
                self._append_text(":")

    def add_line(self, role: str, value: str) -> None:
        if self.parts:
            self.parts.append((TEXT, "\n"))
        self.parts.append((role, value))

    def _append_text(self, value: str) -> None:
        if self._last_role() == TEXT:
            _, last_text = self.parts.pop()
            value = last_text + value
        if value:
            self.parts.append((TEXT, value))

    def _last_role(self) -> str | None:
        if not self.parts:
            return None
        role, _ = self.parts[-1]
        return role


def _read_subject_note(
    subfields: list[Subfield], organisation: str, split_at_semicolons: bool = True
) -> _NoteBuilder:
    """Read a note that has headings in `$a` and text in `$i`."""
    note = _NoteBuilder()
    for code, value in _numbers_after_headings(subfields, heading_code="a"):
        if code == "a" and split_at_semicolons:
            _add_headings_or_instruction(note, value)
        elif code == "a":
            note.add_heading(value)
        elif code in "ib":  # some national files use $b for the text
            note.add_text(value)
        elif code == "0":
            note.add_identifiers(parse_identifiers(value, organisation))
    return note


def _add_headings_or_instruction(note: _NoteBuilder, value: str) -> None:
    """Add a list of headings. An instruction is text up to its colon, or wholly if it has none."""
    if _INSTRUCTION.match(value):
        note.has_own_instruction |= not note.parts
        instruction, colon, headings = value.partition(":")
        note.add_text(instruction + colon)
        value = headings.strip()
    for heading in filter(None, _SEMICOLON_BETWEEN_HEADINGS.split(value)):
        note.add_heading(heading)


def _numbers_after_headings(subfields: list[Subfield], heading_code: str) -> list[Subfield]:
    """Move each `$0` behind its heading, in a field that puts them first, as GND does."""
    codes = [code for code, _ in subfields if code in ("0", heading_code)]
    if codes[:1] != ["0"] or codes[-1] == "0":
        return subfields
    reordered = []
    numbers = []
    for code, value in subfields:
        if code == "0":
            numbers.append((code, value))
        else:
            reordered.append((code, value))
        if code == heading_code:
            reordered += numbers
            numbers = []
    return reordered


def _read_name_note(subfields: list[Subfield], organisation: str) -> _NoteBuilder:
    """Read a note that has text in `$a`, names in `$b` and titles in `$t`."""
    note = _NoteBuilder()
    for code, value in _join_titles_to_names(subfields):
        if code == "a":
            note.add_text(value)
        elif code == "0":
            note.add_identifiers(parse_identifiers(value, organisation))
        else:
            if not note.headings:
                note.add_colon()
            note.add_heading(value)
    return note


def _join_titles_to_names(subfields: list[Subfield]) -> list[Subfield]:
    """Return `$a`, `$b`, `$t` and `$0`, with a name and the title after it made into one `$t`."""
    joined: list[Subfield] = []
    previous_code = ""
    for code, value in subfields:
        if code not in "abt0":
            continue
        if code == "t" and previous_code == "b":
            _, name = joined.pop()
            value = f"{name} {value}"
        joined.append((code, value))
        previous_code = code
    return joined


def _read_lines(subfields: list[Subfield], organisation: str, role: str) -> _NoteBuilder:
    note = _NoteBuilder()
    for code, value in subfields:
        if code == "a":
            note.add_line(role, value)
    return note


class ReferenceNoteField(NamedTuple):
    type: str  # of the reference that it makes
    read: Callable[[list[Subfield], str], _NoteBuilder]  # given its subfields and the record's 003
    needs_display_constant: bool = False  # such as "search under", before its own words


REFERENCE_NOTES = {
    # Complex see and see also references: subject
    "260": ReferenceNoteField(type=SEE, read=_read_subject_note, needs_display_constant=True),
    "360": ReferenceNoteField(type=SEE_ALSO, read=_read_subject_note, needs_display_constant=True),
    # Complex see also and see references: name
    "663": ReferenceNoteField(type=SEE_ALSO, read=_read_name_note),
    "664": ReferenceNoteField(type=SEE, read=_read_name_note),
    # History reference
    "665": ReferenceNoteField(type=NOTE, read=partial(_read_lines, role=LINE)),
    # General explanatory reference: name
    "666": ReferenceNoteField(type=NOTE, read=partial(_read_lines, role=TEXT)),
    # Deleted heading information
    "682": ReferenceNoteField(
        type=NOTE, read=partial(_read_subject_note, split_at_semicolons=False)
    ),
}


def read_reference_note(
    own_heading: Heading,
    tag: str,
    data: str,
    context: RecordContext,
    *,
    recorded_tag: str,
    position: int,
) -> Reference:
    """Return the reference that a note makes, which always leads from the record's own heading.

    `tag` is what the field counts as, which for an 880 or a dialect is not its `recorded_tag`.
    `position` is the field's place in the record.
    """
    note_field = REFERENCE_NOTES[tag]
    note = note_field.read(clean_subfields(data), context.organisation)
    hidden = None
    if not note.parts:
        hidden = "empty"
    elif context.is_deleted and tag != "682":
        hidden = "deleted"
    elif context.is_outside_structure(tag=tag):
        hidden = "other_structure"
    return Reference(
        source=own_heading,
        targets=tuple(note.headings),
        type=note_field.type,
        relation=None,
        details=ReferenceDetails(
            parts=tuple(note.parts),
            needs_display_constant=note_field.needs_display_constant
            and not note.has_own_instruction,
            order=position + 1,
        ),
        outward=True,
        tag=recorded_tag,
        field=position,
        hidden=hidden,
    )
