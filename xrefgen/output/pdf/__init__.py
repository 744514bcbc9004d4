"""Make PDFs: Typst typesets a document in parts, which are read with pikepdf and merged."""
