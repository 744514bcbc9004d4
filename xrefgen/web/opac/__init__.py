"""Serve the site's pages and a JSON API, live, to readers and catalogues."""
