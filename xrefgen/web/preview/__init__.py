"""Serve the editor in which a cataloguer previews a record's references."""
