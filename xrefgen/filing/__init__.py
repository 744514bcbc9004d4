"""Turn text into keys: normalising, matching and filing order. No input or output."""
