"""Turn an authority in MADS/RDF into a MARC record."""

from xrefgen.marc.rdf.graph import Graph, Node
from xrefgen.marc.record import Record


def is_authority(node: Node) -> bool:
    """Say whether a node is an authority in MADS/RDF, in use or deprecated, or a stub of one."""
    return not {"madsrdf:Authority", "madsrdf:DeprecatedAuthority"}.isdisjoint(node.types)


def is_described(node: Node) -> bool:
    """Say whether a file is about an authority, and does not just name it."""
    return "madsrdf:adminMetadata" in node.properties


def to_record(graph: Graph, node: Node) -> Record:
    """Map an authority to a record, or raise `DamagedRecord` if it cannot be a heading."""
    raise NotImplementedError
