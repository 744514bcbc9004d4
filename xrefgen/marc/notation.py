"""One field in typed notation: reading its many spellings, and writing the usual one."""

import re
from functools import cache
from typing import NamedTuple

from xrefgen.marc.margins import undressed
from xrefgen.marc.record import (
    NO_LEADER,
    OAI_TAG,
    DamagedRecord,
    Field,
    Record,
    field_data,
    fixed_field,
    indicators_of,
    is_control,
    subfields,
)

LEADER = "LDR"

_SPACES = str.maketrans(
    dict.fromkeys("\xa0\u2007\u202f\u3000\t", " ") | {"\u200b": "", "\ufeff": ""}
)
_DELIMITERS = ("‡", "ǂ", "$$", "$", "|")
_DELIMITER = r"(?:‡|ǂ|\$\$?|\|)"
_INDICATORS = r"[0-9#_\\ ]"
_BLANKS = str.maketrans("#_\\", "   ")

_LEADER_BODY = r"[0-9*#_^\\ -]{0,5}[a-z][a-z][ -~]{3}22[ -~]{5,}"
_LEADER = re.compile(
    rf"(?i: *(?:LDR|LEADER|000)(?:[:.]? +|:)(?=.*\d\d|\S*[a-z]z\b)(.*))| *({_LEADER_BODY})$"
)
_TAG = re.compile(r"( *)([0-9]{3})(.*)", re.DOTALL)
_DELIMITED = re.compile(rf"[/:.]?({_INDICATORS}*)(?={_DELIMITER}[0-9A-Za-z*#]|{_DELIMITER}?$)")
# Indicators before a first subfield that has no code: close up to the tag, with a blank among
# them, or digits alone.
_INDICATED = re.compile(
    r"(?:/?([0-9#_\\][0-9#_\\ ]) *(?<= )|/?([0-9#_\\]) "
    r"|[:.]?( +(?:[0-9#_\\] ?[#_\\]|[#_\\] ?[0-9]|[#_\\])| [0-9]{2}| {1,2}[0-9]) ) *(?=\S)"
)
_KOHA_SUBFIELD = re.compile(r"^([0-9]{3} [0-9#_ ]{2} | {4,})_(?=[a-z0-9]\S)")
_KOHA_LABEL = re.compile(r" *[0-9]{3} [0-9#]{2} - [A-Z]{4}")
_HEADING_TAG = re.compile(r"[1457](?:00|1[01]|30|4[78]|5[015]|62|8[0125])")
_NO_INDICATORS = re.compile(r"[145](?:4[78]|5.|62|8.)")
_SUBFIELD = re.compile(rf"{_DELIMITER}[a-z]")
_MISTYPED = re.compile(
    rf" *(?:\w{{1,4}} +[0-9#_\\]{{2}} *|[0-9]{{1,2}} +[0-9]? *(?=.a)){_DELIMITER}[a-z]"
)


class Opening(NamedTuple):
    """The start of a line that may be the start of a field."""

    tag: str
    certain: bool  # it has a delimiter or a mark for a blank, so it is not wrapped text
    indent: int
    bare: bool = False  # it has no indicators, nor room for them

    def follows(self, previous: "Opening") -> bool:
        """Whether this starts a field, and is not a wrapped line that begins with a number."""
        if self.certain or previous.tag == LEADER or previous.tag < "010":
            return True
        if self.indent > previous.indent:
            return False
        if is_heading_tag(self.tag):
            in_order = self.tag[0] >= previous.tag[0] or "400" <= self.tag < previous.tag < "600"
            return in_order or not (self.bare and previous.certain)
        return self.tag < "100" or (self.tag >= previous.tag and self.tag[0] in "3679")


def _plain(line: str) -> str:
    """With ordinary spaces, and a delimiter for the underscore that Koha shows."""
    line = undressed(line.translate(_SPACES))
    return _KOHA_SUBFIELD.sub(r"\1‡", line) if "_" in line else line


def _indicated(tag: str, rest: str) -> tuple[str, str]:
    """The indicators and the text of a field whose first subfield has no code."""
    if found := _INDICATED.match(rest):
        marks = found[1] or found[2] or found[3]
        # "450 35 mm cameras": these fields have no indicators, bar the 0 that old records have.
        is_number = found[3] and marks.strip().isdigit() and marks != "  0"
        if not (is_number and _NO_INDICATORS.match(tag)):
            return marks, rest[found.end() :]
    elif tag[1:] == "30" and (found := re.match(r" ([0-9])(?=[^\W\d])", rest)):
        # Connexion runs the second indicator into the text, where it counts an article.
        count, text = int(found[1]), rest[2:]
        if not count or (count < len(text) and not text[count - 1].isalnum()):
            return f"  {count}", text
    return "", rest.lstrip(":. ")


def is_heading_tag(tag: str) -> bool:
    return bool(_HEADING_TAG.fullmatch(tag))


def opening(line: str) -> Opening | None:
    line = _plain(line)
    if _LEADER.match(line):
        return Opening(LEADER, True, 0)
    found = _TAG.match(line)
    if not found:
        return None
    indent, tag, rest = len(found[1]), found[2], found[3]
    if is_control(tag):
        return Opening(tag, True, indent) if rest[:1] in ("", " ", ":") else None
    if delimited := _DELIMITED.match(rest):
        marks = delimited[1].replace(" ", "")
        # A bare number, or a year before a subfield, is wrapped text more often than a field.
        known = is_heading_tag(tag) and delimited.end() < len(rest)
        glued = rest[:1].isdigit() and marks.isdigit() and not known
        if len(marks) <= 2 and (rest.strip() or is_heading_tag(tag)):
            empty = delimited.end() == len(rest) and (not marks or marks.isdigit())
            return None if glued and empty else Opening(tag, not (glued or empty), indent)
    if marks := _indicated(tag, rest)[0].replace(" ", ""):
        if rest[:1].isdigit() and not is_heading_tag(tag) and "ǂ" not in rest and tag > "099":
            return None  # a year
        return Opening(tag, not marks.isdigit(), indent)
    spaces = re.match(r"[:.]?( +)\S", rest)
    return Opening(tag, False, indent, bare=len(spaces[1]) == 1) if spaces else None


