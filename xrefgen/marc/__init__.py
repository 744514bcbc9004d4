"""Bytes to records: files and archives, serialisations, character sets."""
