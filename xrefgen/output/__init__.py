"""Views to bytes: text, HTML, cards, data, PDF and the site."""
