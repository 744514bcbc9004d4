"""Serve the live OPAC service for readers, and the preview for cataloguers."""
