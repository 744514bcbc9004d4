"""Build an index from records: versions, links, entries and search tables."""
