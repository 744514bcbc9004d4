"""Read and write one field in the notation that cataloguers type or paste.

`typed.py` uses this to find where fields begin, and then to read each of them.
"""

import re
from functools import cache
from typing import NamedTuple

from xrefgen.reading.record import (
    ADDED_TAGS,
    NO_LEADER,
    DamagedRecord,
    Field,
    Record,
    Subfield,
    field_data,
    fixed_field,
    indicators_of,
    is_control_tag,
    subfields,
)

LEADER_TAG = "LDR"

_TO_PLAIN_SPACES = str.maketrans(
    dict.fromkeys("\xa0\u2007\u202f\u3000\t", " ") | {"\u200b": "", "\ufeff": ""}
)
_TO_BLANK_INDICATORS = str.maketrans("#_\\", "   ")
_DELIMITERS = ("‡", "ǂ", "$$", "$", "|")
_DELIMITER = r"(?:‡|ǂ|\$\$?|\|)"
_INDICATOR = r"[0-9#_\\ ]"

_LEADER_LINE = re.compile(
    r"(?i: *(?:LDR|LEADER|000)(?:[:.]? +|:)(?=.*\d\d|\S*[a-z]z\b)(?P<after_tag>.*))"
    r"| *(?P<without_tag>[0-9*#_^\\ -]{0,5}[a-z][a-z][ -~]{3}22[ -~]{5,})$"
)
_TAGGED_LINE = re.compile(r"(?P<indent> *)(?P<tag>[0-9]{3})(?P<after_tag>.*)", re.DOTALL)
# After the tag: indicators, and then a delimiter or the end of the line.
_INDICATORS_BEFORE_DELIMITER = re.compile(
    rf"[/:.]?(?P<indicators>{_INDICATOR}*)(?={_DELIMITER}[0-9A-Za-z*#]|{_DELIMITER}?$)"
)
# After the tag: indicators, and then a first subfield that has no code. They stand close up to the
# tag, or else apart from it, where they have a mark for a blank among them or are digits alone.
_INDICATORS_BEFORE_TEXT = re.compile(
    r"(?:/?(?P<close_pair>[0-9#_\\][0-9#_\\ ]) *(?<= )"
    r"|/?(?P<close_single>[0-9#_\\]) "
    r"|[:.]?(?P<apart> +(?:[0-9#_\\] ?[#_\\]|[#_\\] ?[0-9]|[#_\\])| [0-9]{2}| {1,2}[0-9]) "
    r") *(?=\S)"
)
_KOHA_UNDERSCORE_DELIMITER = re.compile(r"^([0-9]{3} [0-9#_ ]{2} | {4,})_(?=[a-z0-9]\S)")
_KOHA_FIELD_LABEL = re.compile(r" *[0-9]{3} [0-9#]{2} - [A-Z]{4}")
_HEADING_TAG = re.compile(r"[1457](?:00|1[01]|30|4[78]|5[015]|62|8[0125])")
_TAG_WITHOUT_INDICATORS = re.compile(r"[145](?:4[78]|5.|62|8.)")
_SUBFIELD = re.compile(rf"{_DELIMITER}[a-z]")
_SUBFIELD_A = re.compile(r"(?:‡|ǂ|\$\$|\||(?<![^\W\d])\$)a")
_FIELD_WITH_MISTYPED_TAG = re.compile(
    rf" *(?:\w{{1,4}} +[0-9#_\\]{{2}} *|[0-9]{{1,2}} +[0-9]? *(?=.a)){_DELIMITER}[a-z]"
)
# Indicators in quotes or brackets, as several systems show them. Each spelling has two unnamed
# groups, one for each indicator.
_ENCLOSED_INDICATORS = re.compile(
    r"^(?P<tag>\s*\d{3})[\s:]*(?:"
    rf"""(?P<quote>['"])({_INDICATOR}?)(?P=quote)[ ,]*(?P=quote)({_INDICATOR}?)(?P=quote)"""
    rf"|[\[(]({_INDICATOR})[ ,]?({_INDICATOR})[\])]"  # [1,0] or (10)
    rf"|\[({_INDICATOR}?)\] ?\[({_INDICATOR}?)\]"  # [1] [0]
    r")\s*"
)
_FIELD_TERMINATORS = "#^¶␞~|$‡ǂ\\"
_ENDS_IN_SHARP = re.compile(r"(?<![^\W\d])[A-GJ]#$")  # as a key or a programming language has it
# Something that no heading ends with.
_TRAILING_JUNK = re.compile(
    r"\s+(?://|<-+|←|=>)(?:\s.*)?$"  # a remark
    r"|\s*(?:</?[a-z]{1,5} ?/?>)+$"  # markup
    r"|\s*[#^¶␞|‡ǂ\\]$|\s\$$"  # a lone mark
)
# A $w may end in fill characters, and a number in a mark for a blank.
_ENDS_IN_CODED_DATA = re.compile(r"[$|‡ǂ](?:w ?[a-z|#]{1,4}|[0-9][^$|‡ǂ]*#)$|^\s*\d{3}[ #\d]*$")


