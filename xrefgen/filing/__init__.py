"""Text to keys: normalising, matching and filing order. Pure."""
