"""The labels and notes of a record that stands for a concept, each with its language tag."""

from typing import NamedTuple

from xrefgen.reading.record import LANGUAGE_SUBFIELD, Field, subfield
from xrefgen.reading.thesauri.languages import is_in_language
from xrefgen.tracing.headings import heading_from_field
from xrefgen.tracing.public_notes import PUBLIC_NOTES, note_text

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
    return [each._replace(language=each.language or "und") for each in texts if each.text]


def without_translated_notes(fields: list[Field]) -> list[Field]:
    """Keep each kind of note in the heading's language, or else in all that it has."""
    language = subfield(dict(fields).get("150", ""), LANGUAGE_SUBFIELD)

    def is_readable(data: str) -> bool:
        return is_in_language(subfield(data, LANGUAGE_SUBFIELD), language)

    readable_tags = {tag for tag, data in fields if tag in PUBLIC_NOTES and is_readable(data)}
    return [(tag, data) for tag, data in fields if tag not in readable_tags or is_readable(data)]
