"""Records as people type and paste them: `100 1# $a Twain, Mark, $d 1835-1910`.

This module finds where fields and records begin. `notation` reads a field's text.
"""

import re
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from xrefgen.marc import margins, notation
from xrefgen.marc.lines import Line, decode_lines, lines
from xrefgen.marc.notation import LEADER, Opening
from xrefgen.marc.record import DamagedRecord, Field, Record, full_leader

_NARROWEST = 60  # columns, at which a screen or a mail wraps
_COMMENT = re.compile(r"\s*(?://|=>|#+\s+(?![$|‡ǂ])|```|[-=_*]{3,}\s*$|$)")


class _Field(NamedTuple):
    opening: Opening
    lines: list[Line]
    after_gap: bool


Piece = list[tuple[str, list[Line]]]  # each field's tag, or "" for stray text, and its lines


def _text(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")  # only the tag and the delimiters matter here


def recognises(head: bytes) -> bool:
    if head.rstrip(b"\x00").count(0) > 1 + len(head) // 200:  # binary
        return False
    openings = [
        found for _, line in lines(iter([head])) if (found := notation.opening(_text(line)))
    ]
    groups = {found.tag[0] for found in openings if notation.is_heading_tag(found.tag)}
    return any(found.certain and found.tag >= "010" for found in openings) or (
        "1" in groups and len(groups) > 1
    )


def _fields(blocks: Iterator[bytes]) -> Iterator[_Field]:
    """Join wrapped lines to their field. Stray text after a blank line gets an empty tag."""
    field: _Field | None = None
    held: list[Line] = []  # text after a blank line: a title, unless more subfields follow
    last = 0
    for line in lines(blocks):
        text = _text(line[1])
        if _COMMENT.match(text):
            last += text.strip() != "" and line[0] == last + 1
            continue
        gap, last = line[0] > last + 1, line[0]
        opening = notation.opening(text)
        if opening and (gap or held or not field or opening.follows(field.opening)):
            if field:
                yield field
            yield from _stray(held)
            field, held = _Field(opening, [line], gap or bool(held)), []
        elif field and (notation.begins_with_subfield(text) or not (gap or held)):
            field.lines.extend([*held, line])
            held = []
        else:
            held.append(line)
    if field:
        yield field
    yield from _stray(held)


def _stray(held: list[Line]) -> Iterator[_Field]:
    for line in held:
        if notation.has_subfield(_text(line[1])):
            yield _Field(Opening("", False, 0), [line], after_gap=True)


def split(blocks: Iterator[bytes]) -> Iterator[Piece]:
    record: list[_Field] = []
    tags: set[str] = set()
    run_together = False  # whether this file has had records with no blank line between them
    fields = _fields(blocks)
    following = next(fields, None)
    while field := following:
        following = next(fields, None)
        tag = field.opening.tag
        carried: list[_Field] = []
        if not record or not record[-1].opening.tag:
            begins = False
        elif tag == LEADER:
            begins = field.after_gap or LEADER in tags or "1XX" in tags
        elif field.after_gap:
            # Some pages put a blank line after every field.
            spaced = "close" not in tags and (following is None or following.after_gap)
            again = (tag[:1] == "1" and "1XX" in tags) or (tag in tags and tag < "010")
            begins = again or not spaced or not tag or (tag < "100" and "1XX" in tags)
        elif tag == "001":
            begins = tag in tags or (LEADER not in tags and "1XX" in tags)
            # A local number may stand under the agency's, or last.
            is_last = "1XX" in tags and (following is None or following.after_gap)
            begins = begins and not (tag in tags and (is_last or record[-1].opening.tag == tag))
        else:
            begins = tag[0] == "1" and "1XX" in tags and not tags & {LEADER, "001"}
            begins = begins and (run_together or record[-1].opening.tag[0] != "1")
            run_together = run_together or begins
            while begins and record[-1].opening.tag < "100":
                carried.insert(0, record.pop())
        if begins:
            yield [(kept.opening.tag, kept.lines) for kept in record]
            record, tags = carried, set()
        if record and not field.after_gap:
            tags.add("close")
        tags.add("1XX" if tag[:1] == "1" else tag)
        record.append(field)
    if record:
        yield [(kept.opening.tag, kept.lines) for kept in record]


def decode(piece: Piece, encoding: str | None) -> Record:
    numbered, warnings = decode_lines([line for _, part in piece for line in part], encoding)
    texts = iter(numbered)
    ends = [numbered[at - 1][1] for at in accumulate(len(part) for _, part in piece)]
    mark = margins.terminator(
        [end for end, (tag, _) in zip(ends, piece, strict=True) if tag != LEADER]
    )
    usual = notation.usual_delimiter([text for _, text in numbered])
    leader = ""
    fields: list[Field] = []
    for tag, part in piece:
        (number, first), *rest = (next(texts) for _ in part)
        for line, text in rest if tag else [(number, first)]:
            if not tag or notation.is_mistyped_field(text):
                raise DamagedRecord(f"line {line} does not begin with a three-digit tag")
            if notation.may_be_a_field(text):
                warnings += (
                    f"line {line}: it was read as the rest of the line above, not as a field",
                )
        if notation.is_labelled(first):
            raise DamagedRecord(
                f"line {number} has the name of its field for text; paste the plain view"
            )
        if tag == LEADER:
            leader = notation.leader(first)
            continue
        written = [first, *(text for _, text in rest)]
        written[-1] = written[-1].rstrip().removesuffix(mark)
        if notation.is_heading_tag(tag):
            if left := margins.trailing(written[-1]):
                written[-1] = written[-1].removesuffix(left)
                warnings += (f'line {number}: "{left.strip()}" after its {tag} was left out',)
            warnings += _doubts(rest, written)
        try:
            data = notation.field(written[0], written[1:], usual)
        except DamagedRecord as damage:
            raise DamagedRecord(f"line {number}: {damage}") from None
        if not data:
            warnings += (f"line {number}: field {tag} has no text",)
        else:
            fields.append((tag, data))
    return Record(full_leader(leader), fields, warnings)


def _doubts(rest: list[tuple[int, str]], written: list[str]) -> tuple[str, ...]:
    """A line that follows a short one was not wrapped, and may be no part of the heading."""
    return tuple(
        f'line {number}: "{text.strip()}" was read as the rest of the heading above'
        for (number, text), above in zip(rest, written, strict=False)
        if len(above) + len(text.split()[0]) < _NARROWEST
        and not (
            text[0].isspace()
            or notation.begins_with_subfield(text)
            or notation.may_be_a_field(text)
        )
    )
