"""Keep an index in a .xref file: its format, writing, updating and remembered settings."""
