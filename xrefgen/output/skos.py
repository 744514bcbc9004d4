"""The linked vocabulary as SKOS, in Turtle."""

import re
from collections.abc import Iterator
from functools import lru_cache, partial
from urllib.parse import quote
from uuid import NAMESPACE_URL, uuid5

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.language.wording import wording_for
from xrefgen.output.parallel import map_in_workers
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.models import RecordSummary, RetiredNumber, Section
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.skos_relations import SkosRelations
from xrefgen.tracing import agency_uris
from xrefgen.tracing.identifiers import normalise_control_number
from xrefgen.views.addresses import page_address, record_address
from xrefgen.views.entries import Presenter, referred_to
from xrefgen.views.skos_concepts import concept, languages

_PREFIXES = """@prefix dct: <http://purl.org/dc/terms/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> .

"""
_MADE_UP = "urn:uuid:"
_INVERSE = {"broader": "narrower", "narrower": "broader", "related": "related"}
_ESCAPED = re.compile(r'["\\\x00-\x1f]')
_kinship = lru_cache(maxsize=1)(SkosRelations)
Said = list[tuple[str, list[str]]]  # each property, with its values


def _literal(text: str, language: str = "") -> str:
    escaped = _ESCAPED.sub(
        lambda found: f"\\u{ord(found[0]):04X}" if found[0] < " " else "\\" + found[0], text
    )
    return f'"{escaped}"' + f"@{language}" * bool(language)


def _iri(address: str) -> str:
    return "<" + quote(address, safe="%/:?#[]@!$&'()*+,;=~") + ">"


def _about(subject: str, said: Said) -> str:
    lines = (f"{name} " + ",\n        ".join(values) for name, values in said if values)
    return f"{subject} " + " ;\n    ".join(lines) + " .\n\n"


def _uri(address: str, own: str, settings: Settings) -> str:
    """`address` is that of its page, and `own` the URI that its record gives it."""
    if settings.base_url:
        return settings.base_url + address
    return own or f"{_MADE_UP}{uuid5(NAMESPACE_URL, address)}"


def _uri_of(key: Key, record: RecordSummary, settings: Settings) -> str:
    return _uri(page_address(key, record), record.uri, settings)


def _scheme(settings: Settings) -> str:
    return _iri(
        _uri("", "", settings) if settings.base_url else _uri(settings.title or "", "", settings)
    )


def write_skos(store: Store, settings: Settings, report: Report) -> Iterator[str]:
    wording, made_up = wording_for(settings, False), 0
    title = [_literal(settings.title or wording("text.thesaurus"), wording.language)]
    yield _PREFIXES + _about(
        _scheme(settings),
        [("a", ["skos:ConceptScheme"]), ("skos:prefLabel", title), ("dct:title", title)],
    )
    for text, count in map_in_workers(
        partial(_section, settings), store.sections(), store, settings.jobs, report
    ):
        made_up += count
        yield text
    yield from (_deprecated(store, gone, settings) for gone in store.retired())
    if made_up:
        report.warn(
            f"Concepts with no URI of their own were given one that leads nowhere: {made_up:,}."
            f" Give --base-url."
        )


def _section(settings: Settings, store: Store, section: Section) -> tuple[str, int]:
    entries = [entry for entry in store.entries(section) if keys.has_record(entry.key)]
    records = store.first_records(referred_to(entries), detailed=not settings.base_url)
    records |= {entry.key: entry.records[0] for entry in entries}
    uris = {key: _uri_of(key, record, settings) for key, record in records.items()}
    presenter, kinship, scheme = (
        Presenter(wording_for(settings, False)),
        _kinship(store),
        _scheme(settings),
    )
    parts = []
    for entry in entries:
        kin, language = kinship.of(entry), languages(entry, presenter)
        found = concept(
            entry, entry.records[0], kin, uris[entry.key], lambda key: uris.get(key, ""), presenter
        )
        subject, own = _iri(found.uri), language(found.texts["prefLabel"][0])
        is_top = not found.links["broader"]
        said: Said = [
            ("a", ["skos:Concept"]),
            ("skos:inScheme", [scheme]),
            ("skos:topConceptOf", [scheme] * is_top),
        ]
        said.append(("skos:notation", [_literal(found.notation)] * bool(found.notation)))
        for name, texts in found.texts.items():
            said.append(
                (
                    f"skos:{name}",
                    [_literal(text, language(text) if "Label" in name else own) for text in texts],
                )
            )
        said += [(f"skos:{name}", list(map(_iri, links))) for name, links in found.links.items()]
        parts += [_about(subject, said), f"{scheme} skos:hasTopConcept {subject} .\n\n" * is_top]
        for name, others in zip(
            kin._fields, kin, strict=True
        ):  # where the other hides the way back
            lacking = (
                key
                for key in sorted(others & uris.keys())
                if entry.key not in getattr(kinship.stated(key), _INVERSE[name])
            )
            parts += [f"{_iri(uris[key])} skos:{_INVERSE[name]} {subject} .\n\n" for key in lacking]
    return "".join(parts), sum(uris[entry.key].startswith(_MADE_UP) for entry in entries)


def _deprecated(store: Store, gone: RetiredNumber, settings: Settings) -> str:
    own = agency_uris.uri(normalise_control_number(gone.id), gone.organisation)
    successors = store.first_records(gone.replacements, detailed=True).items()
    presenter = Presenter(wording := wording_for(settings, False))
    notes = (
        "".join(span.text for span in presenter.note(each.details, each.targets))
        for each in gone.notes
    )
    said: Said = [
        ("a", ["skos:Concept"]),
        ("skos:inScheme", [_scheme(settings)]),
        ("owl:deprecated", ["true"]),
        ("skos:prefLabel", [_literal(wording.subdivided(gone.text or gone.id), wording.language)]),
        ("skos:historyNote", [_literal(note, wording.language) for note in notes]),
        ("dct:isReplacedBy", [_iri(_uri_of(*each, settings)) for each in successors]),
    ]
    return _about(_iri(_uri(record_address(gone.id, gone.page), own, settings)), said)
