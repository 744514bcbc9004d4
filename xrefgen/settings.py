"""The one frozen value that every layer takes its options from.

Each setting is declared once, as a field of `Settings`. From that follow its flag and help (`cli`),
its checks (`config`), its lines in the file that `init` writes, and its place in a stored index.
"""

# `_setting` returns a dataclass field, which ruff cannot see.
# ruff: noqa: RUF009

from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, get_args, get_origin

OPAC_PORT = 8022
# The commands that take settings. Each may have a table of its own in the file, such as [index].
COMMANDS = (
    "show",
    "index",
    "cards",
    "site",
    "check",
    "build",
    "search",
    "changes",
    "serve",
    "opac",
)
TREE_LAYOUTS = ("hierarchy", "systematic")
_WORDING = ("show", "index", "cards", "site", "search", "changes", "serve", "opac")
_INDEXING = ("index", "cards", "site", "build", "search", "opac")
_PRINTING = ("index", "cards", "changes")
_BRANDED = ("index", "changes", "site", "opac")
_EXCERPTING = ("index", "cards")
_FORMATTING = ("show", "index", "cards", "check", "search", "changes")


class Setting(NamedTuple):
    default: Any
    group: str  # the title that it stands under in the help
    commands: tuple[str, ...]  # those that have a flag for it. The file may set it for any.
    help: str  # "{}" stands for the list of its choices
    help_for: Mapping[str, str] = {}  # by command, where it differs
    metavar: str = ""  # what the help calls its value, if not N, FILE, DIR or TEXT
    short_flag: str = ""
    choices: tuple[str, ...] = ()
    range: tuple[int, int] = (0, 1_000_000)  # of a number
    is_folder: bool = False  # a path that must lead to one
    remembered: bool = False  # by a stored index, so its name and its JSON can never change
    example: Any = None  # for `init`, if the default is none. A dict has one for each command.
    # These two follow from the field's type.
    value_type: type = str  # bool, int, str or Path; or dict, for a table of names and values
    is_list: bool = False


def _setting(default: Any, group: str, commands: tuple[str, ...], help: str, **more: Any) -> Any:
    setting = Setting(default, group, commands, help, **more)
    return field(default=default, metadata={"setting": setting})


class LocalTerm(NamedTuple):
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
        return name_row(self.row, self.sheet)


def name_row(row: int, sheet: str) -> str:
    """Return the words by which a message names a row of the --prefer table, and no other row."""
    return f'row {row} of sheet "{sheet}"' if sheet else f"row {row}"


