"""Bounds on input, far above real use, that keep a hostile or mistaken file cheap to refuse."""

RECORD_BYTES = 10_000_000  # in one record; also the longest stretch of a file with no record
RECORD_LINES = 400_000  # in one record
RECORD_FIELDS = 100_000  # in one record
FIELD_SUBFIELDS = 10_000  # in one field
NESTING = 100  # of XML elements or JSON values within a record
ARCHIVE_NESTING = 3  # archives or compressed files, one inside another
DAMAGED_IN_A_ROW = 10_000  # records that cannot be read, before the run stops
