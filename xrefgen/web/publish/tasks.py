"""Turn the page's choices into a task, to run and to show as a command."""

import re
import shlex
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from msgspec import Struct, structs

from xrefgen import config
from xrefgen.reading.sources import NamedFile
from xrefgen.settings import SETTINGS, Settings
from xrefgen.web.publish.choices import PRODUCTS, SETTING_NAMES, Choices, form_values

_ONLY_FOR_SERVE = ("host", "port", "quiet", "jobs")
_NAME_ON_PAGE = {
    "catalog_url": "The address of the search",
    "record_url": "The address of a record",
    "home_url": "The home page",
    "title": "The title",
    "institution": "The library’s name",
    "colour": "The colour",
    "call_number": "The field of the call numbers",
    "vocabulary_lang": "The language of the terms",
}


class Startup(Struct, frozen=True, kw_only=True):
    """What `serve` was started with. Every task begins from it."""

    files: tuple[str, ...] = ()
    settings_file: str | None = None
    options: dict[str, Any] = {}  # as they were given on the command line
    settings: Settings = Settings()

    def settings_for(self, command: str) -> Settings:
        """Read the settings again, as the command will: the file may have been changed."""
        return config.load_settings(self.settings_file, self.options, command)


class Files(Struct, frozen=True, kw_only=True):
    records: tuple[str | NamedFile, ...] = ()
    terms: NamedFile | None = None  # for --prefer
    catalogue: tuple[NamedFile, ...] = ()  # for --used-in
    logo: NamedFile | None = None


class Task(Struct, frozen=True, kw_only=True):
    command: str
    files: Files
    settings_file: str | None
    options: dict[str, Any]
    constants: dict[str, Any]  # as the table [constants] of a settings file
    output_name: str
    jobs: int
    offered: set[str]  # the choices that make a difference to it

    def uploads(self) -> list[NamedFile]:
        files = (*self.files.records, *self.files.catalogue, self.files.terms, self.files.logo)
        return [file for file in files if isinstance(file, NamedFile)]

    def load_settings(self, output: Path) -> Settings:
        options = self.options | {
            "constants": self.constants or None,
            "prefer": self.files.terms or self.options.get("prefer"),
            "logo": self.files.logo,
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
        if self.files.logo:
            options["logo"] = _file_argument(self.files.logo)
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
    own = startup.settings_for(product.command)
    chosen = choices.settings()
    has_only_catalogue = bool(files.catalogue and not files.records)
    lists_titles = has_only_catalogue or chosen.get("titles", own.titles)
    offered = choices.offered(bool(files.catalogue or own.used_in), lists_titles)
    options = {
        name: value
        for name, value in startup.options.items()
        if value is not None
        and name not in _ONLY_FOR_SERVE
        and product.command in SETTINGS[name].commands
    }
    layouts = choices.parts if "parts" in offered else tuple(filter(None, [product.layout]))
    if layouts and layouts != own.layout:
        options["layout"] = layouts
    if own.format and "format" in offered and choices.format == "txt":
        options["format"] = "text"  # which the name of the file would not settle
    if "hide_facts" in chosen:  # what the server hides stays hidden
        chosen["hide_facts"] = tuple(dict.fromkeys(own.hide_facts + chosen["hide_facts"]))
    chosen["titles"] = lists_titles
    defaults = form_values(own)
    for name in SETTING_NAMES:
        if name in offered and chosen.get(name, defaults[name]) != defaults[name]:
            options[name] = chosen[name]
    return Task(
        command=product.command,
        files=files if "colour" in offered else structs.replace(files, logo=None),
        settings_file=startup.settings_file,
        options=options,
        constants=choices.constants_table(own) if "constants" in offered else {},
        output_name=choices.output_name,
        jobs=startup.settings.jobs,
        offered=offered - {"titles"} if has_only_catalogue else offered,
    )


def _name_on_page(setting: str) -> str:
    return _NAME_ON_PAGE.get(setting, setting)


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
