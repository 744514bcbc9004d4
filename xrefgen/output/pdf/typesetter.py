"""Typeset Typst source as PDF files in a temporary folder, with the fonts that are installed."""

import json
import re
import shutil
import subprocess
import sys
import unicodedata
from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import pikepdf
import typst

from xrefgen.errors import Error, suggest_known_name
from xrefgen.output.look import LOGO_FILE, logo_png
from xrefgen.output.pdf import typst_process
from xrefgen.output.pdf.typst_literals import typst_literal
from xrefgen.output.pdf.typst_process import MEETS_PDF_UA, POSITIONS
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

_MOST_AT_ONCE = 2  # each takes about 400 MB

# Typst would fetch a package from the network.
_PACKAGE_IMPORT = re.compile(r'(?:import|include)\s*"@\w+/')


class Part:
    """A PDF file that holds a run of a document's pages, which Typst may still be making.

    Each property waits only for as much as it needs.
    """

    def __init__(self, path: Path, process: subprocess.Popen[str]) -> None:
        self.path = path
        self._process = process

    @cached_property
    def positions(self) -> list[Any]:
        """The list that its source labels `<positions>`, if any."""
        assert self._process.stdout
        said = ""
        for line in self._process.stdout:
            if line.startswith(POSITIONS):
                return next(iter(json.loads(line.removeprefix(POSITIONS))), None) or []
            said += line
        raise _failure(said)

    @cached_property
    def is_pdf_ua(self) -> bool:
        """Whether it meets PDF/UA-1, the accessibility standard."""
        said, _ = self._process.communicate()
        if self._process.returncode:
            raise _failure(said)
        return said.rstrip().endswith(MEETS_PDF_UA)

    @cached_property
    def page_count(self) -> int:
        """How many of the file's pages belong to the document, from the first. It may be set."""
        with self.open() as pdf:
            return int(pdf.Root.Pages.Count)

    def wait(self) -> None:
        _ = self.positions, self.is_pdf_ua

    def open(self) -> pikepdf.Pdf:
        self.wait()
        return pikepdf.open(self.path)

    def delete(self) -> None:
        self.wait()
        self.path.unlink()
        self.path.with_suffix(".typ").unlink()

    def stop(self) -> None:
        with self._process:
            self._process.kill()


class Typesetter:
    """Runs Typst on one part after another, and remembers which characters they used."""

    def __init__(self, folder: Path, settings: Settings) -> None:
        self.settings = settings
        self.characters_used: set[str] = set()
        self._folder = folder
        self._part_count = 0
        self._running = deque[Part]()

    def typeset(self, source: str) -> Part:
        """Begin a part. With a second core, the one before it may still be being written."""
        if _PACKAGE_IMPORT.search(source):
            raise Error("A print template imports a Typst package, which would have to be fetched.")
        while len(self._running) >= min(self.settings.jobs, _MOST_AT_ONCE):
            self._running[0].wait()
            self._running.popleft()
        self._part_count += 1
        path = self._folder / f"part-{self._part_count}.pdf"
        path.with_suffix(".typ").write_text(source, "utf-8")
        arguments = [path.with_suffix(".typ"), path, *self.settings.font_path]
        process = subprocess.Popen(
            [sys.executable, "-X", "utf8", typst_process.__file__, *map(str, arguments)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        self._running.append(Part(path, process))
        self.characters_used.update(source)
        return self._running[-1]

    def close(self) -> None:
        for part in self._running:
            part.stop()


@contextmanager
def open_typesetter(settings: Settings) -> Iterator[Typesetter]:
    with temporary_folder() as folder, closing(Typesetter(folder, settings)) as typesetter:
        if settings.templates and (settings.templates / "print" / "static").is_dir():
            shutil.copytree(settings.templates / "print" / "static", folder / "static")
        if settings.logo:
            (folder / LOGO_FILE).write_bytes(logo_png(settings.logo, for_print=True))
        yield typesetter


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
    part = typesetter.typeset(
        f"#set page(width: 40pt, height: 40pt, margin: 2pt)\n"
        f"#set text(font: {typst_literal(families)})\n{pages}"
    )
    with part.open() as pdf:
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


def _failure(said: str) -> Error:
    """Give the start of Typst's diagnostic, or else the end of a traceback, on one line."""
    lines = said.strip().splitlines()
    cause = " ".join(lines[-1:] if said.startswith("Traceback") else lines[:5])
    cause = " ".join(cause.split())[:400] or "it stopped, perhaps for lack of memory"
    return Error(f"Typst could not make the PDF: {cause}")
