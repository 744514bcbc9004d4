"""The public note fields, as a table keyed by tag. To show another note, add a row to it."""

from typing import Literal, NamedTuple

from xrefgen.reading.record import Field
from xrefgen.tracing.headings import heading_from_text, linked_tag
from xrefgen.tracing.text_cleaning import clean_subfields


class NoteField(NamedTuple):
    caption: str  # in English, shown before the text; "" if the note's own words say what it is
    text_subfields: str  # the codes of the subfields that hold its text
    in_thesaurus: Literal["before", "after"] | None  # the references; None if it is left out
    on_page: bool  # it is shown on the heading's page of a site
    explanation: str  # what `show --explain` says of the field


PUBLIC_NOTES: dict[str, NoteField] = {
    "677": NoteField(
        caption="Definition",
        text_subfields="a",
        in_thesaurus="before",
        on_page=True,
        explanation="A definition: shown in the thesaurus layout and on site pages.",
    ),
    "680": NoteField(
        caption="",
        text_subfields="ai",
        in_thesaurus="before",
        on_page=True,
        explanation="A scope note: shown in the thesaurus layout and on site pages.",
    ),
    "681": NoteField(
        caption="",
        text_subfields="ai",
        in_thesaurus="after",
        on_page=False,
        explanation="An example note: shown in the thesaurus layout.",
    ),
    # In MARC it has only $a, which is for cataloguers. A concept's history note is in $i.
    "688": NoteField(
        caption="History note",
        text_subfields="i",
        in_thesaurus="after",
        on_page=True,
        explanation="A history note: published only if it is a concept's, from a thesaurus.",
    ),
}

PAGE_TAGS = {tag for tag, note in PUBLIC_NOTES.items() if note.on_page}
TAGS_BEFORE_REFERENCES = {
    tag for tag, note in PUBLIC_NOTES.items() if note.in_thesaurus == "before"
}
TAGS_AFTER_REFERENCES = {tag for tag, note in PUBLIC_NOTES.items() if note.in_thesaurus == "after"}


class PublicNote(NamedTuple):
    tag: str  # a key of PUBLIC_NOTES; for an 880, the tag of the field that it is linked to
    text: str
    language: str = ""  # if it is not that of the edition


def read_public_notes(fields: list[Field]) -> tuple[PublicNote, ...]:
    notes = []
    for tag, data in fields:
        if tag == "880":
            tag = linked_tag(data)
        if tag in PUBLIC_NOTES and (text := note_text(data, PUBLIC_NOTES[tag])):
            notes.append(PublicNote(tag=tag, text=text))
    return tuple(notes)


def note_text(data: str, note_field: NoteField) -> str:
    subfields = [
        (code, text) for code, text in clean_subfields(data) if code in note_field.text_subfields
    ]
    # Beside $i, $a is a heading. Alone, it is the whole note, if only in the wrong subfield.
    has_headings = any(code == "i" for code, _ in subfields)
    return " ".join(
        heading_from_text(text).text if code == "a" and has_headings else text
        for code, text in subfields
    )
