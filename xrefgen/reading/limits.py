"""Bounds on input, far above real use, that keep a hostile or mistaken file cheap to refuse."""

RECORD_BYTES = 10_000_000  # in one record; also the longest stretch of a file with no record
RECORD_LINES = 400_000  # in one record
RECORD_FIELDS = 100_000  # in one record
FIELD_SUBFIELDS = 10_000  # in one field
NESTING = 100  # of XML elements or JSON values within a record
ARCHIVE_NESTING = 3  # archives or compressed files, one inside another
COPIED_ARCHIVE_BYTES = 2_000_000_000  # of an archive that must be copied to be read in order
DAMAGED_IN_A_ROW = 10_000  # records that cannot be read, before the run stops
TABLE_BYTES = 20_000_000  # of a thesaurus in a table or in text, which is held in memory
WORKBOOK_BYTES = 100_000_000  # unpacked

# In RDF, RECORD_BYTES also bounds one text, and NESTING bounds Turtle's brackets.
RDF_BYTES_WITHOUT_STATEMENT = 50_000_000  # in Turtle or RDF/XML
RDF_SUBJECT_STATEMENTS = 2_000_000  # about one subject, such as a scheme that lists its concepts
RDF_SUBJECT_BYTES = 250_000_000  # in those statements; also in one node of JSON-LD
JSON_LD_NODE_VALUES = 4_000_000  # in one node, with all that is nested in it