def begins_with_subfield(line: str) -> bool:
    return bool(re.match(rf"\s*{_DELIMITER}[0-9A-Za-z]", _plain(line)))


def is_labelled(line: str) -> bool:
    """As in Koha's MARC view, where the names of subfields cannot be told from their text."""
    return bool(_KOHA_LABEL.match(line))


def may_be_a_field(line: str) -> bool:
    """Whether a line that was taken for wrapped text deserves a warning."""
    first, _, rest = line.strip().partition(" ")
    return is_heading_tag(first) or (len(first) < 4 and first.isdigit() and not rest)


def has_subfield(line: str) -> bool:
    return bool(_SUBFIELD.search(line))


def is_mistyped_field(line: str) -> bool:
    return bool(_MISTYPED.match(line.translate(_SPACES)))


def usual_delimiter(lines: list[str]) -> str:
    """The delimiter for a field that does not open with one."""
    text = "\n".join(lines)
    for delimiter in ("‡", "ǂ", "$$"):
        if re.search(re.escape(delimiter) + "[a-z0-9]", text):
            return delimiter
    data = "\n".join(line for line in lines if not line.lstrip().startswith("00"))
    bars, dollars = (len(re.findall(rf"\{mark}[a-z]", data)) for mark in "|$")
    return "|" if bars > dollars else "$"


def leader(line: str) -> str:
    found = _LEADER.match(line.translate(_SPACES))
    text = (found[1] or found[2]) if found else ""
    # A blank record length is lost with the space after the tag.
    return " " * 5 + text if text[:1].isalpha() else text


def field(first: str, wrapped: list[str], usual: str) -> str:
    """A field's data, or nothing if it has no text."""
    line = " ".join(_plain(text).strip() for text in (first, *wrapped))
    tag, rest = line[:3], line[3:]
    if is_control(tag):
        data = rest.removeprefix(":").strip(" ")
        return fixed_field(data) if tag == "008" else re.sub(r"[#\\]", " ", data)
    found = _DELIMITED.match(rest)
    if found and len(found[1].replace(" ", "")) <= 2:
        marks, content = found[1], rest[found.end() :]
        usual = next((mark for mark in _DELIMITERS if content.startswith(mark)), usual)
    else:
        marks, content = _indicated(tag, rest)
        before, *own = re.split(r"(?:‡|ǂ|\$\$|\||(?<![^\W\d])\$)a", content, maxsplit=1)
        if own and is_heading_tag(tag) and not re.search(rf"{_DELIMITER}[b-z0-9]", before):
            raise DamagedRecord(f'its {tag} has "{before.strip()}" before its first subfield')
        content = f"{usual}a {content}"
    parts = _subfields(content, usual)
    return field_data(_indicators(tag, marks), parts) if any(value for _, value in parts) else ""


def _indicators(tag: str, marks: str) -> str:
    given = marks.replace(" ", "")
    # A title has only a second indicator, so a lone digit is that one.
    lone_in_title = tag in ("130", "430", "530") and not marks.endswith("  ")
    if len(given) == 1 and (marks.startswith("  ") or lone_in_title):
        given = " " + given
    return given.translate(_BLANKS)


@cache
def _splitter(delimiter: str, spaced: bool) -> re.Pattern[str]:
    mark = re.escape(delimiter)
    if delimiter == "|":  # also the fill character, so $w is taken whole
        return re.compile(r"\|(w *[a-z|#]{1,4}(?= *\|[0-9a-z])|[0-9A-Za-z])")
    if delimiter == "$" and spaced:  # then Ke$ha, A$AP and $100 are text
        code = r"[0-9A-Za-z*#](?= |$)|[0-9](?=\(|http)|(?<![^\W\d]\$)[a-z]|[a-z](?![a-z])"
        return re.compile(rf"\$({code})")
    return re.compile(rf"{mark}([0-9A-Za-z*#])")


def _subfields(content: str, delimiter: str) -> list[tuple[str, str]]:
    spaced = content[len(delimiter) + 1 : len(delimiter) + 2] == " "
    _, *pieces = _splitter(delimiter, spaced).split(content)
    return [
        (code[0], (code[1:] + value).strip(" ").replace("{dollar}", "$"))
        for code, value in zip(pieces[::2], pieces[1::2], strict=True)
    ]


def write_field(field: Field) -> str:
    tag, data = field
    if is_control(tag):
        return f"{tag} {data.replace(' ', '#') if tag == '008' else data}"
    indicators = indicators_of(data).replace(" ", "#")
    parts = (f"${code} {value.strip().replace('$', '{dollar}')}" for code, value in subfields(data))
    return re.sub(r"[\r\n]+", " ", " ".join([tag, indicators, *parts]))


def write(record: Record) -> str:
    leader = [f"{LEADER} {record.leader.replace(' ', '#')}"] * (record.leader != NO_LEADER)
    return "\n".join([*leader, *(write_field(f) for f in record.fields if f[0] != OAI_TAG)]) + "\n"
