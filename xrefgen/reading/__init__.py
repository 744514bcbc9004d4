"""Files to records: archives, recognising a format, and batches. Start at `reader`."""
