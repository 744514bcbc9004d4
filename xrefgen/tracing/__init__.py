"""Interpret one record as its heading and references. This layer has no I/O and no wording."""
