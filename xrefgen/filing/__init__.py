"""Turn text into keys: normalising, matching and filing order. Pure."""
