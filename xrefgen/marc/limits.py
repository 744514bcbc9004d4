"""Bounds on input, far above real use, that keep a hostile or mistaken file cheap to refuse."""

RECORD_BYTES = 10_000_000  # also the longest stretch of a file that may hold no record
RECORD_LINES = 400_000
RECORD_FIELDS = 100_000
FIELD_SUBFIELDS = 10_000
NESTING = 100  # of XML elements or JSON values within a record
ARCHIVE_NESTING = 3
DAMAGED_IN_A_ROW = 10_000
