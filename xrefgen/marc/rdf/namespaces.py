"""The RDF namespaces that are read. Their terms go by prefixed names, such as "skos:prefLabel"."""

from functools import lru_cache

# The prefixes are those of the Library of Congress's JSON-LD, whose context is never fetched.
NAMESPACE_BY_PREFIX = {
    "bflc": "http://id.loc.gov/ontologies/bflc/",
    "cs": "http://purl.org/vocab/changeset/schema#",
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcterms": "http://purl.org/dc/terms/",
    "identifiers": "http://id.loc.gov/vocabulary/identifiers/",
    "lcc": "http://id.loc.gov/ontologies/lcc#",
    "madsrdf": "http://www.loc.gov/mads/rdf/v1#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "rdfs1": "http://www.w3.org/1999/02/22-rdf-schema#",  # LC's older files have it for rdfs
    "ri": "http://id.loc.gov/ontologies/RecordInfo#",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "skosxl": "http://www.w3.org/2008/05/skos-xl#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}

MATCHES = ("exactMatch", "closeMatch", "broadMatch", "narrowMatch", "relatedMatch")  # in SKOS


@lru_cache(maxsize=10_000)
def prefixed_name(iri: str) -> str | None:
    """Return the prefixed name of a property or a class, or None if its namespace is not read."""
    for prefix, namespace in NAMESPACE_BY_PREFIX.items():
        if iri.startswith(namespace):
            return f"{prefix}:{iri.removeprefix(namespace)}"
    return None
