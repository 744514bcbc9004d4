"""Turn references into words: display constants, their translations, and phrases."""
