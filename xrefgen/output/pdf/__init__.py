"""PDF, set by Typst in parts and bound by pikepdf."""
