"""Entries to text, HTML, cards, PDF, data and a site, in the words of a language."""
