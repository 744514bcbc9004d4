"""Turn bytes into records: open files and archives, and decode formats and character sets.

Start at `reader.py`.
"""
