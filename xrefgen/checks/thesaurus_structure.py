"""The checks of a thesaurus that is not from MARC, by the rules of SKOS and ISO 25964."""

from collections import defaultdict
from collections.abc import Iterator

from msgspec import structs

from xrefgen.checks.messages import WARNING, fault_in, quoted
from xrefgen.reading.record import Record
from xrefgen.reading.thesauri.concept import ALSO_PREFERRED, heading_in
from xrefgen.reading.thesauri.languages import UNDETERMINED
from xrefgen.settings import Settings
from xrefgen.store.index_types import Fault
from xrefgen.store.read.check_queries import CheckQueries
from xrefgen.store.read.thesaurus_queries import ThesaurusQueries
from xrefgen.tracing.identifiers import URI
from xrefgen.tracing.models import Authority
from xrefgen.tracing.tagged_texts import read_tagged_texts

CODES = (
    "several-preferred-labels",
    "related-and-hierarchical",
    "redundant-broader",
    "orphan",
    "missing-translation",
)

# A vocabulary is a hierarchy, or is in a language, if this share of its terms is.
_SHARE_IN_HIERARCHY = 0.8
_SHARE_IN_LANGUAGE = 0.75


def in_record(record: Record, authority: Authority, settings: Settings) -> Iterator[Fault]:
    if authority.organisation != URI:
        return
    also_preferred = {
        heading_in(data) for _, data in record.fields if data.endswith(ALSO_PREFERRED)
    }
    labels = defaultdict(list)
    for label in read_tagged_texts(authority.fields):
        if label.name == "prefLabel" or label.text in also_preferred:
            labels[label.language].append(f'"{label.text}"')
    for language, texts in labels.items():
        if len(set(texts)) > 1:
            in_language = "with no language" if language == UNDETERMINED else f'in "{language}"'
            advice = "Keep one, and make the others alternative labels."
            yield _fault(
                "several-preferred-labels",
                f"It has several preferred labels {in_language}: {', '.join(texts)}. {advice}",
                many=f"terms have several preferred labels in one language. {advice}",
            )


def in_store(store: CheckQueries, settings: Settings) -> Iterator[Fault]:
    thesaurus = ThesaurusQueries(store.db)
    sizes = thesaurus.count_by_vocabulary()
    if sizes:
        yield from _links_to_ancestors(thesaurus)
    for vocabulary, size in sizes.items():
        outside = thesaurus.outside_hierarchy(vocabulary)
        if outside and size - len(outside) >= size * _SHARE_IN_HIERARCHY:
            for record_seq in set(outside) - thesaurus.with_related_terms():
                fault = "no broader, narrower or related term. Give"
                many = f"terms have {fault} each a broader term."
                yield _fault("orphan", f"It has {fault} it a broader term.", many, record_seq)
        for language, count in thesaurus.count_by_language(vocabulary).items():
            if count >= size * _SHARE_IN_LANGUAGE:
                fault = f'no preferred label in "{language}", as most do. Translate'
                for record_seq in thesaurus.without_language(vocabulary, language):
                    many = f"terms have {fault} them."
                    yield _fault("missing-translation", f"It has {fault} it.", many, record_seq)


def _links_to_ancestors(thesaurus: ThesaurusQueries) -> Iterator[Fault]:
    for link in thesaurus.several_broader_terms():
        if thesaurus.is_distant_ancestor(link.key, link.own_key):
            message = f"BT {quoted(link.key)} is already above another of its BTs. Remove it."
            many = "terms have a BT that is already above another of their BTs. Remove those."
            yield structs.replace(fault_in(link, "redundant-broader", WARNING, message), many=many)
    for link in thesaurus.related_terms():
        if thesaurus.is_distant_ancestor(link.key, link.own_key):
            message = f"RT {quoted(link.key)} is also above it in the hierarchy. Remove the RT."
            many = "terms have an RT that is also above them in the hierarchy. Remove those RTs."
            fault = fault_in(link, "related-and-hierarchical", WARNING, message)
            yield structs.replace(fault, many=many)


def _fault(code: str, message: str, many: str, record_seq: int = 0) -> Fault:
    return Fault(
        code=code, severity=WARNING, tag="", message=message, many=many, record_seq=record_seq
    )
