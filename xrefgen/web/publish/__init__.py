"""Serve the page on which a cataloguer publishes from the browser. Start at `routes.py`."""
