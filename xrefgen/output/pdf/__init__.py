"""Make PDFs: Typst typesets a document in parts, which are read with pikepdf and merged."""

from typing import NamedTuple


class RenderedEntry(NamedTuple):
    """The rendered source of an entry. In text and HTML, one may hold a run of entries."""

    source: str
    anchor: str = ""  # what links to it name: "e" and a hexadecimal digest
    letter: str = ""  # the letter of the alphabet that begins with it, if one does
    running_head: str = ""  # its heading; in a hierarchy, that of its top term

    @property
    def estimated_memory(self) -> int:
        """Estimate how many bytes Typst needs for it.

        Each line, link and style becomes a box in the layout and an element in the structure tree.
        """
        source = self.source
        return 10_000 * source.count("\n") + 9_000 * source.count("link(") + 50 * len(source)
