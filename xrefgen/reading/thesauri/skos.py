"""Turn a SKOS concept into a MARC record. docs/linked-data.md has the mapping as a table."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache

from xrefgen.reading.record import (
    URI_ORGANISATION,
    DamagedRecord,
    Field,
    Record,
    Subfield,
    authority_leader,
    field_data,
)
from xrefgen.reading.thesauri.graph import (
    BLANK_PREFIX,
    MATCHED_BY,
    MATCHES,
    TYPE,
    Graph,
    Literal,
    Node,
)

# An established heading (008/09) of the thesaurus in 040 $f (/11), for use as a subject (/15).
_FIXED_DATA = "      n| azznnbabn          |a ana     d"

# By property: the subfield $w of its tracing, if it has one.
_VARIANTS = {"altLabel": "", "hiddenLabel": "nnna"}
_SEE_ALSOS = {"skos:broader": "g", "skos:related": ""}
# By property: the tag and the subfield of its note. Only 680 and 681 are published.
_NOTES = {
    "skos:definition": ("680", "i"),
    "skos:scopeNote": ("680", "i"),
    "skos:note": ("680", "i"),
    "skos:example": ("681", "i"),
    "skos:editorialNote": ("667", "a"),
    "skos:historyNote": ("688", "a"),
}
# A link to a concept of another vocabulary is a match.
_MATCH_FOR_SEE_ALSO = {"skos:broader": "broadMatch", "skos:related": "relatedMatch"}
_TITLES = ("dcterms:title", "dc:title", "skos:prefLabel", "rdfs:label")
_NOT_CONCEPTS = {"skos:ConceptScheme", "skos:Collection", "skos:OrderedCollection"}
_OF_CONCEPTS_ALONE = ("skos:broader", "skos:related", "skos:inScheme", "skos:topConceptOf")
_OF_A_STUB = {TYPE, MATCHED_BY, "skos:prefLabel", "rdfs:label"}
_SUBDIVISION_DASH = re.compile(r"(?<=[^\s-])--(?=[^\s-])")
_NAMESPACE = re.compile(r".*[/#:=]")

_UNDETERMINED = ("", "und", "mul", "zxx")
# MARC's codes for the languages that have several codes of three letters.
_MARC_CODES = (
    "alb ara arm aym aze baq bur chi cre cze dut est fre ful geo ger gre grn ice iku kau kom kon "
    "kur lav mac mao may mlg mon nep oji ori orm per pus que rum san slo srd swa tib uzb wel yid"
)


def is_concept(node: Node) -> bool:
    types = node.types
    if "skos:Concept" in types:
        return True
    return (
        has_preferred_label(node)
        and _NOT_CONCEPTS.isdisjoint(types)
        and any(name in node.properties for name in _OF_CONCEPTS_ALONE)
    )


def is_only_a_match(node: Node) -> bool:
    """Say whether a concept is there only to give the label of another vocabulary's match."""
    matching = node.links(MATCHED_BY)
    return (
        bool(matching)
        and _namespace_of(node.id) not in map(_namespace_of, matching)
        and node.properties.keys() <= _OF_A_STUB
    )


def has_preferred_label(node: Node) -> bool:
    return "skos:prefLabel" in node.properties or "skosxl:prefLabel" in node.properties


def base_language(tag: str) -> str:
    return tag.partition("-")[0]


def as_tag(code: str) -> str:
    """Spell a language that a user names, such as `fre` or `pt_BR`, as a tag in lower case."""
    language, _, rest = code.lower().replace("_", "-").partition("-")
    return "-".join(filter(None, [_tag_by_code().get(language, language), rest]))


def order_of_preference(wanted: Iterable[str], label_counts: Counter[str]) -> list[str]:
    """List the tags of a file's labels: those that are wanted, and then the commonest first."""
    commonest = sorted(label_counts, key=lambda tag: (-label_counts[tag], tag))
    tags = []
    for wanted_tag in map(as_tag, wanted):
        tags += [tag for tag in commonest if tag == wanted_tag]
        tags += [tag for tag in commonest if base_language(tag) == base_language(wanted_tag)]
    return list(dict.fromkeys(tags + commonest))


