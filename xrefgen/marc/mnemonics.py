"""The names in braces by which MarcEdit and MARCMaker spell characters."""

import re
import unicodedata

from xrefgen.marc import marc8

# The names of the ANSEL codes, in runs from the code at the left. A hyphen is an unused code.
_ANSEL_RUNS = {
    0x8D: "joiner nonjoin",
    0xA1: "Lstrok Ostrok Dstrok THORN AElig OElig softsign middot flat reg plusmn Ohorn Uhorn"
    " mlrhring - mllhring lstrok ostrok dstrok thorn aelig oelig hardsign inodot pound eth -"
    " ohorn uhorn - - deg scriptl phono copy sharp iquest iexcl",
    0xE0: "hooka grave acute circ tilde macr breve dot uml caron ring llig rlig rcommaa dblac"
    " candra cedil ogon dotb dbldotb ringb dblunder under commab rcedil breveb ldbltil rdbltil"
    " - - commaa",
}
_ANSEL = {
    name: start + offset
    for start, run in _ANSEL_RUNS.items()
    for offset, name in enumerate(run.split())
} | {"alif": 0xAE, "ayn": 0xB0, "mlprime": 0xA7, "mlPrime": 0xB7, "diaer": 0xE8}
_MNEMONIC = re.compile(r"\{([A-Za-z0-9+]{2,12})\}")
_HEX = re.compile(r"(?:U\+)?((?:[0-9A-F]{2}){1,2})")
_ESCAPE = "{esc}"


def expand(text: str) -> str:
    """Replace mnemonics. As in MARC-8, a diacritic is written before its letter."""
    if "{" not in text:
        return marc8.expand_references(text)
    if _ESCAPE in text:  # other scripts, left in MARC-8 when the record was broken into text
        return marc8.decode(_MNEMONIC.sub(_as_marc8, text).encode("latin-1", "xmlcharrefreplace"))
    expanded, marks = [], ""
    for index, piece in enumerate(_MNEMONIC.split(marc8.expand_references(text))):
        if index % 2:
            piece = _character(piece)
            if unicodedata.combining(piece[0]):
                marks += piece
                continue
        if piece and marks:
            piece, marks = piece[0] + marks + piece[1:], ""
        expanded.append(piece)
    return "".join(expanded) + marks


def _ansel_code(name: str) -> int | None:
    return int(name, 16) if len(name) == 2 and _HEX.fullmatch(name) else _ANSEL.get(name)


def _character(name: str) -> str:
    from html.entities import html5

    if (code := _ansel_code(name)) and code >= 0x80:
        return marc8.decode(bytes([code, 0x20])).strip(" ")
    if len(name) > 2 and (point := _HEX.fullmatch(name)):
        return marc8.expand_references(f"&#x{point[1]};")
    # The rest ({dollar}, {bsol}, {lcub}, {eacute} …) are the ISO entity names that HTML has too.
    return html5.get(name + ";", f"{{{name}}}")


def _as_marc8(match: re.Match[str]) -> str:
    if match[0] == _ESCAPE:
        return "\x1b"
    if code := _ansel_code(match[1]):
        return chr(code)
    return "".join(c if c.isascii() else f"&#x{ord(c):04X};" for c in _character(match[1]))
