"""Serve the live OPAC for readers, and the Preview and Publish pages for cataloguers."""
