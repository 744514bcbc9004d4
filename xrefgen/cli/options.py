"""Defines every option once, so that it means the same in each command.

Each is given as the keyword arguments of `click.Option`. `config` checks the values.
"""

from typing import Any

import click

from xrefgen.settings import CHOICES
from xrefgen.tracing.dialects import DIALECTS


def _value(metavar: str, help: str, **extra: Any) -> dict[str, Any]:
    return {"metavar": metavar, "help": help, **extra}


def _path(metavar: str, help: str, **extra: Any) -> dict[str, Any]:
    return _value(metavar, help, type=click.Path(readable=False), **extra)


def choice(metavar: str, choices: tuple[str, ...], help: str = "{}.") -> dict[str, Any]:
    """Define an option with fixed values, which are completed and put at the "{}" of its help."""

    def complete(context: click.Context, option: click.Parameter, typed: str) -> list[str]:
        return [choice for choice in choices if choice.startswith(typed)]

    listed = f"{', '.join(choices[:-1])} or {choices[-1]}"
    return _value(metavar, help.format(listed), shell_complete=complete)


def _flag(help: str) -> dict[str, Any]:
    return {"is_flag": True, "help": help}


OPTIONS = {
    "output": _path("PATH", "Write here. The extension picks the format."),
    "heading": _value("TEXT", "Only records with this heading or variant.", multiple=True),
    "id": _value("ID", "Only the record with this control number.", multiple=True),
    "query": _value("TEXT", "Any words of a heading.", required=True),
    "limit": _value("N", "At most this many (default 10).", type=int),
    "near": _flag("Add near matches to JSON output. Text always has them."),
    "explain": _flag("Say what each field and code does, and why."),
    "layout": choice("NAME", CHOICES["layout"]),
    "title": _value("TEXT", "The title of the publication."),
    "reciprocals": _flag("Add the way back for each see also reference."),
    "authority": _flag("Add each record's authority card."),
    "paper": choice("SIZE", CHOICES["paper"], "{} (cards only)."),
    "columns": _value("N", "Columns on a PDF page, 1 to 3.", type=int),
    "volume_pages": _value("N", "Cut a PDF into volumes of at most N pages.", type=int),
    "preface": _path("FILE", "An introduction, as text, Markdown or .docx."),
    "from_": _value("TEXT", "Start at this place in the alphabet."),
    "to": _value("TEXT", "Stop after the headings that start with TEXT."),
    "under": _value("HEADING", "Only this branch of the hierarchy."),
    "scripts": _value("CODES", "Only variants in these scripts: Latn,Cyrl."),
    "font": _value("FAMILY", "Prefer this font in PDF.", multiple=True),
    "font_path": _path("DIR", "Look for fonts here too.", multiple=True),
    "catalog_url": _value("URL", "Catalogue search, with {heading} or {id} in it."),
    "base_url": _value("URL", "The site's address: adds sitemaps."),
    "fragments": _flag("Also write each entry as bare HTML and JSON."),
    "ignore": _value("CODE", "Do not report this kind of fault.", multiple=True),
    "whole_file": _flag("List blind references even in a partial file."),
    "host": _value("ADDRESS", "Listen here (default 127.0.0.1)."),
    "port": _value("N", "Listen on this port (default 8021).", type=int),
    "allow_origin": _value("URL", "Let this site's pages use the API.", multiple=True),
    "used_in": _path("BIBFILE", "Only what leads to headings these records use.", multiple=True),
    "hide_facts": _value("GROUP", "Do not publish these facts, such as dates.", multiple=True),
    "filing": _value("LOCALE", "File by a language's alphabet, such as sv."),
    "keep_duplicates": _flag("Keep every version of a record."),
    "full_export": _flag("The files are all the records: withdraw the rest."),
    "allow_withdrawals": _flag("Go on even if that withdraws over a tenth."),
    "forget": _value("NAME", "Drop a remembered setting, such as used_in.", multiple=True),
    "lang": _value("CODE", "Language, such as fr; or record, for 040 $b."),
    "phrases": choice("SET", CHOICES["phrases"]),
    "structure": choice("NAME", CHOICES["structure"], "Only {} references."),
    "width": _value("N", "Wrap text at this column.", type=int),
    "templates": _path("DIR", "Templates that override the built-in ones."),
    "locales": _path("DIR", "Your own .po catalogues."),
    "bom": _flag("Mark CSV as UTF-8, for Excel."),
    "prefer": _path("TABLE", "Your own terms, in place of official ones."),
    "prefer_script": _value("CODE", "Of a heading's forms, use this script's: Cyrl."),
    "vocabulary_lang": _value("CODE", "Of a SKOS concept's labels, use this language's."),
    "equivalents": _flag("Make see references from 7XX headings too."),
    "profile": choice("NAME", tuple(DIALECTS)),
    "encoding": _value("NAME", "Force a character set, such as marc-8."),
    "config": _path("FILE", "Settings (default ./xrefgen.toml)."),
    "jobs": _value("N", "Processes to use.", type=int),
    "quiet": _flag("No warnings, progress or summary."),
}
SHORT_FLAGS = {"output": ["-o"], "quiet": ["-q"]}

# These say what to look for in one run. They are not settings, so the settings file has none.
SEARCH_TERMS = ("heading", "id", "query")

# Groups of options that several commands take.
EXCERPT = ("from_", "to", "under", "scripts")
INDEXING = ("used_in", "hide_facts", "filing", "keep_duplicates")
WORDING = ("lang", "phrases", "structure", "templates", "locales")
READING = (
    "prefer",
    "prefer_script",
    "vocabulary_lang",
    "equivalents",
    "profile",
    "encoding",
    "config",
    "jobs",
    "quiet",
)


def flag_name(name: str) -> str:
    """Return the flag for a setting: "--used-in" for "used_in", and "--from" for "from_"."""
    return "--" + name.rstrip("_").replace("_", "-")


def examples_help(*examples: str) -> str:
    """Return the examples that end a command's help, marked so that click does not rewrap them."""
    return "\n".join(["\b", "Examples:", *(f"  xrefgen {example}" for example in examples)])
