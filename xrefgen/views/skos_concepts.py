"""An established heading as a SKOS concept, for Turtle and for a page's JSON-LD alike."""

import re
from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.language.po_files import locale_name
from xrefgen.language.wording import Wording
from xrefgen.reading.thesauri.languages import UNDETERMINED
from xrefgen.store.index_types import Entry, RecordSummary
from xrefgen.store.read.hierarchy import RelatedTerms
from xrefgen.tracing.identifiers import URI, WEB_ADDRESS
from xrefgen.tracing.models import SEE
from xrefgen.tracing.tagged_texts import SKOS_NOTE_BY_TAG
from xrefgen.tracing.unicode_scripts import NO_SCRIPT, is_written_in, script_of
from xrefgen.views.entries import Presenter, variant_keys

_LANGUAGE_BY_VOCABULARY = {"lcsh": "en", "rvm": "fr", "gnd": "de"}


class Concept(NamedTuple):
    """A SKOS concept, with its values by the name of their property."""

    uri: str
    texts: dict[str, list[str]]  # labels and notes
    links: dict[str, list[str]]  # the URIs of other concepts
    notations: tuple[str, ...]


class LanguageTagger:
    """The language tags for the texts of one concept.

    The record's language goes on what is in that language's usual script. `wording` gives the
    language where there is no record, or it does not say.
    """

    def __init__(self, heading: str, record: RecordSummary | None, wording: Wording) -> None:
        self.language = _record_language(record) or wording.language
        self._script = _usual_script(self.language) or script_of(heading)
        self._language_by_equivalent = {}
        if record:
            self._language_by_equivalent = {
                wording.with_separators(equivalent.text): _source_language(equivalent.source)
                for equivalent in record.details.equivalents
            }
        # The heading is the record's own, even if another vocabulary spells it alike.
        self._language_by_equivalent.pop(heading, None)

    def for_label(self, label: str) -> str:
        """Return a label's tag. An equivalent is in the language of its source."""
        return self._language_by_equivalent.get(label) or self._by_script(label)

    def for_note(self, note: str) -> str:
        """Return a note's tag. What it quotes in another script does not change its language."""
        if any(is_written_in(word, self._script) for word in note.split()):
            return self.language
        return self._by_script(note)

    def _by_script(self, text: str) -> str:
        script = script_of(text)
        if script == NO_SCRIPT or is_written_in(text, self._script):
            return self.language
        return _tag_in_other_script(self.language, script)


def build_concept(
    entry: Entry,
    own_record: RecordSummary,
    related_terms: RelatedTerms,
    uri: str,
    uri_of: Callable[[Key], str],
    presenter: Presenter,
) -> Concept:
    """Return the concept of `own_record`, with what the entry's other records say as well.

    `uri_of` gives the URI of another heading, or "" if it has none.
    """
    records = entry.records_from(own_record)
    return Concept(
        uri=uri,
        texts=_labels(entry, records, presenter) | _notes(entry, records, presenter),
        links=_relation_links(related_terms, uri_of) | _mapping_links(records, uri),
        notations=_notations(own_record),
    )


def with_languages(
    view: Concept, record: RecordSummary, wording: Wording
) -> dict[str, list[tuple[str, str]]]:
    """Return a concept's texts, each with its language tag or "", by the name of their property.

    One that was read from SKOS has them as they came, unless the settings rename or hide one.
    """
    (preferred,) = view.texts["prefLabel"]
    tagger = LanguageTagger(preferred, record, wording)
    tagged: dict[str, list[tuple[str, str]]] = defaultdict(list)
    own = [
        (name, wording.with_separators(text), "" if language == UNDETERMINED else language)
        for name, text, language in record.details.tagged_texts
    ]
    displayed = {preferred, *view.texts["altLabel"]}
    for position, (name, text, language) in enumerate(own):
        if position == 0:
            tagged[name].append((preferred, language))
        elif name not in ("prefLabel", "altLabel") or text in displayed:
            tagged[name].append((text, language))
    written = {text for texts in tagged.values() for text, _ in texts}
    for name, texts in view.texts.items():
        tag_for = tagger.for_label if name.endswith("Label") else tagger.for_note
        tagged[name] += [(text, tag_for(text)) for text in texts if text not in written]
    for name in ("altLabel", "hiddenLabel"):
        tagged[name] = [each for each in tagged[name] if each not in tagged["prefLabel"]]
    return tagged


def json_ld(skos_concept: Concept) -> dict[str, Any]:
    properties: dict[str, Any] = dict(skos_concept.texts)
    properties["prefLabel"] = skos_concept.texts["prefLabel"][0]
    del properties["hiddenLabel"]  # a page's source is public
    properties["notation"] = list(skos_concept.notations)
    for name, uris in skos_concept.links.items():
        properties[name] = [{"@id": uri} for uri in uris]
    return {
        "@context": {"skos": "http://www.w3.org/2004/02/skos/core#"},
        "@id": skos_concept.uri,
        "@type": "skos:Concept",
        **{f"skos:{name}": values for name, values in properties.items() if values},
    }


