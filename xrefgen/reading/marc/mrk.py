r"""Read MarcEdit's text form (`.mrk`): `=100  1\$aTwain, Mark`."""

import re
import unicodedata
from collections.abc import Iterator
from html.entities import html5

from xrefgen.reading.marc import marc8
from xrefgen.reading.marc.text_lines import (
    CODE_WITHOUT_DELIMITER,
    DecodedLine,
    Line,
    decode_lines,
    numbered_lines,
    refuse_untagged_heading,
)
from xrefgen.reading.marc.typed_fields import is_heading_tag
from xrefgen.reading.record import (
    DELIMITER,
    DamagedRecord,
    Field,
    Record,
    is_control_tag,
    normalise_leader,
)

_FIELD = re.compile(r"\s*=(?P<tag>[0-9A-Za-z]{3})(?:\s{1,2}|$)(?P<text>.*)", re.DOTALL)
_FIELD_WITHOUT_SIGN = re.compile(r"\s*(?P<tag>\d{3})\s{1,2}(?P<text>[\d\\#_ ]{2} ?\$.*)", re.DOTALL)
_CODE_WITHOUT_DELIMITER = re.compile(r"[\d\\#_]{2} ?a ?[A-Z]")
_LEADER_TAGS = ("LDR", "000")
_LEADER_LABELS = (b"=LDR", b"=000")  # a line's label is its equals sign and its tag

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


def recognises(head: bytes) -> bool:
    """Tell whether any line starts with an equals sign and a tag."""
    return any(
        re.match(rb"\s*=(?:LDR|[0-9]{3})(?:\s|\xc2?\xa0)", line)
        for _, line in numbered_lines(iter([head]))
    )


def split(blocks: Iterator[bytes]) -> Iterator[list[Line]]:
    """Yield each record's lines. A record ends at a blank line, or where another's leader is."""
    piece: list[Line] = []
    has_leader = False
    previous_number = 0
    previous_label = b""
    for number, line in numbered_lines(blocks):
        label = line.lstrip()[:4]
        is_leader = label in _LEADER_LABELS
        after_blank_line = number > previous_number + 1
        if piece and (
            is_leader
            or (after_blank_line and not (has_leader and _continues_record(label, previous_label)))
        ):
            yield piece
            piece = []
        if not piece:
            if not label.startswith(b"=") and b"$" not in line:
                continue  # a title
            has_leader = is_leader
        piece.append((number, line))
        previous_number = number
        previous_label = label
    if piece:
        yield piece


def _continues_record(label: bytes, previous_label: bytes) -> bool:
    """Tell whether a field after a blank line belongs to the record above, which has a leader.

    The blank line is only a typo, unless the tags go back to a 0XX or 1XX.
    """
    if not re.fullmatch(rb"=[0-9]{3}", label):
        return False
    return previous_label == b"=LDR" or label >= previous_label or label >= b"=200"


def decode(piece: list[Line], encoding: str | None) -> Record:
    lines, warnings = decode_lines(piece, encoding)
    leader = ""
    fields: list[Field] = []
    for tag, field_lines in _group_wrapped_lines(lines):
        number, first_line = field_lines[0]
        match = _FIELD.match(first_line) or _FIELD_WITHOUT_SIGN.match(first_line)
        assert match
        if match.re is _FIELD_WITHOUT_SIGN:
            warnings += (f'line {number}: it lacks its "=", and was read as a field',)
        texts = [match["text"], *(line.strip() for _, line in field_lines[1:])]
        text = " ".join(texts).replace(DELIMITER, " ")
        if tag in _LEADER_TAGS:
            leader = text
        elif is_control_tag(tag):
            fields.append((tag, _expand_mnemonics(text.replace("\\", " "))))
        else:
            data = _read_data_field(text)
            fields.append((tag, data))
            if len(field_lines) > 1 and is_heading_tag(tag):
                refuse_untagged_heading(data, field_lines)
            if _CODE_WITHOUT_DELIMITER.match(text):
                warnings += (CODE_WITHOUT_DELIMITER.format(number=number, tag=tag),)
    return Record(leader=normalise_leader(leader), fields=fields, warnings=warnings)


def _group_wrapped_lines(lines: list[DecodedLine]) -> list[tuple[str, list[DecodedLine]]]:
    """Return each field's tag, and its lines."""
    fields: list[tuple[str, list[DecodedLine]]] = []
    for number, line in lines:
        if match := _FIELD.match(line) or _FIELD_WITHOUT_SIGN.match(line):
            fields.append((match["tag"], [(number, line)]))
        elif fields and not line.startswith("="):
            fields[-1][1].append((number, line))
        else:
            raise DamagedRecord(f'line {number} does not begin with "=", a tag and two spaces')
    return fields


def _read_data_field(text: str) -> str:
    indicators, _, subfields = text.partition("$")
    if len(indicators.strip()) > 2:  # the first $a was left out
        indicators = text[:2]
        subfields = "a" + text[2:]
    content = _expand_mnemonics(DELIMITER + subfields.replace("$", DELIMITER))
    return re.sub(r"[\\#_]", " ", indicators).ljust(2)[:2] + content


def _expand_mnemonics(text: str) -> str:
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
    if (code := _ansel_code(name)) and code >= 0x80:
        # The space gives a diacritic something to stand on.
        return marc8.decode(bytes([code]) + b" ").strip(" ")
    if len(name) > 2 and (code_point := _HEX_CODE.fullmatch(name)):
        return marc8.expand_character_references(f"&#x{code_point['digits']};")
    # The rest ({dollar}, {bsol}, {lcub}, {eacute} …) are the ISO entity names that HTML has too.
    return html5.get(name + ";", f"{{{name}}}")


def _to_marc8(mnemonic: re.Match[str]) -> str:
    if mnemonic[0] == _ESCAPE:
        return "\x1b"
    if code := _ansel_code(mnemonic["name"]):
        return chr(code)
    return "".join(
        character if character.isascii() else f"&#x{ord(character):04X};"
        for character in _to_unicode(mnemonic["name"])
    )