class SkosMapping:
    def __init__(self, graph: Graph, languages: list[str], schemes: list[str]) -> None:
        """Take the file's language tags and its schemes, each in order of preference."""
        self._graph = graph
        self._language_ranks = {tag: rank for rank, tag in enumerate(languages)}
        self._scheme_ranks = {scheme: rank for rank, scheme in enumerate(schemes)}
        self._main_scheme = schemes[0] if schemes else ""
        self._title_of = lru_cache(maxsize=100)(self._read_title)
        self.heading_languages: Counter[str] = Counter()
        self.unlabelled_links = 0  # to concepts of the same vocabulary that the file lacks

    def to_record(self, concept: Node) -> Record:
        labels = self._labels(concept, "prefLabel")
        is_deprecated = concept.text("owl:deprecated") in ("true", "1")
        if not labels and not is_deprecated:
            raise DamagedRecord(f"the concept {concept.id} has no preferred label")
        language = labels[0].language if labels else ""
        fields = list(self._identity_fields(concept, language))
        if labels:
            self.heading_languages[base_language(language)] += 1
            fields.append(_heading_field("150", labels[0].text))
            fields += self._other_label_fields(concept, labels)
        if is_deprecated:
            fields += self._deletion_note(concept)
        else:
            fields += self._see_also_fields(concept)
        fields += _note_fields(concept, language)
        fields += self._match_fields(concept)
        fields.sort(key=lambda field: field[0])
        return Record(leader=authority_leader(is_deprecated), fields=fields)

    def _labels(self, node: Node, kind: str) -> list[Literal]:
        """Return a node's labels of one kind, in the most wanted language first."""
        labels = node.literals(f"skos:{kind}")
        for id in node.links(f"skosxl:{kind}"):
            labels += self._graph.node(id).literals("skosxl:literalForm")
        return self._in_order(labels)

    def _in_order(self, labels: list[Literal]) -> list[Literal]:
        labels = [label for label in labels if label.text.strip()]
        if len(labels) < 2:
            return labels
        last = len(self._language_ranks)
        return sorted(
            set(labels), key=lambda label: (self._language_ranks.get(label.language, last), label)
        )

    def _identity_fields(self, concept: Node, language: str) -> Iterator[Field]:
        if not concept.id.startswith(BLANK_PREFIX):
            yield "001", concept.id
        yield "003", URI_ORGANISATION
        yield "008", _FIXED_DATA
        schemes = concept.links("skos:inScheme")
        scheme = min(schemes, key=self._scheme_ranks.__getitem__, default=self._main_scheme)
        source = [("b", _marc_code(language)), ("f", self._title_of(scheme))]
        if parts := [(code, value) for code, value in source if value]:
            yield "040", field_data("  ", parts)
        for notation in sorted(concept.literals("skos:notation")):
            yield "065", field_data("  ", [("a", notation.text)])

    def _read_title(self, scheme_id: str) -> str:
        scheme = self._graph.node(scheme_id)
        titles = [title for name in _TITLES for title in self._in_order(scheme.literals(name))]
        titles += self._labels(scheme, "prefLabel")
        return titles[0].text if titles else ""

    def _other_label_fields(self, concept: Node, preferred: list[Literal]) -> Iterator[Field]:
        """Yield a see tracing for each label in the heading's language, and a 750 for any other."""
        heading, *other_preferred = preferred
        for label in other_preferred:
            if label.language == heading.language:  # which SKOS does not allow
                yield _heading_field("450", label.text)
            else:
                yield _equivalent_field(label, "exactMatch")
        for kind, control in _VARIANTS.items():
            for label in self._labels(concept, kind):
                if control or not heading.language or _is_in_language(label, heading.language):
                    yield _heading_field("450", label.text, control)
                else:
                    yield _equivalent_field(label, "closeMatch")

    def _see_also_fields(self, concept: Node) -> Iterator[Field]:
        for name, control in _SEE_ALSOS.items():
            for id in sorted(concept.links(name)):
                if text := self._heading_of(id):
                    yield _heading_field("550", text, control, id)
                elif _namespace_of(id) == _namespace_of(concept.id):
                    # Its $0 will link it, if another file has the concept.
                    self.unlabelled_links += 1
                    yield _heading_field("550", id, control, id)
                else:
                    yield self._match_field(id, _MATCH_FOR_SEE_ALSO[name])

    def _heading_of(self, id: str) -> str:
        labels = self._labels(self._graph.node(id), "prefLabel")
        return labels[0].text if labels else ""

    def _deletion_note(self, concept: Node) -> Iterator[Field]:
        parts: list[Subfield] = []
        for id in sorted(concept.links("dcterms:isReplacedBy")):
            parts += [("a", self._heading_of(id) or id), *_cited(id)]
        if parts:
            yield "682", field_data("  ", parts)

    def _match_fields(self, concept: Node) -> Iterator[Field]:
        for match in MATCHES:
            for id in sorted(concept.links(f"skos:{match}")):
                yield self._match_field(id, match)

    def _match_field(self, id: str, match: str) -> Field:
        text = self._heading_of(id)
        parts = [*(_heading_parts(text) if text else ()), *_cited(id), ("4", match)]
        return "750", field_data(" 4", parts)


