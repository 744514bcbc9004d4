"""An editor's introduction, as blocks that each medium can draw. Its text is never markup."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from xrefgen.tracing.text_cleaning import visible

if TYPE_CHECKING:
    from markdown_it.token import Token


class Run(NamedTuple):
    text: str
    styles: tuple[str, ...] = ()  # of "strong", "em" and "code"
    link: str = ""


class Block(NamedTuple):
    kind: str  # "heading" or "paragraph"
    level: int  # of a heading; or how deep a paragraph stands in lists and quotations
    marker: str  # of a list's item
    runs: list[Run]


def from_text(text: str) -> list[Block]:
    paragraphs = (
        " ".join(each.split()) for each in re.split(r"\n\s*\n", "\n".join(text.splitlines()))
    )
    return [Block("paragraph", 0, "", [Run(visible(each))]) for each in paragraphs if each]


def from_markdown(text: str) -> list[Block]:
    from markdown_it import MarkdownIt

    blocks, heading, marker, depth = [], 0, "", 0
    for token in MarkdownIt("commonmark", {"html": False}).parse(text):
        if token.type.startswith("heading"):
            heading = int(token.tag[1]) * max(token.nesting, 0)
        elif token.type.startswith(("list_item", "blockquote")):
            depth += token.nesting
            marker = (f"{token.info}." if token.info else "•") * (token.type == "list_item_open")
        elif token.type == "inline":
            kind = "heading" if heading else "paragraph"
            blocks.append(Block(kind, heading or depth, marker, list(_runs(token.children or []))))
            marker = ""
        elif token.content:
            lines = token.content.splitlines()
            blocks += [
                Block("paragraph", depth + 1, "", [Run(visible(line), ("code",))]) for line in lines
            ]
    return blocks


def _runs(tokens: list["Token"]) -> Iterator[Run]:
    styles, link = list[str](), ""
    for token in tokens:
        if token.tag == "a":
            link = str(token.attrs.get("href", ""))
            link = link if link.startswith(("http://", "https://", "mailto:")) else ""
        elif token.nesting:
            styles = [*styles, token.tag] if token.nesting > 0 else styles[:-1]
        else:  # of a picture, its description
            text = " " if token.type.endswith("break") else visible(token.content)
            yield Run(text, (*styles, *["code"] * (token.type == "code_inline")), link)
