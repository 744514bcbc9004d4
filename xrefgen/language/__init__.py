"""References to words: display constants, catalogues and phrases."""
