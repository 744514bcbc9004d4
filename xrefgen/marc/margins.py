"""What stands before a typed field's first subfield, or after its last, and is not its text."""

import re

_MARK = r"[0-9#_\\ ]"
# Indicators in quotes or brackets, as several systems show them.
_DRESSED = re.compile(
    rf"""^(\s*\d{{3}})[\s:]*(?:(['"])({_MARK}?)\2[ ,]*\2({_MARK}?)\2"""
    rf"""|[\[(]({_MARK})[ ,]?({_MARK})[\])]"""
    rf"""|\[({_MARK}?)\] ?\[({_MARK}?)\])\s*"""
)
_TERMINATORS = "#^¶␞~|$‡ǂ\\"
_SHARP = re.compile(r"(?<![^\W\d])[A-GJ]#$")  # as a key or a programming language has it
# Something that no heading ends with: a remark, markup, or a lone mark.
_TRAILING = re.compile(
    r"\s+(?://|<-+|←|=>)(?:\s.*)?$|\s*(?:</?[a-z]{1,5} ?/?>)+$|\s*[#^¶␞|‡ǂ\\]$|\s\$$"
)


def undressed(line: str) -> str:
    """With its indicators written in the usual way."""
    found = _DRESSED.match(line)
    if not found:
        return line
    marks = [mark.strip() or "#" for mark in found.groups()[2:] if mark is not None]
    return f"{found[1]} {''.join(marks)} {line[found.end() :]}"


def terminator(lines: list[str]) -> str:
    """The mark that ends every field of a record, if one does."""
    ends = {line.rstrip()[-1:] for line in lines}
    is_uniform = len(lines) > 1 and len(ends) == 1 and min(ends) in _TERMINATORS
    return (
        min(ends) if is_uniform and not all(_SHARP.search(line.rstrip()) for line in lines) else ""
    )


def trailing(line: str) -> str:
    """What a heading's line ends with that cannot be part of it."""
    found = _TRAILING.search(line)
    # A $w may end in fill characters, and a number in a mark for a blank.
    is_control = re.search(r"[$|‡ǂ](?:w ?[a-z|#]{1,4}|[0-9][^$|‡ǂ]*#)$|^\s*\d{3}[ #\d]*$", line)
    return found[0] if found and not _SHARP.search(line) and not is_control else ""
