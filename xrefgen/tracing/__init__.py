"""One record to its heading and references. Pure: no I/O, and no wording."""
