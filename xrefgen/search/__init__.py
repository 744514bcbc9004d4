"""Turn text into search terms, and rank headings against a query. No input or output."""
