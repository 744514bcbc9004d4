"""The one frozen value that every layer takes its options from. `config` makes and checks it."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import NamedTuple

OPAC_PORT = 8022
CHOICES = {
    "phrases": ("search", "see", "symbols"),
    "structure": ("name", "subject", "series"),
    "layout": ("references", "thesaurus", "hierarchy"),
    "hide_facts": ("dates", "places", "occupation", "field", "affiliation", "biography", "links"),
    "paper": ("a4", "letter", "a5", "card"),
}
# The settings that a stored index remembers, by the names that --forget takes.
REMEMBERED = (
    "constants",
    "equivalents",
    "filing",
    "hide",
    "hide_facts",
    "keep_duplicates",
    "labels",
    "living_details",
    "prefer",
    "prefer_script",
    "profile",
    "structure",
    "used_in",
    "vocabulary_lang",
)
FORMAT_BY_EXTENSION = {
    ".txt": "text",
    ".html": "html",
    ".htm": "html",
    ".pdf": "pdf",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".json": "json",
    ".csv": "csv",
    ".ttl": "skos",
}


class LocalTerm(NamedTuple):
    """A row of the --prefer table: a library's own term, to use in place of an official heading."""

    heading: str  # the official heading, or its control number
    use: str  # the library's own term
    show: bool  # whether the official heading becomes a see reference
    row: int  # the row's number in the table, for messages
    # Where `heading` is a control number, the text and the kind of its record's heading:
    official: str = ""
    kind: str = ""
    sheet: str = ""  # the row's sheet, if the table has several

    @property
    def row_name(self) -> str:
        """The words by which a message names the row, and which no other row has."""
        return name_row(self.row, self.sheet)


def name_row(row: int, sheet: str) -> str:
    """Return the words by which a message names a row of the --prefer table."""
    return f'row {row} of sheet "{sheet}"' if sheet else f"row {row}"


@dataclass(frozen=True)
class Settings:
    """The checked options of a job. Tables are tuples of rows, so that settings can be hashed."""

    # Reading and interpreting
    encoding: str | None = None
    profile: str | None = None
    structure: str | None = None
    prefer_script: str | None = None
    equivalents: bool = False
    prefer: tuple[LocalTerm, ...] = ()
    hide: tuple[str, ...] = ()
    hide_facts: tuple[str, ...] = ()
    living_details: bool = False
    labels: tuple[tuple[str, str], ...] = ()  # label, reciprocal

    # Wording
    lang: str = "en"
    phrases: str = "search"
    constants: tuple[tuple[str, str, str], ...] = ()  # language or "", "section.name", text
    locales: Path | None = None
    templates: Path | None = None

    # Indexing
    reciprocals: bool = False
    keep_duplicates: bool = False
    used_in: tuple[PathLike[str], ...] = ()
    filing: str | None = None
    jobs: int = 1

    # Building a stored index
    full_export: bool = False
    allow_withdrawals: bool = False
    forget: tuple[str, ...] = ()

    # Output
    format: str | None = None
    output: Path | None = None
    title: str | None = None
    layout: str = "references"
    width: int = 80
    paper: str = "a4"
    columns: int = 2
    font: tuple[str, ...] = ()
    font_path: tuple[Path, ...] = ()
    volume_pages: int | None = None
    preface: Path | None = None
    from_: str | None = None
    to: str | None = None
    under: str | None = None
    scripts: tuple[str, ...] = ()
    authority: bool = False
    explain: bool = False
    quiet: bool = False
    limit: int = 10
    near: bool = False
    bom: bool | None = None  # by default, a file has it and a stream does not

    # Site, check and servers
    catalog_url: tuple[tuple[str, str], ...] = ()  # kind or "default", template
    base_url: str | None = None
    fragments: bool = False
    ignore: tuple[str, ...] = ()
    whole_file: bool = False
    host: str = "127.0.0.1"
    port: int = 8021
    allow_origin: tuple[str, ...] = ()

    # Reading SKOS
    vocabulary_lang: str | None = None

    # The names of settings that were turned off or emptied on purpose, and so overrule what a
    # stored index remembers.
    _explicit: frozenset[str] = frozenset()
    # The settings file and the --prefer table that were read, which no output may overwrite.
    _loaded_from: tuple[Path, ...] = field(default=(), compare=False)
    # What is doubtful in those files, for a job to report.
    _warnings: tuple[str, ...] = field(default=(), compare=False)

    def is_local_code(self, code: str) -> bool:
        """Return whether the library has given this `$w/0` code a phrase of its own."""
        return any(name == f"codes.{code}" for _, name, _ in self.constants)
