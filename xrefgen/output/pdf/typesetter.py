"""Typeset Typst source as PDF files in a temporary folder, with the fonts that are installed."""

import json
import re
import shutil
import subprocess
import sys
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import pikepdf
import typst

from xrefgen.errors import Error, suggest_known_name
from xrefgen.output.look import LOGO_FILE, logo_png
from xrefgen.output.pdf import typst_process
from xrefgen.output.pdf.typst_literals import typst_literal
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.temporary_files import temporary_folder

# Both come with Typst.
BOOK_FONT = "Libertinus Serif"
TYPEWRITER_FONT = "DejaVu Sans Mono"

# Left to itself, Typst falls back on whatever has the glyph, often a display or typewriter face.
_FALLBACK_FONTS = (
    "Noto Serif",
    "Noto Naskh Arabic",
    "Noto Serif Hebrew",
    "Noto Serif Devanagari",
    "Noto Serif Bengali",
    "Noto Serif Tamil",
    "Noto Serif Thai",
    "Noto Serif Armenian",
    "Noto Serif Georgian",
    "Times New Roman",
    "DejaVu Serif",
)
_JAPANESE_FONTS = ("Noto Serif CJK JP", "Noto Sans CJK JP", "Yu Mincho", "Hiragino Mincho ProN")
_CHINESE_FONTS = ("Noto Serif CJK SC", "Noto Sans CJK SC", "SimSun", "Songti SC")

# How the Unicode names of East Asian characters start.
_EAST_ASIAN = ("CJK", "HANGUL", "HIRAGANA", "KATAKANA", "BOPOMOFO", "FULLWIDTH", "IDEOGRAPHIC")
_LAST_COMMON_LATIN = "\u017f"  # the end of Latin Extended-A; only what follows it is checked
_MAX_CHARACTERS_IN_WARNING = 12
_MISSING_GLYPH = b"\0\0"  # glyphs are numbered in two bytes, and every font's empty box is 0

# Typst would fetch a package from the network.
_PACKAGE_IMPORT = re.compile(r'(?:import|include)\s*"@\w+/')


class Part(NamedTuple):
    """A PDF file that holds a run of a document's pages."""

    path: Path
    page_count: int  # how many of the file's pages belong to the document, from the first
    is_pdf_ua: bool  # whether it meets PDF/UA-1, the accessibility standard


