"""Write the linked vocabulary as SKOS, in Turtle."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import IO
from urllib.parse import quote
from uuid import NAMESPACE_URL, uuid5

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Wording, wording_for
from xrefgen.output.files import write_text
from xrefgen.output.sections import map_in_workers
from xrefgen.reading.thesauri.graph import NAMESPACE_BY_PREFIX
from xrefgen.reading.thesauri.languages import UNDETERMINED
from xrefgen.reading.thesauri.rdf_syntaxes import OWN_PREFIXES
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.index_types import Entry, RecordSummary, RetiredNumber, Section
from xrefgen.store.read.hierarchy import RelatedTerms, SkosRelations
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing import identifiers
from xrefgen.tracing.identifiers import concept_uri, normalise_control_number
from xrefgen.views.entries import Presenter, in_display_order, reference_targets
from xrefgen.views.front_matter import title_of
from xrefgen.views.site_addresses import page_address, record_address
from xrefgen.views.skos_concepts import Concept, LanguageTagger, build_concept, with_languages

_MINTED_URI_PREFIX = "urn:uuid:"
_ISO_25964 = NAMESPACE_BY_PREFIX["iso"]
_INVERSE_RELATION = {"broader": "narrower", "narrower": "broader", "related": "related"}
_NEEDS_ESCAPE = re.compile(r'["\\\x00-\x1f]')

_Properties = dict[str, list[str]]  # each predicate's objects, all already in Turtle syntax


def write_skos(store: Store, settings: Settings, report: Report, out: IO[bytes]) -> None:
    write_text(_statements(store, settings, report), out)


def _statements(store: Store, settings: Settings, report: Report) -> Iterator[str]:
    """Yield the concept scheme, a concept for each established heading, and the deprecated ones."""
    wording = wording_for(settings, typeset=False)
    title = _literal(title_of(store, wording, "text.thesaurus"), wording.language)
    yield OWN_PREFIXES + _describe(
        _scheme_iri(settings),
        {"a": ["skos:ConceptScheme"], "skos:prefLabel": [title], "dct:title": [title]},
    )
    minted_total = 0
    work = partial(_serialise_section, settings)
    for text, minted in map_in_workers(work, store.sections(), store, settings.jobs, report):
        minted_total += minted
        yield text
    for retired in store.retired_numbers():
        yield _deprecated_concept(store, retired, settings)
    if minted_total:
        report.warn(
            "Concepts with no URI of their own were given one that leads nowhere:"
            f" {minted_total:,}. Give --base-url."
        )


def _mint_uri(name: str) -> str:
    """Make a URI that is always the same for a name, but leads nowhere."""
    return f"{_MINTED_URI_PREFIX}{uuid5(NAMESPACE_URL, name)}"


def _choose_uri(address: str, record_uri: str, settings: Settings) -> str:
    """Return its page's address under --base-url, else its record's URI, else a minted one."""
    if settings.base_url:
        return settings.base_url + address
    return record_uri or _mint_uri(address)


def _heading_uri(key: Key, record: RecordSummary, settings: Settings) -> str:
    if record.concept_uri:
        return record.concept_uri
    return _choose_uri(page_address(key, record), record.uri, settings)


def _scheme_iri(settings: Settings) -> str:
    return _iri(settings.base_url or _mint_uri(settings.title or ""))


@lru_cache(maxsize=1)
def _relations_for(store: Store) -> SkosRelations:
    return SkosRelations(store)


def _serialise_section(settings: Settings, store: Store, section: Section) -> tuple[str, int]:
    """Return a section's concepts in Turtle, and how many of them needed a minted URI."""
    entries = [entry for entry in store.entries(section) if keys.has_record(entry.key)]
    records = store.first_records(reference_targets(entries), with_details=not settings.base_url)
    records |= {entry.key: entry.records[0] for entry in entries}
    uris = {key: _heading_uri(key, record, settings) for key, record in records.items()}
    presenter = Presenter(wording_for(settings, typeset=False))
    relations = _relations_for(store)
    scheme = _scheme_iri(settings)

    def uri_of(key: Key) -> str:
        return uris.get(key, "")

    statements = []
    for entry in entries:
        record = entry.records[0]
        if keys.is_node_label(entry.key) and record.organisation == identifiers.URI:
            statements.append(_describe_collection(entry, uris, presenter.wording))
            continue
        related_terms = relations.of(entry)
        view = build_concept(entry, record, related_terms, uris[entry.key], uri_of, presenter)
        texts = with_languages(view, record, presenter.wording)
        statements.append(_describe_concept(view, texts, scheme))
        statements.extend(_missing_inverses(entry.key, related_terms, relations, uris))
    minted = sum(
        uris[entry.key].startswith(_MINTED_URI_PREFIX)
        for entry in entries
        if not entry.records[0].concept_uri
    )
    return "".join(statements), minted


