"""Define what the page can make, and check the choices that it sends."""

from typing import Literal

import msgspec

from xrefgen.errors import Error


class Product(msgspec.Struct, frozen=True, kw_only=True):
    """Something that the page can make, and the command that makes it."""

    label: str
    description: str
    command: str
    layout: str | None = None
    choices: tuple[str, ...]  # those of `Choices` that apply to it


_PRINTED = ("format", "paper", "title", "lang", "phrases", "constants")

# The key is also the name of the file that is made.
PRODUCTS = {
    "index": Product(
        label="Index",
        description="The see and see also references, from A to Z.",
        command="index",
        layout="references",
        choices=_PRINTED,
    ),
    "thesaurus": Product(
        label="Thesaurus",
        description="Every term, with its broader, narrower and related terms.",
        command="index",
        layout="thesaurus",
        choices=_PRINTED,
    ),
    "hierarchy": Product(
        label="Hierarchy",
        description="The terms as a tree, from broad to narrow.",
        command="index",
        layout="hierarchy",
        choices=_PRINTED,
    ),
    "cards": Product(
        label="Cards",
        description="Reference cards for a card catalogue.",
        command="cards",
        choices=_PRINTED,
    ),
    "site": Product(
        label="Website",
        description="A page for each heading, with a search. It comes as a zip file.",
        command="site",
        choices=("title", "lang", "phrases", "constants", "catalog_url"),
    ),
    "report": Product(
        label="Report of faults",
        description="The faults in the references, and how to correct them.",
        command="check",
        choices=("report_format", "whole_file"),
    ),
}


class Choices(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """All that a request can decide about a job. None of it is a path."""

    product: str = "index"
    format: Literal["pdf", "html"] = "pdf"
    report_format: Literal["html", "csv"] = "html"
    whole_file: bool = False
    paper: str = "a4"
    title: str = ""
    lang: str = "en"
    phrases: str = "search"
    catalog_url: str = ""
    constants: dict[str, str] = {}  # the changed display constants, by "section.name"

    def applies(self, name: str) -> bool:
        """Return whether the choice of this name makes a difference to the chosen product."""
        if name == "paper" and self.format == "html" and self.product != "cards":
            return False
        return name in PRODUCTS[self.product].choices

    @property
    def output_name(self) -> str:
        """The name of the file or folder that the command writes."""
        if self.product == "site":
            return self.product
        return f"{self.product}.{self.format if self.applies('format') else self.report_format}"


def parse_choices(body: bytes, languages: list[str]) -> Choices:
    """Read the choices in a request's JSON. `config` checks their values later."""
    try:
        choices = msgspec.json.decode(body, type=Choices)
    except (msgspec.DecodeError, UnicodeError) as error:
        raise Error(f"The choices cannot be read: {error}.") from None
    if choices.product not in PRODUCTS:
        raise Error(f"Choose what to make from: {', '.join(PRODUCTS)}.")
    if choices.lang not in languages:
        raise Error(f"Choose a language from: {', '.join(languages)}.")
    return choices
