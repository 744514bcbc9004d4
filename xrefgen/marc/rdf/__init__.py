"""Read SKOS and MADS/RDF, and turn each concept into an ordinary authority record.

`files.py` reads a file of triples into a graph, and `skos.py` and `mads.py` map its nodes.
"""