def _describe_collection(entry: Entry, uris: dict[Key, str], wording: Wording) -> str:
    """Return a node label's statements. SKOS has no link between a concept and a collection."""
    links = [ref for ref in in_display_order(entry.references) if ref.targets[0] in uris]
    members = [_iri(uris[link.targets[0]]) for link in links if link.relation == "narrower"]
    above = [link.targets[0] for link in links if link.relation == "broader"]
    is_ordered = any(link.details.order for link in links)
    properties: _Properties = defaultdict(list)
    properties["a"] = ["skos:OrderedCollection" if is_ordered else "skos:Collection"]
    properties["a"].append(f"<{_ISO_25964}ThesaurusArray>")
    for name, text, language in entry.records[0].details.tagged_texts:
        if name == "prefLabel" and text.startswith("<") and text.endswith(">"):
            text = text[1:-1]
        language = "" if language == UNDETERMINED else language
        properties[f"skos:{name}"].append(_literal(wording.with_separators(text), language))
    properties["skos:member"] = members
    properties["skos:memberList"] = [f"({' '.join(members)})"] if is_ordered else []
    properties[f"<{_ISO_25964}superOrdinate>"] = [
        _iri(uris[key]) for key in above if keys.is_established(key)
    ]
    return _describe(_iri(uris[entry.key]), properties)


def _describe_concept(view: Concept, texts: dict[str, list[tuple[str, str]]], scheme: str) -> str:
    is_top_concept = not view.links["broader"]
    properties: _Properties = {"a": ["skos:Concept"], "skos:inScheme": [scheme]}
    if is_top_concept:
        properties["skos:topConceptOf"] = [scheme]
    properties["skos:notation"] = [_literal(notation) for notation in view.notations]
    for name, tagged in texts.items():
        properties[f"skos:{name}"] = [_literal(text, language) for text, language in tagged]
    for name, links in view.links.items():
        properties[f"skos:{name}"] = [_iri(link) for link in links]

    subject = _iri(view.uri)
    statements = _describe(subject, properties)
    if is_top_concept:
        statements += _triple(scheme, "skos:hasTopConcept", subject)
    return statements


def _missing_inverses(
    key: Key, related_terms: RelatedTerms, relations: SkosRelations, uris: dict[Key, str]
) -> Iterator[str]:
    """Yield the link back from each concept whose own entry hides its reference to this one."""
    for relation, inverse in _INVERSE_RELATION.items():
        for other in sorted(getattr(related_terms, relation) & uris.keys()):
            if key not in getattr(relations.stated(other), inverse):
                yield _triple(_iri(uris[other]), f"skos:{inverse}", _iri(uris[key]))


def _deprecated_concept(store: Store, retired: RetiredNumber, settings: Settings) -> str:
    wording = wording_for(settings, typeset=False)
    presenter = Presenter(wording)
    record_uri = identifiers.uri(normalise_control_number(retired.id), retired.organisation)
    address = record_address(retired.id, retired.page_digest)
    uri = concept_uri(retired.id, retired.organisation) or _choose_uri(
        address, record_uri, settings
    )
    label = wording.with_separators(retired.text or retired.id)
    notes = [
        "".join(span.text for span in presenter.note(note.details, note.targets))
        for note in retired.notes
    ]
    replacements = store.first_records(retired.replacements, with_details=True)
    # The index does not keep a deleted record's language, so its replacement's stands for it.
    tagger = LanguageTagger(label, next(iter(replacements.values()), None), wording)
    label_language = tagger.for_label(label) if retired.text else tagger.language
    properties: _Properties = {
        "a": ["skos:Concept"],
        "skos:inScheme": [_scheme_iri(settings)],
        "owl:deprecated": ["true"],
        "skos:prefLabel": [_literal(label, label_language)],
        "skos:historyNote": [_literal(note, tagger.for_note(note)) for note in notes],
        "dct:isReplacedBy": [
            _iri(_heading_uri(key, record, settings)) for key, record in replacements.items()
        ],
    }
    return _describe(_iri(uri), properties)


def _literal(text: str, language: str = "") -> str:
    escaped = _NEEDS_ESCAPE.sub(_escape, text)
    return f'"{escaped}"@{language}' if language else f'"{escaped}"'


def _iri(address: str) -> str:
    """Return an address in angle brackets, with any unsafe character percent-encoded."""
    return "<" + quote(address, safe="%/:?#[]@!$&'()*+,;=~") + ">"


def _triple(subject: str, predicate: str, value: str) -> str:
    return f"{subject} {predicate} {value} .\n\n"


def _describe(subject: str, properties: _Properties) -> str:
    """Return the statements about one subject, leaving out a property that has no values."""
    lines = [
        f"{name} " + ",\n        ".join(values) for name, values in properties.items() if values
    ]
    return f"{subject} " + " ;\n    ".join(lines) + " .\n\n"


def _escape(match: re.Match[str]) -> str:
    character = match.group()
    if character < " ":
        return f"\\u{ord(character):04X}"
    return "\\" + character
