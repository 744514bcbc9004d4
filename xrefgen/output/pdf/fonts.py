"""Choosing fonts, and finding the characters that none of them has."""

import unicodedata
from collections import defaultdict

import pikepdf
import typst

from xrefgen.errors import Error, suggestion
from xrefgen.output.pdf.typesetter import Press
from xrefgen.output.pdf.typst_literals import literal
from xrefgen.report import Report
from xrefgen.settings import Settings

BOOK_FACE, TYPEWRITER_FACE = "Libertinus Serif", "DejaVu Sans Mono"  # both come with Typst

# Left to itself, Typst falls back on whatever has the glyph, often a display or typewriter face.
_FALLBACKS = (
    *("Noto Serif", "Noto Naskh Arabic", "Noto Serif Hebrew", "Noto Serif Devanagari"),
    *("Noto Serif Bengali", "Noto Serif Tamil", "Noto Serif Thai", "Noto Serif Armenian"),
    *("Noto Serif Georgian", "Times New Roman", "DejaVu Serif"),
)
_JAPANESE = ("Noto Serif CJK JP", "Noto Sans CJK JP", "Yu Mincho", "Hiragino Mincho ProN")
_CHINESE = ("Noto Serif CJK SC", "Noto Sans CJK SC", "SimSun", "Songti SC")
_EAST_ASIAN = ("CJK", "HANGUL", "HIRAGANA", "KATAKANA", "BOPOMOFO", "FULLWIDTH", "IDEOGRAPHIC")
_NAMED = 12  # characters in a warning


def families(settings: Settings, face: str) -> list[str]:
    """The user's fonts, then `face`, then those installed of the fallbacks."""
    installed = typst.Fonts(font_paths=[str(path) for path in settings.font_path]).families()
    known = {family.lower() for family in installed}
    for family in settings.font:
        if family.lower() not in known:
            few = len(installed) < 12
            advice = suggestion(family, installed) if few else "Give its folder with --font-path."
            raise Error(f'The font "{family}" is not installed. {advice}')
    han = _JAPANESE + _CHINESE if settings.lang.startswith("ja") else _CHINESE + _JAPANESE
    return [*settings.font, face, *(name for name in _FALLBACKS + han if name.lower() in known)]


def report_missing(press: Press, fonts: list[str], report: Report) -> None:
    """Typst draws an empty box and says nothing, so set each character alone and look for boxes."""
    characters = sorted(
        c for c in press.characters if c > "\u017f" and unicodedata.category(c) not in ("Cf", "Zs")
    )
    if not characters:
        return
    pages = "#pagebreak()".join(f"#{literal('x' + character)};" for character in characters)
    part, _ = press.typeset(
        f"#set page(width: 40pt, height: 40pt, margin: 2pt)\n"
        f"#set text(font: {literal(fonts)})\n{pages}"
    )
    missing = defaultdict(list)
    with pikepdf.open(part.path) as probe:
        for character, page in zip(characters, probe.pages, strict=True):
            if _has_empty_box(page):
                east_asian = unicodedata.name(character, "").startswith(_EAST_ASIAN)
                missing["fonts-noto-cjk" if east_asian else "fonts-noto-core"].append(character)
    for package, found in missing.items():
        named = ", ".join(f"{character} (U+{ord(character):04X})" for character in found[:_NAMED])
        more = f" and {len(found) - _NAMED:,} more" if len(found) > _NAMED else ""
        report.warn(
            f"No font has {named}{more}, so the PDF shows empty boxes. Install a font that does,"
            f" such as Noto (the package {package} on Debian and Ubuntu), or give --font-path."
            " Or leave out the variants in other scripts, as --scripts Latn,Cyrl does."
        )


def _has_empty_box(page: pikepdf.Page) -> bool:
    """Glyphs are numbered in two bytes, and the empty box is number 0 in every font."""
    for instruction in pikepdf.parse_content_stream(page, "Tj TJ"):
        shown = instruction.operands[0]
        for run in shown.as_list() if isinstance(shown, pikepdf.Array) else [shown]:
            glyphs = bytes(run) if isinstance(run, pikepdf.String) else b""
            if any(glyphs[at : at + 2] == b"\0\0" for at in range(0, len(glyphs), 2)):
                return True
    return False
