"""An editor's introduction, as blocks that each medium can render. Its text is never markup."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from xrefgen.tracing.text_cleaning import safe_for_terminal

if TYPE_CHECKING:
    from markdown_it.token import Token

_BLANK_LINE = re.compile(r"\n\s*\n")
_TEXT_BY_BREAK = {"softbreak": " ", "hardbreak": "\n"}
ALLOWED_LINK_PREFIXES = ("http://", "https://", "mailto:")
_CHARACTERS_BY_STYLE = {
    "sup": dict(zip("0123456789+-−–=()n ", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁼⁽⁾ⁿ ", strict=True)),
    "sub": dict(zip("0123456789+-−–=()n ", "₀₁₂₃₄₅₆₇₈₉₊₋₋₋₌₍₎ₙ ", strict=True)),
}


class Run(NamedTuple):
    """A stretch of text with one set of styles."""

    text: str  # in which a newline is a line break
    styles: tuple[str, ...] = ()  # of "strong", "em", "code", "sup" and "sub"
    link: str = ""

    @property
    def plain_text(self) -> str:
        """The text for a medium that has no styles: 10³, H₂O and 2^(0.5), but 19th."""
        for style, sign in (("sup", "^"), ("sub", "_")):
            if style not in self.styles:
                continue
            characters = _CHARACTERS_BY_STYLE[style]
            if all(character in characters for character in self.text):
                return "".join(characters[character] for character in self.text)
            if any(map(str.isdigit, self.text)):
                return f"{sign}({self.text})"
        return self.text


class Block(NamedTuple):
    kind: str  # "heading" or "paragraph"
    level: int  # of a heading; or how deep a paragraph stands in lists and quotations
    marker: str  # the bullet or number of a list's item
    runs: list[Run]


def from_text(text: str) -> list[Block]:
    blocks = []
    for paragraph in _BLANK_LINE.split("\n".join(text.splitlines())):
        if words := paragraph.split():
            run = Run(text=safe_for_terminal(" ".join(words)))
            blocks.append(Block(kind="paragraph", level=0, marker="", runs=[run]))
    return blocks


def from_markdown(text: str) -> list[Block]:
    """Parse CommonMark. Any HTML in it is taken as text."""
    from markdown_it import MarkdownIt

    blocks = []
    heading_level = 0  # while inside a heading
    depth = 0  # in lists and quotations
    marker = ""  # waiting for the first block of a list's item
    for token in MarkdownIt("commonmark", {"html": False}).parse(text):
        if token.type == "heading_open":
            heading_level = int(token.tag.removeprefix("h"))
        elif token.type == "heading_close":
            heading_level = 0
        elif token.type.startswith(("list_item", "blockquote")):
            depth += token.nesting
            marker = _list_marker(token)
        elif token.type == "inline":
            kind = "heading" if heading_level else "paragraph"
            runs = list(_inline_runs(token.children or []))
            blocks.append(Block(kind=kind, level=heading_level or depth, marker=marker, runs=runs))
            marker = ""
        else:  # only a block of code has content
            for line in token.content.splitlines():
                run = Run(text=safe_for_terminal(line), styles=("code",))
                blocks.append(Block(kind="paragraph", level=depth + 1, marker="", runs=[run]))
    return blocks


def _list_marker(token: "Token") -> str:
    if token.type != "list_item_open":
        return ""
    return f"{token.info}." if token.info else "•"


def _inline_runs(tokens: list["Token"]) -> Iterator[Run]:
    """Yield the styled text of one block. A picture gives its description."""
    open_styles: list[str] = []
    link = ""
    for token in tokens:
        if token.tag == "a":  # a closing tag has no href, and so ends the link
            href = str(token.attrs.get("href", ""))
            link = href if href.startswith(ALLOWED_LINK_PREFIXES) else ""
        elif token.nesting > 0:
            open_styles.append(token.tag)
        elif token.nesting < 0:
            open_styles = open_styles[:-1]
        else:
            text = _TEXT_BY_BREAK.get(token.type) or safe_for_terminal(token.content)
            styles = tuple(open_styles)
            if token.type == "code_inline":
                styles += ("code",)
            yield Run(text=text, styles=styles, link=link)