@dataclass(frozen=True)
class Settings:
    """The checked options of a job. Tables are tuples of rows, so that settings can be hashed."""

    limit: int = _setting(
        10, "Search", ("search",), "Show at most N headings (default 10).", range=(1, 1_000_000)
    )
    near: bool = _setting(
        False,
        "Search",
        ("search",),
        "Add similar headings to JSON output. Text output always has them.",
    )

    port: int = _setting(
        8021,
        "Server",
        ("serve", "opac"),
        "Listen on this port (default 8021).",
        help_for={"opac": f"Listen on this port (default {OPAC_PORT})."},
        range=(0, 65_535),
        example={"serve": 8021, "opac": OPAC_PORT},
    )
    host: str = _setting(
        "127.0.0.1",
        "Server",
        ("serve", "opac"),
        "Listen on this address. The default, 127.0.0.1, is for this computer only.",
        metavar="ADDRESS",
        example={"serve": "127.0.0.1", "opac": "127.0.0.1"},
    )
    allow_origin: tuple[str, ...] = _setting(
        (),
        "Server",
        ("opac",),
        "Let the pages of this website use the API.",
        metavar="URL",
        example=["https://opac.example.org"],
    )

    output: Path | None = _setting(
        None,
        "Output",
        (*_FORMATTING, "site", "build"),
        "Write to this file. Its extension sets the format.",
        help_for={
            "site": "The folder for the site. Required.",
            "build": "The stored index to write. Required.",
        },
        metavar="PATH",
        short_flag="-o",
        example={"index": "index.pdf", "site": "site", "build": "library.xref"},
    )
    format: str | None = _setting(
        None, "Output", _FORMATTING, "The format: {}.", metavar="NAME", example={"index": "pdf"}
    )
    layout: tuple[str, ...] = _setting(
        ("references",),
        "Output",
        ("index",),
        "The kind of index: {}. Give several for a book with those parts.",
        metavar="NAME",
        choices=("references", "thesaurus", *TREE_LAYOUTS, "rotated"),
    )
    explain: bool = _setting(
        False, "Output", ("show",), "Explain each field and code, and why a reference is hidden."
    )
    authority: bool = _setting(
        False, "Output", ("cards",), "Add an authority card for each record."
    )
    title: str | None = _setting(
        None,
        "Output",
        (*_PRINTING, "site", "opac"),
        "The title of the publication.",
        example="Cross references",
    )
    preface: Path | None = _setting(
        None,
        "Output",
        ("index",),
        "Add an introduction (text, Markdown or .docx).",
        example="introduction.md",
    )
    width: int = _setting(
        80,
        "Output",
        ("show", "index", "check", "search", "changes"),
        "Make lines of text at most N characters long.",
        range=(20, 10_000),
    )
    bom: bool | None = _setting(
        None,
        "Output",
        ("index", "check", "changes"),
        "Mark CSV as UTF-8, which Excel needs. A file has the mark unless --no-bom.",
        example=False,
    )
    # Each row has a kind of heading or "default", and a template.
    catalog_url: tuple[tuple[str, str], ...] = _setting(
        (),
        "Output",
        ("site", "opac"),
        "Link each heading to a search in your catalogue. Put {heading} or {id} in the URL.",
        metavar="URL",
    )
    record_url: str | None = _setting(
        None,
        "Output",
        ("index", "site", "opac"),
        "Link each title to its record. Put {id} in the URL.",
        metavar="URL",
        example="https://opac.example.org/record/{id}",
    )
    base_url: str | None = _setting(
        None,
        "Output",
        ("index", "site", "opac"),
        "The public address of the site, for its sitemaps and links.",
        help_for={
            "index": "The address of your site, for the URIs in SKOS output.",
            "opac": "The public address, if the server is behind a proxy.",
        },
        metavar="URL",
        example={"site": "https://library.example.org/headings/"},
    )
    fragments: bool = _setting(
        False,
        "Output",
        ("site",),
        "Also write each entry as HTML and JSON, for your catalogue to show in its own pages.",
    )

    full_export: bool = _setting(
        False,
        "Updating",
        ("build",),
        "The new files have all your records. Withdraw every record that is not in them.",
    )
    allow_withdrawals: bool = _setting(
        False,
        "Updating",
        ("site", "build"),
        "Continue even if this takes away over a tenth of the headings that the output has.",
        example={"site": True, "build": True},
    )
    forget: tuple[str, ...] = _setting(
        (),
        "Updating",
        ("build",),
        "Remove a setting that the index remembers, such as used_in.",
        metavar="NAME",
        example=["structure"],
    )

    paper: str = _setting(
        "a4",
        "Printing",
        _PRINTING,
        "The paper size: a4, letter or a5.",
        help_for={"cards": "The paper size: {} (one card on each page)."},
        metavar="SIZE",
        choices=("a4", "letter", "a5", "card"),
        example={"": "a4", "cards": "card"},
    )
    columns: int = _setting(
        2,
        "Printing",
        ("index", "changes"),
        "Columns on a printed page: 1, 2 (default) or 3.",
        range=(1, 3),
        example={"index": 2},  # at the top level, it could not stand beside the table [columns]
    )
    volume_pages: int | None = _setting(
        None,
        "Printing",
        ("index",),
        "Split a PDF into volumes of at most N pages.",
        range=(2, 1_000_000),
        example=900,
    )
    font: tuple[str, ...] = _setting(
        (),
        "Printing",
        _PRINTING,
        "Use this font in a PDF or a Word document, where possible.",
        metavar="FAMILY",
        example=["Libertinus Serif"],
    )
    font_path: tuple[Path, ...] = _setting(
        (),
        "Printing",
        _PRINTING,
        "Also look for fonts in this folder.",
        is_folder=True,
        example=["fonts"],
    )

    ignore: tuple[str, ...] = _setting(
        (),
        "What to include",
        ("check",),
        "Do not report this kind of fault.",
        metavar="CODE",
        example=["missing-reciprocal"],
    )
    against: tuple[Path, ...] = _setting(
        (),
        "What to include",
        ("check",),
        "Compare the records with this file, and report only what involves them.",
        example={"check": ["library.xref"]},
    )
    whole_file: bool = _setting(
        False,
        "What to include",
        ("check",),
        "Report each reference to a missing heading,"
        " even if the records seem to be part of a larger file.",
    )
    from_: str | None = _setting(
        None,
        "What to include",
        _EXCERPTING,
        "Start at this place in the alphabet.",
        example={"index": "A"},
    )
    to: str | None = _setting(
        None,
        "What to include",
        _EXCERPTING,
        "Stop after the headings that start with TEXT.",
        example={"index": "C"},
    )
    under: str | None = _setting(
        None,
        "What to include",
        _EXCERPTING,
        "Only this heading and all its narrower terms.",
        metavar="HEADING",
        example={"index": "Animals"},
    )
    scripts: tuple[str, ...] = _setting(
        (),
        "What to include",
        _EXCERPTING,
        "Only variants in these scripts, such as Latn,Cyrl.",
        metavar="CODES",
        example={"index": ["Latn", "Cyrl"]},
    )
    used_in: tuple[PathLike[str], ...] = _setting(
        (),
        "What to include",
        (*_INDEXING, "check", "changes"),
        "Only the headings that these bibliographic records use,"
        " and the references that lead to them.",
        help_for={
            "check": "Also check the headings in these bibliographic records.",
            "changes": "Only the headings that these bibliographic records use.",
        },
        metavar="BIBFILE",
        remembered=True,
        example={"": ["catalogue.mrc"], "check": ["catalogue.mrc"]},
    )
    titles: bool = _setting(
        False,
        "What to include",
        _INDEXING,
        "List every heading in those records, with its titles. FILEs may then be left out.",
        remembered=True,
    )
    call_number: str | None = _setting(
        None,
        "What to include",
        _INDEXING,
        "The field and subfields of your call numbers, if they are unusual.",
        metavar="949a",
        remembered=True,
        example="949a",
    )
    structure: str | None = _setting(
        None,
        "What to include",
        (*_WORDING, "build"),
        "Only {} references.",
        metavar="NAME",
        choices=("name", "subject", "series"),
        remembered=True,
        example="subject",
    )
    hide: tuple[str, ...] = _setting(
        (),
        "What to include",
        (),
        "Leave out the references with these relations.",
        remembered=True,
        example=["musical_composition"],
    )
    hide_facts: tuple[str, ...] = _setting(
        (),
        "What to include",
        (*_INDEXING, "changes"),
        "Do not publish these facts: {}.",
        metavar="GROUP",
        choices=("dates", "places", "occupation", "field", "affiliation", "biography", "links"),
        remembered=True,
        example=["dates", "affiliation"],
    )
    living_details: bool = _setting(
        False,
        "What to include",
        (*_INDEXING, "changes"),
        "Publish living persons' birthdays, birthplaces and residences.",
        remembered=True,
    )

    reciprocals: bool = _setting(
        False,
        "Headings and references",
        ("index", "cards"),
        "Make each see also reference in both directions.",
    )
    equivalents: bool = _setting(
        False,
        "Headings and references",
        COMMANDS,
        "Also make see references from 7XX fields.",
        remembered=True,
    )
    prefer: tuple[LocalTerm, ...] = _setting(
        (),
        "Headings and references",
        COMMANDS,
        "Replace official headings with your own terms, from this CSV or Excel file.",
        metavar="TABLE",
        remembered=True,
        example="our-terms.csv",
    )
    prefer_script: str | None = _setting(
        None,
        "Headings and references",
        COMMANDS,
        "If a heading is in several scripts, use this one, such as Cyrl.",
        metavar="CODE",
        remembered=True,
        example="Cyrl",
    )
    vocabulary_lang: str | None = _setting(
        None,
        "Headings and references",
        COMMANDS,
        "Take SKOS headings from labels in this language.",
        metavar="CODE",
        remembered=True,
        example="de",
    )
    filing: str | None = _setting(
        None,
        "Headings and references",
        (*_INDEXING, "changes"),
        "Sort by the alphabet of this language, such as sv.",
        metavar="LOCALE",
        remembered=True,
        example="sv",
    )
    labels: tuple[tuple[str, str], ...] = _setting(
        (),
        "Headings and references",
        (),
        "Relationship labels, each with its reciprocal.",
        remembered=True,
    )

    lang: str = _setting(
        "en",
        "Language and appearance",
        _WORDING,
        'The language of the phrases, such as fr. With "record", it is taken from 040 $b.',
        metavar="CODE",
    )
    phrases: str | None = _setting(
        None,
        "Language and appearance",
        _WORDING,
        'The style of the phrases: {}. These give "search under", "see", "USE", and all the tags'
        " of ISO 25964. The default is search, or iso for a thesaurus that is not from MARC.",
        metavar="SET",
        choices=("search", "see", "symbols", "iso"),
        example="see",
    )
    # Each row has a language or "", "section.name", and a text.
    constants: tuple[tuple[str, str, str], ...] = _setting(
        (), "Language and appearance", (), "Display constants.", remembered=True
    )
    institution: str | None = _setting(
        None, "Language and appearance", _BRANDED, "Your library's name.", example="Town Library"
    )
    home_url: str | None = _setting(
        None,
        "Language and appearance",
        _BRANDED,
        "The address of its home page.",
        metavar="URL",
        example="https://library.example.org/",
    )
    logo: Path | None = _setting(
        None, "Language and appearance", _BRANDED, "Its logo: PNG, JPEG or SVG.", example="logo.png"
    )
    colour: str | None = _setting(
        None,
        "Language and appearance",
        _BRANDED,
        "Its colour, such as 00594f.",
        metavar="HEX",
        example="#00594f",
    )
    locales: Path | None = _setting(
        None,
        "Language and appearance",
        _WORDING,
        "A folder of your own translations (.po files).",
        is_folder=True,
        example="locales",
    )
    templates: Path | None = _setting(
        None,
        "Language and appearance",
        (*_WORDING, "check"),
        "A folder of your own templates.",
        is_folder=True,
        example="templates",
    )

    profile: str | None = _setting(
        None,
        "Reading the records",
        COMMANDS,
        "The kind of records: {}. The default is to detect it.",
        metavar="NAME",
        remembered=True,
        example="marc21",
    )
    encoding: str | None = _setting(
        None,
        "Reading the records",
        COMMANDS,
        "The character set, such as marc-8. The default is to detect it.",
        metavar="NAME",
        example="utf-8",
    )
    column_meanings: tuple[tuple[str, str], ...] = _setting(  # [columns] in the file
        (), "Reading the records", (), "What the columns of a thesaurus in a table mean."
    )
    keep_duplicates: bool = _setting(
        False,
        "Reading the records",
        (*_INDEXING, "check"),
        "Keep all versions of a record, not only the newest.",
        remembered=True,
    )

    jobs: int = _setting(
        1, "General", COMMANDS, "Use N processes at the same time.", range=(1, 61), example=2
    )
    quiet: bool = _setting(
        False,
        "General",
        COMMANDS,
        "Do not show warnings, progress or the summary.",
        short_flag="-q",
    )

    # The names of settings that were turned off or emptied on purpose, and so overrule what a
    # stored index remembers.
    _explicit: frozenset[str] = frozenset()
    # The settings file and the --prefer table that were read, which no output may overwrite.
    _loaded_from: tuple[Path, ...] = field(default=(), compare=False)
    # What is doubtful in those files, for a job to report.
    _warnings: tuple[str, ...] = field(default=(), compare=False)

    @property
    def uses_symbols(self) -> bool:
        return self.phrases in ("symbols", "iso")

    def is_local_code(self, code: str) -> bool:
        return any(name == f"codes.{code}" for _, name, _ in self.constants)


def _with_type(declared: Field[Any]) -> Setting:
    setting: Setting = declared.metadata["setting"]
    arguments = get_args(declared.type)
    inner: Any = arguments[0] if arguments else declared.type  # X, of `X | None` or `tuple[X, ...]`
    if inner is LocalTerm:  # the user names the file that has them
        return setting._replace(value_type=Path)
    if get_origin(inner) is tuple:
        return setting._replace(value_type=dict)
    return setting._replace(
        value_type=Path if get_origin(inner) is PathLike else inner,
        is_list=get_origin(declared.type) is tuple,
    )


SETTINGS = {each.name: _with_type(each) for each in fields(Settings) if each.metadata}
CHOICES = {name: setting.choices for name, setting in SETTINGS.items() if setting.choices}
REMEMBERED = tuple(sorted(name for name, setting in SETTINGS.items() if setting.remembered))
