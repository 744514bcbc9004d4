"""The cataloguer's preview, in a browser."""