class FieldStart(NamedTuple):
    tag: str
    is_certain: bool  # it has a delimiter or a mark for a blank, so it is not wrapped text
    indent: int = 0
    lacks_indicators: bool = False  # it has none, nor room for them

    def starts_field_after(self, previous: "FieldStart") -> bool:
        """Tell whether this starts a field, and is not a wrapped line that begins with a number."""
        if self.is_certain or previous.tag == LEADER_TAG or previous.tag < "010":
            return True
        if self.indent > previous.indent:
            return False
        if is_heading_tag(self.tag):
            in_order = self.tag[0] >= previous.tag[0] or "400" <= self.tag < previous.tag < "600"
            return in_order or not (self.lacks_indicators and previous.is_certain)
        return self.tag < "100" or (self.tag >= previous.tag and self.tag[0] in "3679")


def field_start(line: str) -> FieldStart | None:
    """Return how a line would start a field, or None if it cannot start one."""
    line = _normalise_line(line)
    if _LEADER_LINE.match(line):
        return FieldStart(tag=LEADER_TAG, is_certain=True)
    tagged = _TAGGED_LINE.match(line)
    if not tagged:
        return None
    tag = tagged["tag"]
    after_tag = tagged["after_tag"]
    indent = len(tagged["indent"])
    if is_control_tag(tag):
        if after_tag and not after_tag.startswith((" ", ":")):
            return None
        return FieldStart(tag=tag, is_certain=True, indent=indent)

    digit_follows_tag = after_tag[:1].isdigit()
    if delimited := _INDICATORS_BEFORE_DELIMITER.match(after_tag):
        indicators = delimited["indicators"].replace(" ", "")
        if len(indicators) <= 2 and (after_tag.strip() or is_heading_tag(tag)):
            # A bare number, or a year before a subfield, is wrapped text more often than a field.
            has_text = delimited.end() < len(after_tag)
            is_heading = is_heading_tag(tag) and has_text
            may_be_year = digit_follows_tag and indicators.isdigit() and not is_heading
            is_only_digits = not has_text and (not indicators or indicators.isdigit())
            if may_be_year and is_only_digits:
                return None
            is_certain = not (may_be_year or is_only_digits)
            return FieldStart(tag=tag, is_certain=is_certain, indent=indent)

    indicators, _text = _split_indicators_from_text(tag, after_tag)
    if indicators := indicators.replace(" ", ""):
        if digit_follows_tag and not is_heading_tag(tag) and "ǂ" not in after_tag and tag > "099":
            return None  # a year
        return FieldStart(tag=tag, is_certain=not indicators.isdigit(), indent=indent)

    if gap := re.match(r"[:.]?(?P<spaces> +)\S", after_tag):
        lacks_indicators = len(gap["spaces"]) == 1
        return FieldStart(
            tag=tag, is_certain=False, indent=indent, lacks_indicators=lacks_indicators
        )
    return None


def is_heading_tag(tag: str) -> bool:
    """Tell whether a tag is that of a heading, a tracing or a linking entry."""
    return bool(_HEADING_TAG.fullmatch(tag))


def begins_with_subfield(line: str) -> bool:
    return bool(re.match(rf"\s*{_DELIMITER}[0-9A-Za-z]", _normalise_line(line)))


def has_subfield(line: str) -> bool:
    return bool(_SUBFIELD.search(line))


def has_code_without_delimiter(line: str) -> bool:
    return bool(re.match(rf" *\d{{3}}{_INDICATOR}+a[ A-Z]", _normalise_line(line)))


