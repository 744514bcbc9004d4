"""Turn a concept in the Library of Congress's SKOS into the record that its MARC has."""

from xrefgen.marc.rdf.graph import Graph, Node
from xrefgen.marc.record import Record


def is_lc_authority(uri: str) -> bool:
    """Say whether a URI is that of a heading in one of LC's authority files."""
    return "://id.loc.gov/authorities/" in uri


def is_described(node: Node) -> bool:
    """Say whether a file is about a concept, and does not just name it as another's neighbour."""
    return "skos:inScheme" in node.properties


def to_record(graph: Graph, node: Node) -> Record:
    """Map a concept to a record, or raise `DamagedRecord` if it cannot be a heading."""
    raise NotImplementedError
