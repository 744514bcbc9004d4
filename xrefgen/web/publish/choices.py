"""What the page can make, and the choices that make a difference to each product."""

from collections.abc import Iterator
from typing import Any, Literal

from msgspec import Struct, structs

from xrefgen.settings import Settings

_PUBLISHED = ("title", "lang", "vocabulary_lang", "structure", "hide_facts", "constants")
_LOOK = ("institution", "home_url", "colour")
_COLLECTION = ("titles", "call_number", "record_url")
_PRINTED = ("format", "paper", *_PUBLISHED, *_LOOK)
_PHRASES = ("see", "see_also", "punctuation")
_DOCUMENT_FORMATS = ("pdf", "docx", "html", "txt")
_ENTRY_FORMATS = (*_DOCUMENT_FORMATS, "json")


class Product(Struct, frozen=True, kw_only=True):
    label: str
    description: str
    command: str
    layout: str | None = None
    formats: tuple[str, ...] = _DOCUMENT_FORMATS  # by their extensions
    choices: tuple[str, ...]  # those of `Choices` that apply to it, in one format or another
    constants: tuple[str, ...] = ("text",)  # the sections that it takes its words from


# The key is also the name of the file that is made.
PRODUCTS = {
    "index": Product(
        label="Index",
        description="The see and see also references, from A to Z.",
        command="index",
        layout="references",
        formats=_ENTRY_FORMATS,
        choices=(*_PRINTED, "phrases", *_COLLECTION),
        constants=(*_PHRASES, "text"),
    ),
    "thesaurus": Product(
        label="Thesaurus",
        description="Every term, with its broader, narrower and related terms.",
        command="index",
        layout="thesaurus",
        formats=_ENTRY_FORMATS,
        choices=(*_PRINTED, "phrases", *_COLLECTION),
        constants=("symbols", "punctuation", "text", "captions"),
    ),
    "hierarchy": Product(
        label="Hierarchy",
        description="The terms as a tree, from broad to narrow.",
        command="index",
        layout="hierarchy",
        formats=_ENTRY_FORMATS,
        choices=_PRINTED,
    ),
    "systematic": Product(
        label="Systematic display",
        description="The same tree, in the order of its notations.",
        command="index",
        layout="systematic",
        formats=_ENTRY_FORMATS,
        choices=_PRINTED,
    ),
    "rotated": Product(
        label="Rotated index",
        description="Each term under each of its main words.",
        command="index",
        layout="rotated",
        choices=_PRINTED,
        constants=("symbols", "text"),
    ),
    "book": Product(
        label="Book",
        description="Several of these in one, with a title page and contents.",
        command="index",
        choices=(*_PRINTED, "phrases", "parts", *_COLLECTION),
        constants=(*_PHRASES, "symbols", "text", "captions"),
    ),
    "cards": Product(
        label="Cards",
        description="Reference cards for a card catalogue.",
        command="cards",
        formats=("pdf", "html", "txt"),
        choices=("format", "paper", "phrases", "titles", "call_number", *_PUBLISHED),
        constants=(*_PHRASES, "text"),
    ),
    "site": Product(
        label="Website",
        description="A page for each heading, with a search. It comes as a zip file.",
        command="site",
        choices=("phrases", "catalog_url", *_PUBLISHED, *_LOOK, *_COLLECTION),
        constants=(*_PHRASES, "captions", "facts", "site"),
    ),
    "report": Product(
        label="Report of faults",
        description="The faults in the references, and how to correct them.",
        command="check",
        choices=("report_format", "whole_file"),
        constants=(),
    ),
}


class Choices(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """All that a request can decide about a job. None of it is a path."""

    product: str = "index"
    format: Literal["pdf", "docx", "html", "txt", "json"] = "pdf"
    parts: tuple[str, ...] = ("thesaurus", "hierarchy", "systematic", "rotated")  # of a book
    report_format: Literal["html", "csv"] = "html"
    # The changed display constants: by language, or "" for all, and then by "section.name".
    constants: dict[str, dict[str, str]] = {}
    # The others are settings. Where one is None, the server's own applies.
    whole_file: bool | None = None
    paper: str | None = None
    title: str | None = None
    lang: str | None = None
    vocabulary_lang: str | None = None
    phrases: str | None = None
    structure: str | None = None
    catalog_url: str | None = None
    hide_facts: tuple[str, ...] | None = None
    titles: bool | None = None
    call_number: str | None = None
    record_url: str | None = None
    institution: str | None = None
    home_url: str | None = None
    colour: str | None = None

    def settings(self) -> dict[str, Any]:
        """Return the settings that the user has chosen."""
        values = structs.asdict(self)
        return {name: values[name] for name in SETTING_NAMES if values[name] is not None}

    def offered(self, has_catalogue: bool, lists_titles: bool) -> set[str]:
        """Return the choices that make a difference."""
        names = set(PRODUCTS[self.product].choices)
        if "format" in names:
            names.difference_update(self._not_in_format())
        if not has_catalogue:
            names.discard("titles")
        if not ("titles" in names and lists_titles):
            names -= {"call_number", "record_url"}
        return names

    def _not_in_format(self) -> Iterator[str]:
        if self.format not in ("pdf", "docx") and (self.product, self.format) != ("cards", "html"):
            yield "paper"
        if self.format in ("txt", "json"):
            yield from (*_LOOK, "record_url")
            if self.product in ("hierarchy", "systematic"):
                yield "constants"
        if self.format == "json" or (self.product, self.format) == ("cards", "txt"):
            yield "title"

    def constant_sections(self, settings: Settings) -> tuple[str, ...]:
        product = PRODUCTS[self.product]
        sections = product.constants
        if self.format == "json" and "format" in product.choices:
            sections = _PHRASES
        if "see" in sections and settings.uses_symbols:
            return ("symbols", *(name for name in sections[2:] if name != "symbols"))
        return sections

    def constants_table(self, server: Settings) -> dict[str, Any]:
        """Return the changed constants as the table [constants] of a settings file.

        One for all languages is repeated for each in which the server's own would beat it.
        """
        by_language = {language: dict(texts) for language, texts in self.constants.items()}
        for language, full_name, _ in server.constants:
            if text := self.constants.get("", {}).get(full_name):
                by_language.setdefault(language, {}).setdefault(full_name, text)
        table: dict[str, Any] = {}
        for language, texts in by_language.items():
            for full_name, text in texts.items():
                section, _, name = full_name.partition(".")
                sections = table.setdefault(language, {}) if language else table
                sections.setdefault(section, {})[name] = text
        return table

    @property
    def output_name(self) -> str:
        if self.product == "site":
            return self.product
        return f"{self.product}.{self.report_format if self.product == 'report' else self.format}"


SETTING_NAMES = [each.name for each in structs.fields(Choices) if each.default is None]


def form_values(settings: Settings) -> dict[str, Any]:
    """Return settings as the form shows them."""
    values = {name: getattr(settings, name) for name in SETTING_NAMES}
    values["catalog_url"] = dict(settings.catalog_url).get("default")
    return {name: "" if value is None else value for name, value in values.items()}
