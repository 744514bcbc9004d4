"""Define what the page can make, and turn its choices into a task, to run and to show."""

import re
import shlex
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from msgspec import Struct

from xrefgen import config
from xrefgen.language.po_files import BY_RECORD
from xrefgen.reading.sources import NamedFile
from xrefgen.settings import Settings

_ONLY_FOR_SERVE = ("host", "port", "quiet", "jobs", "config")
_ON_THE_PAGE = ("lang", "vocabulary_lang", "phrases")
_NOT_FOR_CHECK = ("structure", "locales")
_PRINTED = ("format", "paper", "title", "lang", "vocabulary_lang", "phrases", "constants")
_DOCUMENT_FORMATS = ("pdf", "docx", "html", "txt")
_ENTRY_FORMATS = (*_DOCUMENT_FORMATS, "json")


class Product(Struct, frozen=True, kw_only=True):
    label: str
    description: str
    command: str
    layout: str | None = None
    formats: tuple[str, ...] = _DOCUMENT_FORMATS  # by their extensions
    choices: tuple[str, ...]  # those of `Choices` that apply to it


# The key is also the name of the file that is made.
PRODUCTS = {
    "index": Product(
        label="Index",
        description="The see and see also references, from A to Z.",
        command="index",
        layout="references",
        formats=_ENTRY_FORMATS,
        choices=_PRINTED,
    ),
    "thesaurus": Product(
        label="Thesaurus",
        description="Every term, with its broader, narrower and related terms.",
        command="index",
        layout="thesaurus",
        formats=_ENTRY_FORMATS,
        choices=_PRINTED,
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
    ),
    "book": Product(
        label="Book",
        description="Several of these in one, with a title page and contents.",
        command="index",
        choices=(*_PRINTED, "parts"),
    ),
    "cards": Product(
        label="Cards",
        description="Reference cards for a card catalogue.",
        command="cards",
        formats=("pdf", "html", "txt"),
        choices=_PRINTED,
    ),
    "site": Product(
        label="Website",
        description="A page for each heading, with a search. It comes as a zip file.",
        command="site",
        choices=("title", "lang", "vocabulary_lang", "phrases", "constants", "catalog_url"),
    ),
    "report": Product(
        label="Report of faults",
        description="The faults in the references, and how to correct them.",
        command="check",
        choices=("report_format", "whole_file"),
    ),
}


class Choices(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """All that a request can decide about a job. None of it is a path."""

    product: str = "index"
    format: Literal["pdf", "docx", "html", "txt", "json"] = "pdf"
    parts: tuple[str, ...] = ()  # the layouts of a book
    report_format: Literal["html", "csv"] = "html"
    whole_file: bool = False
    paper: str = "a4"
    title: str = ""
    lang: str = "en"
    vocabulary_lang: str = ""
    phrases: str = ""  # for the usual ones
    catalog_url: str = ""
    constants: dict[str, str] = {}  # the changed display constants, by "section.name"

    def applies(self, name: str) -> bool:
        is_paged = self.format in ("pdf", "docx") or (self.product, self.format) == (
            "cards",
            "html",
        )
        if name == "paper" and not is_paged:
            return False
        return name in PRODUCTS[self.product].choices

    def constants_table(self) -> dict[str, Any]:
        """Return the changed constants as the table [constants], for the chosen language only."""
        sections: dict[str, dict[str, str]] = {}
        for full_name, text in self.constants.items():
            section, _, name = full_name.partition(".")
            sections.setdefault(section, {})[name] = text
        if not sections or self.lang == BY_RECORD:
            return sections
        return {self.lang: sections}

    @property
    def output_name(self) -> str:
        if self.product == "site":
            return self.product
        return f"{self.product}.{self.format if self.applies('format') else self.report_format}"


class Startup(Struct, frozen=True, kw_only=True):
    """What `serve` was started with. Every task begins from it."""

    files: tuple[str, ...] = ()
    settings_file: str | None = None
    options: dict[str, Any] = {}  # as they were given on the command line
    settings: Settings = Settings()


class Files(Struct, frozen=True, kw_only=True):
    records: tuple[str | NamedFile, ...] = ()
    terms: NamedFile | None = None  # for --prefer
    catalogue: tuple[NamedFile, ...] = ()  # for --used-in


class Task(Struct, frozen=True, kw_only=True):
    command: str
    files: Files
    settings_file: str | None
    options: dict[str, Any]
    constants: dict[str, Any]  # as the table [constants] of a settings file
    output_name: str
    jobs: int

    def load_settings(self, output: Path) -> Settings:
        options = self.options | {
            "constants": self.constants or None,
            "prefer": self.files.terms or self.options.get("prefer"),
            "output": output,
            "jobs": self.jobs,
        }
        settings = config.load_settings(
            self.settings_file, options, self.command, name_option=_name_on_page
        )
        return replace(settings, used_in=self.files.catalogue or settings.used_in)

    def command_line(self) -> str:
        """Return the command that gives the same bytes, in a folder that has the same files."""
        words = ["xrefgen", self.command, *map(_file_argument, self.files.records)]
        options = dict(self.options)
        if self.files.terms:
            options["prefer"] = _file_argument(self.files.terms)
        for name, value in options.items():
            flag = name.replace("_", "-")
            if isinstance(value, bool):
                words.append(f"--{flag}" if value else f"--no-{flag}")
            else:
                for each in value if isinstance(value, tuple) else [value]:
                    words += [f"--{flag}", str(each)]
        for file in self.files.catalogue:
            words += ["--used-in", _file_argument(file)]
        if settings_file := config.FILE_NAME if self.constants else self.settings_file:
            words += ["--config", settings_file]
        return _join([*words, "-o", self.output_name])


def make_task(startup: Startup, files: Files, choices: Choices) -> Task:
    product = PRODUCTS[choices.product]
    left_out: tuple[str, ...] = _ONLY_FOR_SERVE + _ON_THE_PAGE
    if product.command == "check":
        left_out += _NOT_FOR_CHECK
    options = {
        name: value
        for name, value in startup.options.items()
        if value is not None and name not in left_out
    }
    layouts = (product.layout,) if product.layout else ()
    chosen = {"layout": choices.parts if choices.applies("parts") else layouts}
    for name in (
        "title",
        "lang",
        "vocabulary_lang",
        "phrases",
        "paper",
        "catalog_url",
        "whole_file",
    ):
        if choices.applies(name):
            chosen[name] = getattr(choices, name)
    for name, value in chosen.items():
        # A default needs no flag, unless a settings file may say otherwise.
        if value and (startup.settings_file or value != getattr(Settings(), name)):
            options[name] = value
    return Task(
        command=product.command,
        files=files,
        settings_file=startup.settings_file,
        options=options,
        constants=choices.constants_table() if choices.applies("constants") else {},
        output_name=choices.output_name,
        jobs=startup.settings.jobs,
    )


def _name_on_page(setting: str) -> str:
    names = {
        "catalog_url": "The address of the search",
        "title": "The title",
        "vocabulary_lang": "The language of the terms",
    }
    return names.get(setting, setting)


def _file_argument(file: str | NamedFile) -> str:
    """Return a file's name so that it is not taken for an option or for a home folder."""
    name = file.name if isinstance(file, NamedFile) else file
    return f"./{name}" if name.startswith(("-", "~")) else name


def _join(words: Sequence[str]) -> str:
    if sys.platform != "win32":
        return shlex.join(words)
    return " ".join(
        word if re.fullmatch(r"[\w./\\:-]+", word) else '"' + word.replace('"', '""') + '"'
        for word in words
    )
