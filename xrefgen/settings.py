"""The one frozen value that every layer takes its options from. `config` makes and checks it."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

OPAC_PORT = 8022
CHOICES = {
    "phrases": ("search", "see", "symbols"),
    "structure": ("name", "subject", "series"),
    "layout": ("references", "thesaurus", "hierarchy"),
    "paper": ("a4", "letter", "a5", "card"),
}


class LocalTerm(NamedTuple):
    """A row of a library's own terms."""

    heading: str  # or a control number
    use: str
    show: bool  # the official form, as a see reference
    row: int
    # For a control number, once its record has been found:
    official: str = ""
    kind: str = ""


@dataclass(frozen=True)
class Settings:
    """Checked options. Tables are tuples of rows, so that settings can be hashed."""

    # Reading and interpreting
    encoding: str | None = None
    profile: str | None = None
    structure: str | None = None
    prefer_script: str | None = None
    equivalents: bool = False
    prefer: tuple[LocalTerm, ...] = ()
    hide: tuple[str, ...] = ()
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
    used_in: tuple[Path, ...] = ()
    filing: str | None = None
    jobs: int = 1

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
    bom: bool = False

    # Site, check and servers
    catalog_url: tuple[tuple[str, str], ...] = ()  # kind or "default", template
    base_url: str | None = None
    fragments: bool = False
    ignore: tuple[str, ...] = ()
    whole_file: bool = False
    host: str = "127.0.0.1"
    port: int = 8021
    allow_origin: tuple[str, ...] = ()

    _given: frozenset[str] = frozenset()  # those that were set to nothing on purpose

    def is_local_code(self, code: str) -> bool:
        """Whether the library has given this `$w/0` code a phrase of its own."""
        return any(name == f"codes.{code}" for _, name, _ in self.constants)
