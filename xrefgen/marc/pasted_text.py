"""Find what copying and pasting leaves around a typed field: odd indicators, and trailing marks."""

import re

_INDICATOR = r"[0-9#_\\ ]"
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


def unwrap_indicators(line: str) -> str:
    """Return the line with its indicators out of any quotes or brackets."""
    match = _ENCLOSED_INDICATORS.match(line)
    if not match:
        return line
    tag, _quote, *groups = match.groups()
    indicators = "".join(group.strip() or "#" for group in groups if group is not None)
    return f"{tag} {indicators} {line[match.end() :]}"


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
