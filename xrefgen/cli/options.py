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


def choice(metavar: str, choices: tuple[str, ...], help: str) -> dict[str, Any]:
    """Define an option with fixed values, which are completed and put at the "{}" of its help."""

    def complete(context: click.Context, option: click.Parameter, typed: str) -> list[str]:
        return [choice for choice in choices if choice.startswith(typed)]

    listed = f"{', '.join(choices[:-1])} or {choices[-1]}"
    return _value(metavar, help.format(listed), shell_complete=complete)


def _flag(help: str) -> dict[str, Any]:
    return {"is_flag": True, "help": help}


# Each command's help shows its options under these titles, in this order.
OPTION_GROUPS: dict[str, dict[str, dict[str, Any]]] = {
    "Search": {
        "query": _value("TEXT", "The words to search for.", required=True),
        "limit": _value("N", "Show at most N headings (default 10).", type=int),
        "near": _flag("Add similar headings to JSON output. Text output always has them."),
    },
    "Server": {
        "port": _value("N", "Listen on this port (default 8021).", type=int),
        "host": _value(
            "ADDRESS", "Listen on this address. The default, 127.0.0.1, is for this computer only."
        ),
        "allow_origin": _value("URL", "Let the pages of this website use the API.", multiple=True),
    },
    "Output": {
        "output": _path("FILE", "Write to this file. Its extension sets the format."),
        "format": {},  # each command has its own formats
        "layout": choice("NAME", CHOICES["layout"], "The kind of index: {}."),
        "explain": _flag("Explain each field and code, and why a reference is hidden."),
        "authority": _flag("Add an authority card for each record."),
        "title": _value("TEXT", "The title of the publication."),
        "preface": _path("FILE", "Add an introduction (text, Markdown or .docx)."),
        "width": _value("N", "Make lines of text at most N characters long.", type=int),
        "bom": _flag("Mark CSV as UTF-8, which Excel needs. A file has the mark unless --no-bom."),
        "catalog_url": _value(
            "URL",
            "Link each heading to a search in your catalogue. Put {heading} or {id} in the URL.",
        ),
        "base_url": _value("URL", "The public address of the site, for its sitemaps and links."),
        "fragments": _flag(
            "Also write each entry as HTML and JSON, for your catalogue to show in its own pages."
        ),
    },
    "Updating": {
        "full_export": _flag(
            "The new files have all your records. Withdraw every record that is not in them."
        ),
        "allow_withdrawals": _flag(
            "Continue even if this takes away over a tenth of the headings that the output has."
        ),
        "forget": _value(
            "NAME", "Remove a setting that the index remembers, such as used_in.", multiple=True
        ),
    },
    "Printing": {
        "paper": choice("SIZE", ("a4", "letter", "a5"), "The paper size: {}."),
        "columns": _value("N", "Columns on a PDF page: 1, 2 (default) or 3.", type=int),
        "volume_pages": _value("N", "Split a PDF into volumes of at most N pages.", type=int),
        "font": _value("FAMILY", "Use this font in a PDF, where possible.", multiple=True),
        "font_path": _path("DIR", "Also look for fonts in this folder.", multiple=True),
    },
    "What to include": {
        "heading": _value("TEXT", "Only the records with this heading or variant.", multiple=True),
        "id": _value("ID", "Only the record with this control number.", multiple=True),
        "ignore": _value("CODE", "Do not report this kind of fault.", multiple=True),
        "whole_file": _flag(
            "Report each reference to a missing heading,"
            " even if the records seem to be part of a larger file."
        ),
        "from_": _value("TEXT", "Start at this place in the alphabet."),
        "to": _value("TEXT", "Stop after the headings that start with TEXT."),
        "under": _value("HEADING", "Only this heading and all its narrower terms."),
        "scripts": _value("CODES", "Only variants in these scripts, such as Latn,Cyrl."),
        "used_in": _path(
            "BIBFILE",
            "Only the headings that these bibliographic records use,"
            " and the references that lead to them.",
            multiple=True,
        ),
        "structure": choice("NAME", CHOICES["structure"], "Only {} references."),
        "hide_facts": _value(
            "GROUP", "Do not publish these facts, such as dates or places.", multiple=True
        ),
        "living_details": _flag("Publish living persons' birthdays, birthplaces and residences."),
    },
    "Headings and references": {
        "reciprocals": _flag("Make each see also reference in both directions."),
        "equivalents": _flag("Also make see references from 7XX fields."),
        "prefer": _path(
            "TABLE", "Replace official headings with your own terms, from this CSV or Excel file."
        ),
        "prefer_script": _value(
            "CODE", "If a heading is in several scripts, use this one, such as Cyrl."
        ),
        "vocabulary_lang": _value("CODE", "Take SKOS headings from labels in this language."),
        "filing": _value("LOCALE", "Sort by the alphabet of this language, such as sv."),
    },
    "Language and appearance": {
        "lang": _value(
            "CODE",
            'The language of the phrases, such as fr. With "record", it is taken from 040 $b.',
        ),
        "phrases": choice(
            "SET",
            CHOICES["phrases"],
            'The style of the phrases: {}. These give "search under", "see" and "USE".',
        ),
        "locales": _path("DIR", "A folder of your own translations (.po files)."),
        "templates": _path("DIR", "A folder of your own templates."),
    },
    "Reading the records": {
        "profile": choice(
            "NAME", tuple(DIALECTS), "The kind of records: {}. The default is to detect it."
        ),
        "encoding": _value(
            "NAME",
            "The character set, such as marc-8. The default is to detect it.",
        ),
        "keep_duplicates": _flag("Keep all versions of a record, not only the newest."),
    },
    "General": {
        "config": _path("FILE", "The settings file (default ./xrefgen.toml)."),
        "jobs": _value("N", "Use N processes at the same time.", type=int),
        "quiet": _flag("Do not show warnings, progress or the summary."),
        "help": {},  # click defines this one
    },
}
OPTIONS = {name: option for group in OPTION_GROUPS.values() for name, option in group.items()}
SHORT_FLAGS = {"output": ["-o"], "quiet": ["-q"]}

# These say what to look for in one run. They are not settings, so the settings file has none.
SEARCH_TERMS = ("heading", "id", "query")

# Sets of options that several commands take.
EXCERPT = ("from_", "to", "under", "scripts")
INDEXING = ("used_in", "hide_facts", "living_details", "filing", "keep_duplicates")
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