def _notations(record: RecordSummary) -> tuple[str, ...]:
    """Return a record's control number, or the notations that it had if it was read from SKOS."""
    if record.organisation == URI:
        return record.details.class_numbers
    return (record.id,) if record.id else ()


def _labels(
    entry: Entry, records: list[RecordSummary], presenter: Presenter
) -> dict[str, list[str]]:
    """Return the preferred, alternative and hidden labels. No text is in two of them."""
    other_forms = []
    traced_variants = []
    hidden_official_headings: list[str] = []
    for record in records:
        details = record.details
        other_forms += [text for text in details.other_forms if text not in details.hidden_forms]
        traced_variants += [text for type, text in details.tracings if type == SEE]
        hidden_official_headings += details.hidden_forms
    displayed_variants = [keys.text_of(key) for key in variant_keys(entry)]

    preferred = presenter.text(entry.key)
    alternative = presenter.display_texts(other_forms + displayed_variants)
    hidden = presenter.display_texts(traced_variants + hidden_official_headings)
    return {
        "prefLabel": [preferred],
        "altLabel": [text for text in alternative if text != preferred],
        "hiddenLabel": [text for text in hidden if text != preferred and text not in alternative],
    }


def _notes(
    entry: Entry, records: list[RecordSummary], presenter: Presenter
) -> dict[str, list[str]]:
    """Return the notes by kind, and the complex references as plain notes."""
    notes = {
        name: list(
            presenter.display_texts(
                text for record in records for text in record.details.note_texts({tag})
            )
        )
        for tag, name in SKOS_NOTE_BY_TAG.items()
        if name != "example"  # in MARC, that only says where else the heading is mentioned
    }
    complex_references = [reference for reference in entry.references if reference.details.parts]
    views = presenter.references(complex_references) if complex_references else []
    return notes | {"note": [view.text for view in views]}


def _relation_links(terms: RelatedTerms, uri_of: Callable[[Key], str]) -> dict[str, list[str]]:
    def uris(heading_keys: set[Key]) -> list[str]:
        return [uri for uri in map(uri_of, sorted(heading_keys)) if uri]

    return {
        "broader": uris(terms.broader),
        "narrower": uris(terms.narrower),
        "related": uris(terms.related),
    }


def _mapping_links(records: list[RecordSummary], own_uri: str) -> dict[str, list[str]]:
    """Return the matches in other vocabularies: close ones, unless a 7XX says otherwise."""
    match_by_address = {}
    for record in records:
        for link in record.external_links:
            match_by_address[link.address] = "close"
    for record in records:
        for equivalent in record.details.equivalents:
            if WEB_ADDRESS.fullmatch(equivalent.address):
                match_by_address[equivalent.address] = equivalent.match
    links: dict[str, list[str]] = {}
    for address, match in match_by_address.items():
        addresses = links.setdefault(f"{match}Match", [])
        if address != own_uri:
            addresses.append(address)
    return links


def _record_language(record: RecordSummary | None) -> str:
    """Return the tag for a record's language of cataloguing, or "" if that is not known."""
    if record is None or record.details.language == UNDETERMINED:
        return ""
    return _language_tag(record.details.language or "eng")


@lru_cache(maxsize=1000)
def _usual_script(language: str) -> str:
    """Return the script that a language tag names or makes likely, or "" if Babel knows none."""
    from babel.core import get_global

    locale = locale_name(language)
    likely = get_global("likely_subtags")
    for name in (locale, likely.get(locale, ""), likely.get(locale.partition("_")[0], "")):
        if script := re.search("_([A-Z][a-z]{3})", name):
            return script[1]
    return ""


@lru_cache(maxsize=1000)
def _tag_in_other_script(language: str, script: str) -> str:
    """Return a tag such as "sr-Latn" if the language is written so too, or else "und-Latn"."""
    from babel import localedata

    base, _, _ = locale_name(language).partition("_")
    if localedata.exists(f"{base}_{script}"):
        return f"{base}-{script}"
    return f"{UNDETERMINED}-{script}"


def _language_tag(code: str) -> str:
    """Return the tag for a language code, or "" for text that cannot be one."""
    return locale_name(code) if re.fullmatch("[a-z]{2,3}", code) else ""


def _source_language(source: str) -> str:
    """Return the language of a 7XX's source, as in "yso/swe". UNIMARC gives the language alone."""
    tag = _language_tag(source.rpartition("/")[2])
    if "/" in source or len(tag) == 2:
        return tag
    return _LANGUAGE_BY_VOCABULARY.get(source, "")
