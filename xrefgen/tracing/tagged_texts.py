"""The labels and notes of a record that stands for a concept, each with its language tag."""

from typing import NamedTuple

from xrefgen.reading.record import LANGUAGE_SUBFIELD, WANTED_LANGUAGE_SUBFIELD, Field, subfield
from xrefgen.reading.thesauri.languages import (
    LANGUAGE_TAG,
    UNDETERMINED,
    is_in_language,
    is_undetermined,
)
from xrefgen.tracing.headings import heading_from_field
from xrefgen.tracing.public_notes import PUBLIC_NOTES, PublicNote, note_text

SKOS_NOTE_BY_TAG = {"677": "definition", "680": "scopeNote", "681": "example", "688": "historyNote"}
_LABEL_BY_MATCH = {"exactMatch": "prefLabel", "closeMatch": "altLabel"}


class TaggedText(NamedTuple):
    name: str  # of its property in SKOS
    text: str
    language: str  # "und" if it came with none


def read_tagged_texts(fields: list[Field]) -> list[TaggedText]:
    """List them, with the heading first. A record from before release 2.0 has none."""
    texts: list[TaggedText] = []
    for tag, data in fields:
        language = subfield(data, LANGUAGE_SUBFIELD)
        control = subfield(data, "w")
        name = ""
        if tag == "150" and language:
            name = "prefLabel"
        elif tag == "450" and texts:
            name = "hiddenLabel" if control else "altLabel"
        elif tag == "750" and texts and not control and not subfield(data, "0"):
            name = _LABEL_BY_MATCH.get(subfield(data, "4"), "")
            language = subfield(data, "2")
        elif tag in SKOS_NOTE_BY_TAG and texts:
            note = note_text(data, PUBLIC_NOTES[tag])
            texts.append(TaggedText(name=SKOS_NOTE_BY_TAG[tag], text=note, language=language))
        if name:
            label = heading_from_field("topic", data, punctuated=True).text
            texts.append(TaggedText(name=name, text=label, language=language))
    return [each._replace(language=each.language or UNDETERMINED) for each in texts if each.text]


def untranslated_language(fields: list[Field]) -> str:
    """Return the language of a concept's heading, if that is not the language of the edition."""
    heading = dict(fields).get("150", "")
    is_untranslated = subfield(heading, WANTED_LANGUAGE_SUBFIELD)
    return _language_of(heading) if is_untranslated else ""


def notes_in_one_language(fields: list[Field]) -> tuple[PublicNote, ...]:
    """Give each kind of a concept's notes in the edition's language, or else in the next best."""
    heading = dict(fields).get("150", "")
    edition = subfield(heading, WANTED_LANGUAGE_SUBFIELD) or subfield(heading, LANGUAGE_SUBFIELD)
    notes = [
        PublicNote(tag, text, _language_of(data))
        for tag, data in fields
        if tag in PUBLIC_NOTES and (text := note_text(data, PUBLIC_NOTES[tag]))
    ]
    if is_undetermined(edition):  # then no note is known to be foreign
        return tuple(note._replace(language="") for note in notes)
    chosen: list[PublicNote] = []
    for tag in dict.fromkeys(note.tag for note in notes):
        of_kind = [note for note in notes if note.tag == tag]
        readable = [note for note in of_kind if is_in_language(note.language, edition)]
        chosen += [note._replace(language="") for note in readable] or [
            note for note in of_kind if note.language == of_kind[0].language
        ]
    return tuple(chosen)


def _language_of(data: str) -> str:
    tag = subfield(data, LANGUAGE_SUBFIELD)
    return tag if LANGUAGE_TAG.fullmatch(tag) else ""
