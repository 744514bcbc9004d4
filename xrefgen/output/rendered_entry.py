"""One entry of a document, as a template has drawn it."""

from typing import NamedTuple


class RenderedEntry(NamedTuple):
    """The rendered source of an entry. In text and HTML, one may hold a run of entries."""

    source: str
    anchor: str = ""  # what links to it name: "e" and a hexadecimal digest
    bookmark: str = ""  # the letter, or the main class, that begins with it
    running_head: str = ""  # its heading; in a tree its top term, and in a rotated index its word
    leads_on: bool = False  # a volume must not end with it
    opens_part: str = ""  # the title of a part of the book, if it is only that

    @property
    def estimated_memory(self) -> int:
        """Estimate how many bytes Typst needs for it.

        Each line, link and style becomes a box in the layout and an element in the structure tree.
        """
        source = self.source
        return 10_000 * source.count("\n") + 9_000 * source.count("link(") + 50 * len(source)
