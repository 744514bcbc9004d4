"""Turn the HTML that mammoth makes of a Word document into the blocks of a preface."""

from html.parser import HTMLParser

from xrefgen.tracing.text_cleaning import safe_for_terminal
from xrefgen.views.preface import ALLOWED_LINK_PREFIXES, Block, Run

_LEVEL_BY_HEADING_TAG = {f"h{level}": level for level in range(1, 7)}
_LIST_TAGS = ("ol", "ul")
_BLOCK_TAGS = {"p", "li", "tr", *_LIST_TAGS, *_LEVEL_BY_HEADING_TAG}
_STYLE_TAGS = ("strong", "em")
_CELL_TAGS = ("td", "th")
_CELL_SEPARATOR = "| "
_BACK_LINK_PREFIXES = ("#footnote-ref-", "#endnote-ref-")


def from_html(html: str) -> list[Block]:
    """Parse mammoth's HTML. A table gives a paragraph for each row; a picture, its description."""
    parser = _BlockParser()
    parser.feed(html)
    parser.close()
    return parser.blocks


class _BlockParser(HTMLParser):
    """Collects runs of text, and makes a block of them at each edge of a paragraph."""

    def __init__(self) -> None:
        super().__init__()
        self.blocks: list[Block] = []
        self._runs: list[Run] = []
        self._open_tags: list[str] = []
        self._item_counts: list[int] = []  # of each open list
        self._marker = ""  # waiting for the first block of a list's item
        self._href = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        """Open an element."""
        if tag in _BLOCK_TAGS:
            self._end_block()
        if tag in _LIST_TAGS:
            self._item_counts.append(0)
        elif tag == "li":
            self._item_counts[-1] += 1
            self._marker = f"{self._item_counts[-1]}." if self._open_tags[-1] == "ol" else "•"
        elif tag in _CELL_TAGS and self._runs:
            self.handle_data(_CELL_SEPARATOR)
        elif tag == "a":
            self._href = dict(attrs).get("href") or ""
        elif tag == "br":
            self.handle_data(" ")
        elif tag == "img":
            self.handle_data(dict(attrs).get("alt") or "")
        self._open_tags.append(tag)

    def handle_endtag(self, tag: str) -> None:
        """Close an element. mammoth closes every one, in order."""
        if tag in _CELL_TAGS or tag in _BLOCK_TAGS:
            self._end_block(is_row_end=tag == "tr")
        if tag in _LIST_TAGS:
            self._item_counts.pop()
        elif tag == "a":
            self._href = ""
        self._open_tags.pop()

    def handle_data(self, data: str) -> None:
        """Add a run, in the styles of the open elements."""
        if not data or self._href.startswith(_BACK_LINK_PREFIXES):
            return
        styles = tuple(tag for tag in _STYLE_TAGS if tag in self._open_tags)
        link = self._href if self._href.startswith(ALLOWED_LINK_PREFIXES) else ""
        self._runs.append(
            Run(text=safe_for_terminal(data), styles=styles, link=safe_for_terminal(link))
        )

    def _end_block(self, is_row_end: bool = False) -> None:
        if "tr" in self._open_tags and not is_row_end:
            if self._runs and not self._runs[-1].text.endswith(" "):
                self._runs.append(Run(text=" "))
            return
        runs, self._runs = self._runs, []
        while runs and runs[-1].text.isspace():
            runs.pop()
        if not runs:
            return
        heading_level = max(_LEVEL_BY_HEADING_TAG.get(tag, 0) for tag in self._open_tags or [""])
        kind = "heading" if heading_level else "paragraph"
        level = heading_level or len(self._item_counts)
        self.blocks.append(Block(kind=kind, level=level, marker=self._marker, runs=runs))
        self._marker = ""