def has_koha_label(line: str) -> bool:
    return bool(_KOHA_FIELD_LABEL.match(line))


def may_be_a_field(line: str) -> bool:
    """Tell whether a line that was taken for wrapped text deserves a warning."""
    first_word, _, other_words = line.strip().partition(" ")
    is_short_number = len(first_word) < 4 and first_word.isdigit() and not other_words
    return is_heading_tag(first_word) or is_short_number


def has_mistyped_tag(line: str) -> bool:
    """Tell whether a line that was taken for wrapped text is a field with a typo in its tag."""
    return bool(_FIELD_WITH_MISTYPED_TAG.match(line.translate(_TO_PLAIN_SPACES)))


def usual_delimiter(lines: list[str]) -> str:
    """Return the delimiter that a record uses, for any field that does not open with one."""
    text = "\n".join(lines)
    for delimiter in ("‡", "ǂ", "$$"):
        if re.search(re.escape(delimiter) + "[a-z0-9]", text):
            return delimiter
    data_fields = "\n".join(line for line in lines if not line.lstrip().startswith("00"))
    bars = len(re.findall(r"\|[a-z]", data_fields))
    dollars = len(re.findall(r"\$[a-z]", data_fields))
    return "|" if bars > dollars else "$"


def field_terminator(last_lines: list[str]) -> str:
    """Return the mark that ends every field of a record, given their last lines, or else ""."""
    last_characters = {line.rstrip()[-1:] for line in last_lines}
    if len(last_lines) < 2 or len(last_characters) != 1:
        return ""
    if all(_ENDS_IN_SHARP.search(line.rstrip()) for line in last_lines):
        return ""
    mark = last_characters.pop()
    return mark if mark in _FIELD_TERMINATORS else ""


def trailing_junk(line: str) -> str:
    """Return what a heading's line ends with that cannot be part of the heading, or else ""."""
    junk = _TRAILING_JUNK.search(line)
    if not junk or _ENDS_IN_SHARP.search(line) or _ENDS_IN_CODED_DATA.search(line):
        return ""
    return junk[0]


def parse_leader(line: str) -> str:
    """Return the leader that a line gives, without its tag, or "" if it gives none."""
    match = _LEADER_LINE.match(line.translate(_TO_PLAIN_SPACES))
    if not match:
        return ""
    text = match["after_tag"] or match["without_tag"]
    # A blank record length is lost with the space after the tag.
    return " " * 5 + text if text[:1].isalpha() else text


def parse_field(lines: list[str], default_delimiter: str) -> str:
    """Return the data of the field that these lines make up, or "" if it has no text."""
    line = " ".join(_normalise_line(text).strip() for text in lines)
    tag = line[:3]
    after_tag = line[3:]
    if is_control_tag(tag):
        data = after_tag.removeprefix(":").strip(" ")
        return fixed_field(data) if tag == "008" else re.sub(r"[#\\]", " ", data)

    delimited = _INDICATORS_BEFORE_DELIMITER.match(after_tag)
    if delimited and len(delimited["indicators"].replace(" ", "")) <= 2:
        indicators = delimited["indicators"]
        content = after_tag[delimited.end() :]
        delimiter = next(filter(content.startswith, _DELIMITERS), default_delimiter)
    else:
        indicators, text = _split_indicators_from_text(tag, after_tag)
        _refuse_text_before_subfield_a(tag, text)
        delimiter = default_delimiter
        content = f"{delimiter}a {text}"
    subfields = _split_subfields(content, delimiter)
    if not any(value for _, value in subfields):
        return ""
    return field_data(_normalise_indicators(tag, indicators), subfields)


def write_field(field: Field) -> str:
    """Return a field as a line of typed notation, with "#" for a blank in coded data."""
    tag, data = field
    if tag == "008":
        return f"{tag} {data.replace(' ', '#')}"
    if is_control_tag(tag):
        return f"{tag} {data}"
    parts = [tag, indicators_of(data).replace(" ", "#")]
    for code, value in subfields(data):
        parts.append(f"${code} " + value.strip().replace("$", "{dollar}"))
    return re.sub(r"[\r\n]+", " ", " ".join(parts))


