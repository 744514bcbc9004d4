"""Choose the fonts of a PDF, and warn of characters that none of them has."""

import unicodedata
from collections import defaultdict

import pikepdf
import typst

from xrefgen.errors import Error, suggest_known_name
from xrefgen.output.pdf.typesetter import Typesetter
from xrefgen.output.pdf.typst_literals import typst_literal
from xrefgen.report import Report
from xrefgen.settings import Settings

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
