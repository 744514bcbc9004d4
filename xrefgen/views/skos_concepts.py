"""An established heading as a SKOS concept, for Turtle and for a page's JSON-LD alike."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.language.po_files import locale_name
from xrefgen.store.models import VARIANT, Entry, RecordSummary
from xrefgen.store.read.skos_relations import RelatedTerms
from xrefgen.tracing.agency_uris import WEB_ADDRESS
from xrefgen.tracing.heading_details import UNKNOWN
from xrefgen.tracing.models import SEE
from xrefgen.tracing.unicode_scripts import NO_SCRIPT, script_of
from xrefgen.views.entries import Presenter


class Concept(NamedTuple):
    uri: str
    texts: dict[str, list[str]]  # by the name of the property in SKOS
    links: dict[str, list[str]]
    notation: str


def concept(
    entry: Entry,
    own: RecordSummary,
    kin: RelatedTerms,
    uri: str,
    uri_of: Callable[[Key], str],
    presenter: Presenter,
) -> Concept:
    details, prose = [record.details for record in (own, *entry.records)], presenter.prose
    label = presenter.text(entry.key)
    shown = sorted({each.targets[0] for each in entry.references if each.type == VARIANT})
    forms = [text for each in details for text in each.other_forms if text != each.official]
    variants = prose([*forms, *map(keys.text_of, shown)])
    traced = [text for each in details for type, text in each.tracings if type == SEE]
    hidden = prose([*traced, *(each.official for each in details if each.hides_official)])
    notes = presenter.references([each for each in entry.references if each.details.parts])
    texts = {
        "prefLabel": [label],
        "altLabel": [text for text in variants if text != label],
        "hiddenLabel": [text for text in hidden if text != label and text not in variants],
        "scopeNote": list(prose(note for each in details for note in each.scope_notes)),
        "note": [each.text for each in notes],
    }
    links = {
        name: list(filter(None, map(uri_of, sorted(some))))
        for name, some in zip(kin._fields, kin, strict=True)
    }
    matches = {
        address: "close"
        for record in (own, *entry.records)
        for _, _, address in record.external_links
    }
    matches |= {
        e.address: e.match
        for each in details
        for e in each.equivalents
        if WEB_ADDRESS.fullmatch(e.address)
    }
    for address, match in matches.items():
        links.setdefault(f"{match}Match", []).extend([address] * (address != uri))
    return Concept(uri, texts, links, own.id)


def json_ld(concept: Concept) -> dict[str, Any]:
    values: dict[str, Any] = concept.texts | {
        "notation": [concept.notation] * bool(concept.notation)
    }
    values |= {name: [{"@id": link} for link in links] for name, links in concept.links.items()}
    values["prefLabel"] = concept.texts["prefLabel"][0]
    del values["hiddenLabel"]  # a page's source is public
    return {
        "@context": {"skos": "http://www.w3.org/2004/02/skos/core#"},
        "@id": concept.uri,
        "@type": "skos:Concept",
    } | {f"skos:{name}": found for name, found in values.items() if found}


def languages(entry: Entry, presenter: Presenter) -> Callable[[str], str]:
    """Gives each text's language: its record's, unless it is an equivalent or in another script."""
    details, usual = entry.records[0].details, presenter.wording.language
    own = usual if details.language == UNKNOWN else _tag(details.language or "eng") or usual
    named = {
        presenter.wording.subdivided(each.text): _source_language(each.source)
        for each in details.equivalents
    }
    script = script_of(presenter.text(entry.key))

    def of(text: str) -> str:
        other = script_of(text)
        return named.get(text) or (own if other in (script, NO_SCRIPT) else f"und-{other}")

    return of


def _tag(code: str) -> str:
    return locale_name(code) if re.fullmatch("[a-z]{2,3}", code) else ""


def _source_language(source: str) -> str:
    """As in "yso/swe". UNIMARC gives the language alone."""
    tag = _tag(source.rpartition("/")[2])
    return (
        tag
        if "/" in source or len(tag) == 2
        else {"lcsh": "en", "rvm": "fr", "gnd": "de"}.get(source, "")
    )