def write_record(record: Record) -> str:
    """Return a record in typed notation, a field to a line, without what xrefgen added to it."""
    lines = []
    if record.leader != NO_LEADER:
        lines.append(f"LDR {record.leader.replace(' ', '#')}")
    lines += [write_field((tag, data)) for tag, data in record.fields if tag not in ADDED_TAGS]
    return "\n".join(lines) + "\n"


def _normalise_line(line: str) -> str:
    """Give a line ordinary spaces and indicators, and a delimiter for Koha's underscore."""
    line = _unwrap_indicators(line.translate(_TO_PLAIN_SPACES))
    return _KOHA_UNDERSCORE_DELIMITER.sub(r"\1‡", line)


def _unwrap_indicators(line: str) -> str:
    match = _ENCLOSED_INDICATORS.match(line)
    if not match:
        return line
    tag, _quote, *groups = match.groups()
    indicators = "".join(group.strip() or "#" for group in groups if group is not None)
    return f"{tag} {indicators} {line[match.end() :]}"


def _split_indicators_from_text(tag: str, after_tag: str) -> tuple[str, str]:
    """Return the indicators and the text of a field whose first subfield has no code."""
    if match := _INDICATORS_BEFORE_TEXT.match(after_tag):
        indicators = match["close_pair"] or match["close_single"] or match["apart"]
        # "450 35 mm cameras": these fields have no indicators, bar the 0 that old records have.
        may_be_number = match["apart"] and indicators.strip().isdigit() and indicators != "  0"
        if not (may_be_number and _TAG_WITHOUT_INDICATORS.match(tag)):
            return indicators, after_tag[match.end() :]
    elif tag.endswith("30") and (match := re.match(r" (?P<digit>[0-9])(?=[^\W\d])", after_tag)):
        # Connexion runs the second indicator into the text, where it counts an article.
        nonfiling = int(match["digit"])
        text = after_tag[match.end() :]
        if nonfiling == 0 or (nonfiling < len(text) and not text[nonfiling - 1].isalnum()):
            return f"  {nonfiling}", text
    return "", after_tag.lstrip(":. ")


def _refuse_text_before_subfield_a(tag: str, text: str) -> None:
    """Raise `DamagedRecord` if a heading's own $a comes first, but after text that has no code."""
    subfield_a = _SUBFIELD_A.search(text)
    if subfield_a and is_heading_tag(tag):
        before = text[: subfield_a.start()]
        if not re.search(rf"{_DELIMITER}[b-z0-9]", before):
            raise DamagedRecord(f'its {tag} has "{before.strip()}" before its first subfield')


def _normalise_indicators(tag: str, as_typed: str) -> str:
    """Put each indicator in its own position, with a space for a blank."""
    indicators = as_typed.replace(" ", "")
    # A title has only a second indicator, so a lone digit is that one.
    is_second_of_title = tag in ("130", "430", "530") and not as_typed.endswith("  ")
    if len(indicators) == 1 and (as_typed.startswith("  ") or is_second_of_title):
        indicators = " " + indicators
    return indicators.translate(_TO_BLANK_INDICATORS)


@cache
def _subfield_code_pattern(delimiter: str, space_follows_code: bool) -> re.Pattern[str]:
    """Compile the pattern of a delimiter and a code. Its one group starts with the code."""
    if delimiter == "|":  # also the fill character, so $w is taken whole
        return re.compile(r"\|(w *[a-z|#]{1,4}(?= *\|[0-9a-z])|[0-9A-Za-z])")
    if delimiter == "$" and space_follows_code:  # then Ke$ha, A$AP and $100 are text
        code = r"[0-9A-Za-z*#](?= |$)|[0-9](?=\(|http)|(?<![^\W\d]\$)[a-z]|[a-z](?![a-z])"
        return re.compile(rf"\$({code})")
    return re.compile(rf"{re.escape(delimiter)}([0-9A-Za-z*#])")


def _split_subfields(content: str, delimiter: str) -> list[Subfield]:
    space_follows_code = content.startswith(" ", len(delimiter) + 1)
    _, *codes_and_values = _subfield_code_pattern(delimiter, space_follows_code).split(content)
    subfields = []
    for code, value in zip(codes_and_values[::2], codes_and_values[1::2], strict=True):
        value = code[1:] + value  # a $w may have been taken whole, with its code
        subfields.append((code[0], value.strip(" ").replace("{dollar}", "$")))
    return subfields
