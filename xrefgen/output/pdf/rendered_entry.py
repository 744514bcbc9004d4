"""An entry as a template drew it."""

from typing import NamedTuple


class RenderedEntry(NamedTuple):
    source: str
    anchor: str = ""
    letter: str = ""  # that begins with it
    head: str = ""  # its heading; in a hierarchy, that of its top term

    @property
    def weight(self) -> int:
        """About how many bytes Typst needs for it. Each line, link and style is a box and a tag."""
        source = self.source
        return 10_000 * source.count("\n") + 9_000 * source.count("link(") + 50 * len(source)
