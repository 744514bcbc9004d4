"""What a template receives. No Jinja, and no files."""
