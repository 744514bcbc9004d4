"""The values that templates receive, already in words. This layer uses neither Jinja nor files."""
