"""Expand the names in braces, such as `{acute}`, that MarcEdit and MARCMaker use for characters."""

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
_ANSEL_ALIASES = {"alif": 0xAE, "ayn": 0xB0, "mlprime": 0xA7, "mlPrime": 0xB7, "diaer": 0xE8}
_ANSEL_CODE_BY_NAME = {
    name: code
    for first_code, run in _ANSEL_RUNS.items()
    for code, name in enumerate(run.split(), first_code)
} | _ANSEL_ALIASES
_MNEMONIC = re.compile(r"\{(?P<name>[A-Za-z0-9+]{2,12})\}")
_HEX_CODE = re.compile(r"(?:U\+)?(?P<digits>(?:[0-9A-F]{2}){1,2})")
_ESCAPE = "{esc}"


def expand(text: str) -> str:
    """Replace each mnemonic with its character.

    As in MARC-8, a diacritic is written before its letter, so it is moved after it.
    """
    if "{" not in text:
        return marc8.expand_character_references(text)
    if _ESCAPE in text:  # other scripts, left in MARC-8 when the record was broken into text
        return marc8.decode(_MNEMONIC.sub(_to_marc8, text).encode("latin-1", "xmlcharrefreplace"))
    expanded = []
    pending_diacritics = ""
    for index, part in enumerate(_MNEMONIC.split(marc8.expand_character_references(text))):
        if index % 2:  # the parts are plain text and a mnemonic's name, in turn
            part = _to_unicode(part)
            if unicodedata.combining(part[0]):
                pending_diacritics += part
                continue
        if part and pending_diacritics:
            part = part[0] + pending_diacritics + part[1:]
            pending_diacritics = ""
        expanded.append(part)
    return "".join(expanded) + pending_diacritics


def _ansel_code(name: str) -> int | None:
    """Return the byte that a mnemonic stands for, by its name or by two hexadecimal digits."""
    if len(name) == 2 and _HEX_CODE.fullmatch(name):
        return int(name, 16)
    return _ANSEL_CODE_BY_NAME.get(name)


def _to_unicode(name: str) -> str:
    """Return a mnemonic's character, or the mnemonic as it was written if it is unknown."""
    from html.entities import html5

    if (code := _ansel_code(name)) and code >= 0x80:
        # The space gives a diacritic something to stand on.
        return marc8.decode(bytes([code]) + b" ").strip(" ")
    if len(name) > 2 and (code_point := _HEX_CODE.fullmatch(name)):
        return marc8.expand_character_references(f"&#x{code_point['digits']};")
    # The rest ({dollar}, {bsol}, {lcub}, {eacute} …) are the ISO entity names that HTML has too.
    return html5.get(name + ";", f"{{{name}}}")


def _to_marc8(mnemonic: re.Match[str]) -> str:
    """Return a mnemonic's MARC-8 bytes, as Latin-1 text."""
    if mnemonic[0] == _ESCAPE:
        return "\x1b"
    if code := _ansel_code(mnemonic["name"]):
        return chr(code)
    return "".join(
        character if character.isascii() else f"&#x{ord(character):04X};"
        for character in _to_unicode(mnemonic["name"])
    )
