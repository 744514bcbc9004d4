"""Read an index: entries, look-up, search, browsing, and the queries of check and changes."""
