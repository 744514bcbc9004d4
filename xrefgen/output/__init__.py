"""Turn views into bytes: text, HTML, cards, data formats, PDF and the static site."""