def _note_fields(concept: Node, language: str) -> Iterator[Field]:
    """Yield each kind of note in the heading's language, or else in all that it has."""
    for name, (tag, code) in _NOTES.items():
        if name in concept.properties:
            notes = sorted(concept.literals(name))
            for note in [note for note in notes if _is_in_language(note, language)] or notes:
                yield tag, field_data("  ", [(code, note.text)])


def _heading_field(tag: str, text: str, control: str = "", id: str = "") -> Field:
    parts = [("w", control)] if control else []
    return tag, field_data("  ", [*parts, *_heading_parts(text), *_cited(id)])


def _equivalent_field(label: Literal, match: str) -> Field:
    parts = [*_heading_parts(label.text), ("4", match)]
    if label.language:
        return "750", field_data(" 7", [*parts, ("2", label.language)])
    return "750", field_data(" 4", parts)


def _heading_parts(text: str) -> list[Subfield]:
    main, *subdivisions = _SUBDIVISION_DASH.split(text)
    return [("a", main), *(("x", subdivision) for subdivision in subdivisions)]


def _cited(id: str) -> list[Subfield]:
    return [("0", id)] if id and not id.startswith(BLANK_PREFIX) else []


def _namespace_of(uri: str) -> str:
    match = _NAMESPACE.match(uri)
    return match[0] if match else ""


def _marc_code(tag: str) -> str:
    """Return the code for a tag's language in 040 $b, or "" if it is not known."""
    language = base_language(tag)
    if language in _UNDETERMINED:
        return ""
    return language if len(language) == 3 else _marc_code_by_tag().get(language, "")


@cache
def _tag_by_code() -> dict[str, str]:
    from babel.core import get_global

    aliases = get_global("language_aliases")
    return {code: tag for code, tag in aliases.items() if len(code) == 3 and len(tag) == 2}


@cache
def _marc_code_by_tag() -> dict[str, str]:
    marc_codes_last = sorted(_tag_by_code(), key=lambda code: code in _MARC_CODES.split())
    return {_tag_by_code()[code]: code for code in marc_codes_last}


def _is_in_language(literal: Literal, tag: str) -> bool:
    """Say whether a text is in a tag's language. A text with no language always is."""
    language = base_language(literal.language)
    return language in _UNDETERMINED or language == base_language(tag)
