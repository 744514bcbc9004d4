"""MARC records, with one module for each serialisation, and their character sets."""