class Typesetter:
    """Runs Typst on one part after another, and remembers which characters they used."""

    def __init__(self, folder: Path, settings: Settings) -> None:
        self.settings = settings
        self.characters_used: set[str] = set()
        self._folder = folder
        self._part_count = 0

    def typeset(self, source: str) -> tuple[Part, list[Any]]:
        """Typeset a part, and return it with the list that it labels `<positions>`, if any."""
        if _PACKAGE_IMPORT.search(source):
            raise Error("A print template imports a Typst package, which would have to be fetched.")
        self.characters_used.update(source)
        self._part_count += 1
        source_path = self._folder / "document.typ"
        pdf_path = self._folder / f"part-{self._part_count}.pdf"
        source_path.write_text(source, "utf-8")
        result = self._run_typst(source_path, pdf_path)
        with pikepdf.open(pdf_path) as pdf:
            page_count = int(pdf.Root.Pages.Count)
        part = Part(path=pdf_path, page_count=page_count, is_pdf_ua=result["is_pdf_ua"])
        positions = next(iter(result["positions"]), None)
        return part, positions or []

    def _run_typst(self, source_path: Path, pdf_path: Path) -> Any:
        arguments = [source_path, pdf_path, *self.settings.font_path]
        process = subprocess.run(
            [sys.executable, "-X", "utf8", typst_process.__file__, *map(str, arguments)],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
        if process.returncode:
            raise Error(f"Typst could not make the PDF: {_failure_cause(process)}")
        return json.loads(process.stdout)


@contextmanager
def open_typesetter(settings: Settings) -> Iterator[Typesetter]:
    with temporary_folder() as folder:
        if settings.templates and (settings.templates / "print" / "static").is_dir():
            shutil.copytree(settings.templates / "print" / "static", folder / "static")
        if settings.logo:
            (folder / LOGO_FILE).write_bytes(logo_png(settings.logo, for_print=True))
        yield Typesetter(folder, settings)


def font_families(settings: Settings, default_font: str) -> list[str]:
    """Return the fonts to try: the user's, then the default, then the installed fallbacks."""
    installed = typst.Fonts(font_paths=[str(path) for path in settings.font_path]).families()
    installed_lower = {family.lower() for family in installed}
    for family in settings.font:
        if family.lower() not in installed_lower:
            if len(installed) < 12:  # few enough to list
                advice = suggest_known_name(family, installed)
            else:
                advice = "Give its folder with --font-path."
            raise Error(f'The font "{family}" is not installed. {advice}')
    if settings.lang.startswith("ja"):
        fallbacks = _FALLBACK_FONTS + _JAPANESE_FONTS + _CHINESE_FONTS
    else:
        fallbacks = _FALLBACK_FONTS + _CHINESE_FONTS + _JAPANESE_FONTS
    installed_fallbacks = [family for family in fallbacks if family.lower() in installed_lower]
    return [*settings.font, default_font, *installed_fallbacks]


def warn_of_missing_glyphs(typesetter: Typesetter, families: list[str], report: Report) -> None:
    """Warn of the characters typeset so far that no font has, and say what to install."""
    missing_by_package = defaultdict(list)
    for character in _characters_without_glyphs(typesetter, families):
        is_east_asian = unicodedata.name(character, "").startswith(_EAST_ASIAN)
        package = "fonts-noto-cjk" if is_east_asian else "fonts-noto-core"
        missing_by_package[package].append(character)
    for package, missing in missing_by_package.items():
        examples = missing[:_MAX_CHARACTERS_IN_WARNING]
        listed = ", ".join(f"{character} (U+{ord(character):04X})" for character in examples)
        if len(missing) > len(examples):
            listed += f" and {len(missing) - len(examples):,} more"
        report.warn(
            f"No font has {listed}, so the PDF shows empty boxes. Install a font that does,"
            f" such as Noto (the package {package} on Debian and Ubuntu), or give --font-path."
            " Or leave out the variants in other scripts, as --scripts Latn,Cyrl does."
        )


def _characters_without_glyphs(typesetter: Typesetter, families: list[str]) -> list[str]:
    """Typeset each character on a page of its own, and return those that come out as boxes.

    Typst prints an empty box for such a character, and says nothing.
    """
    characters = sorted(
        character
        for character in typesetter.characters_used
        if character > _LAST_COMMON_LATIN and unicodedata.category(character) not in ("Cf", "Zs")
    )
    if not characters:
        return []
    pages = "#pagebreak()".join(f"#{typst_literal('x' + character)};" for character in characters)
    part, _ = typesetter.typeset(
        f"#set page(width: 40pt, height: 40pt, margin: 2pt)\n"
        f"#set text(font: {typst_literal(families)})\n{pages}"
    )
    with pikepdf.open(part.path) as pdf:
        return [
            character
            for character, page in zip(characters, pdf.pages, strict=True)
            if _has_missing_glyph(page)
        ]


def _has_missing_glyph(page: pikepdf.Page) -> bool:
    for instruction in pikepdf.parse_content_stream(page, "Tj TJ"):  # those that show text
        operand = instruction.operands[0]
        items = operand.as_list() if isinstance(operand, pikepdf.Array) else [operand]
        for item in items:
            if not isinstance(item, pikepdf.String):
                continue
            glyphs = bytes(item)
            if any(glyphs[at : at + 2] == _MISSING_GLYPH for at in range(0, len(glyphs), 2)):
                return True
    return False


def _failure_cause(process: subprocess.CompletedProcess[str]) -> str:
    """Return the start of Typst's diagnostic, or else the end of a traceback, on one line."""
    _, _, last_error_line = process.stderr.strip().rpartition("\n")
    lines = (process.stdout.strip() or last_error_line).splitlines()
    cause = " ".join(lines[:5]) or "it stopped, perhaps for lack of memory"
    return " ".join(cause.split())[:400]
