"""Vocabularies in RDF, whose concepts become the same records as MARC gives."""
