"""Read records as people type and paste them: `100 1# $a Twain, Mark, $d 1835-1910`.

This module finds where fields and records begin. `typed_fields` reads a field's text.
"""

import re
from collections.abc import Iterator
from itertools import chain, islice, pairwise
from typing import NamedTuple

from xrefgen.reading.marc import typed_fields
from xrefgen.reading.marc.text_lines import (
    CODE_WITHOUT_DELIMITER,
    DecodedLine,
    Line,
    decode_lines,
    numbered_lines,
    refuse_untagged_heading,
)
from xrefgen.reading.marc.typed_fields import LEADER_TAG, FieldStart
from xrefgen.reading.record import DamagedRecord, Field, Record, normalise_leader

_NARROWEST_WRAP = 60  # columns, at which a screen or a mail wraps
_COMMENT_OR_RULE = re.compile(r"\s*(?://|=>|#+\s+(?![$|‡ǂ])|```|[-=_*]{3,}\s*$|$)")
_NO_TAG = ""  # the tag of stray text that has subfields, and so makes its record a damaged one

_Piece = list[tuple[str, list[Line]]]  # each field's tag, and its lines


class _TypedField(NamedTuple):
    """A field's first line, with the lines that were wrapped from it."""

    tag: str
    lines: list[Line]
    after_blank_line: bool


def recognises(head: bytes) -> bool:
    """Tell whether there is an unmistakable data field, or else a 1XX and another heading."""
    if head.rstrip(b"\x00").count(0) > 1 + len(head) // 200:  # binary
        return False
    if has_unmistakable_field(head):
        return True
    lines = [_decode_roughly(line) for _, line in numbered_lines(iter([head])) if line.strip()]
    starts = list(filter(None, map(typed_fields.field_start, lines)))
    hundreds = {start.tag[0] for start in starts if typed_fields.is_heading_tag(start.tag)}
    # A long list of headings has a few such as "100 Club" and "500 Fifth Avenue".
    return "1" in hundreds and len(hundreds) > 1 and len(starts) > len(lines) / 10


def has_unmistakable_field(head: bytes) -> bool:
    starts = (typed_fields.field_start(_decode_roughly(line)) for line in head.splitlines())
    return any(start and start.is_certain and start.tag >= "010" for start in starts)


def split(blocks: Iterator[bytes]) -> Iterator[_Piece]:
    """Yield each record's fields, whether or not blank lines stand between the records."""
    record = _OpenRecord([])
    records_run_together = False  # this file has had records with no blank line between them
    fields = _group_lines_into_fields(blocks)
    for field, next_field in pairwise(chain(fields, [None])):
        assert field is not None  # only the last `next_field` is None
        next_is_adjacent = next_field is not None and not next_field.after_blank_line
        if record.ends_before(field, next_is_adjacent):
            yield record.as_piece()
            record = _OpenRecord([])
        elif record.ends_at_second_heading(field, records_run_together):
            records_run_together = True
            opening_fields = record.remove_trailing_0xx()
            yield record.as_piece()
            record = _OpenRecord(opening_fields)
        record.add(field)
    if record.fields:
        yield record.as_piece()


def decode(piece: _Piece, encoding: str | None) -> Record:
    """Read one record's fields, and warn of each line whose meaning had to be guessed."""
    all_lines, encoding_warnings = decode_lines(
        [line for _, lines in piece for line in lines], encoding
    )
    unread_lines = iter(all_lines)
    decoded_fields = [(tag, list(islice(unread_lines, len(lines)))) for tag, lines in piece]
    delimiter = typed_fields.usual_delimiter(_texts(all_lines))
    terminator = typed_fields.field_terminator(
        [_texts(lines)[-1] for tag, lines in decoded_fields if tag != LEADER_TAG]
    )

    leader = ""
    fields: list[Field] = []
    warnings = list(encoding_warnings)
    for tag, lines in decoded_fields:
        warnings += _check_lines(tag, lines)
        if tag == LEADER_TAG:
            _number, first_line = lines[0]
            leader = typed_fields.parse_leader(first_line)
            continue
        data, field_warnings = _read_field(tag, lines, delimiter, terminator)
        warnings += field_warnings
        if data:
            fields.append((tag, data))
    return Record(leader=normalise_leader(leader), fields=fields, warnings=tuple(warnings))


def _decode_roughly(line: bytes) -> str:
    """Decode a line well enough to see its tag and delimiters."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")


def _group_lines_into_fields(blocks: Iterator[bytes]) -> Iterator[_TypedField]:
    """Yield each field with its wrapped lines, leaving out comments and titles."""
    field: _TypedField | None = None
    previous_start: FieldStart | None = None
    loose_lines: list[Line] = []  # text after a blank line: a title, unless more subfields follow
    previous_number = 0
    for number, line in numbered_lines(blocks):
        text = _decode_roughly(line)
        after_blank_line = number > previous_number + 1
        if _COMMENT_OR_RULE.match(text):
            if text.strip() and not after_blank_line:
                previous_number = number  # so that the comment is not taken for a blank line
            continue
        previous_number = number
        is_detached = after_blank_line or bool(loose_lines)
        start = typed_fields.field_start(text)
        if start and (
            is_detached or not previous_start or start.starts_field_after(previous_start)
        ):
            if field:
                yield field
            yield from _untagged_fields(loose_lines)
            field = _TypedField(tag=start.tag, lines=[(number, line)], after_blank_line=is_detached)
            previous_start = start
            loose_lines = []
        elif field and (not is_detached or typed_fields.begins_with_subfield(text)):
            field.lines.extend(loose_lines)
            field.lines.append((number, line))
            loose_lines = []
        else:
            loose_lines.append((number, line))
    if field:
        yield field
    yield from _untagged_fields(loose_lines)


def _untagged_fields(loose_lines: list[Line]) -> Iterator[_TypedField]:
    for number, line in loose_lines:
        if typed_fields.has_subfield(_decode_roughly(line)):
            yield _TypedField(tag=_NO_TAG, lines=[(number, line)], after_blank_line=True)


class _OpenRecord:
    """The fields of a record so far, and what they say about where it will end."""

    def __init__(self, opening_fields: list[_TypedField]) -> None:
        self.fields = opening_fields
        self.tags: set[str] = set()
        self.has_heading = False  # a 1XX
        self.has_adjacent_fields = False  # two, with no blank line between them

    def add(self, field: _TypedField) -> None:
        if self.fields and not field.after_blank_line:
            self.has_adjacent_fields = True
        if field.tag.startswith("1"):
            self.has_heading = True
        self.tags.add(field.tag)
        self.fields.append(field)

    def ends_before(self, field: _TypedField, next_is_adjacent: bool) -> bool:
        """Tell whether a leader, a blank line or a 001 shows that this field starts a record."""
        if not self._can_end():
            return False
        tag = field.tag
        if tag == LEADER_TAG:
            return field.after_blank_line or LEADER_TAG in self.tags or self.has_heading
        if field.after_blank_line:
            if self.has_adjacent_fields or next_is_adjacent or tag == _NO_TAG:
                return True
            # Some pages put a blank line after every field, so only the tags can tell.
            return (self.has_heading and tag < "200") or (tag in self.tags and tag < "010")
        if tag != "001":
            return False
        if tag not in self.tags:
            return self.has_heading and LEADER_TAG not in self.tags
        # A local number may stand under the agency's, or last.
        is_last_field = self.has_heading and not next_is_adjacent
        return not (is_last_field or self.fields[-1].tag == "001")

    def ends_at_second_heading(self, field: _TypedField, records_run_together: bool) -> bool:
        """Tell whether this is another record's 1XX, where nothing else marks where records start.

        Two 1XX in a row are one record's, unless the file's records are known to run together.
        """
        return (
            self._can_end()
            and field.tag.startswith("1")
            and self.has_heading
            and self.tags.isdisjoint([LEADER_TAG, "001"])
            and (records_run_together or not self.fields[-1].tag.startswith("1"))
        )

    def _can_end(self) -> bool:
        """Tell whether there is a tagged field last: an untagged one stays with what follows it."""
        return bool(self.fields) and self.fields[-1].tag != _NO_TAG

    def remove_trailing_0xx(self) -> list[_TypedField]:
        removed: list[_TypedField] = []
        while self.fields[-1].tag < "100":
            removed.insert(0, self.fields.pop())
        return removed

    def as_piece(self) -> _Piece:
        return [(field.tag, field.lines) for field in self.fields]


def _texts(lines: list[DecodedLine]) -> list[str]:
    return [text for _number, text in lines]


def _check_lines(tag: str, lines: list[DecodedLine]) -> list[str]:
    """Raise `DamagedRecord` if the lines cannot be one field, and warn if they may be several."""
    first_number, first_line = lines[0]
    if tag == _NO_TAG:
        raise DamagedRecord(f"line {first_number} does not begin with a three-digit tag")
    warnings = []
    for number, line in lines[1:]:
        if typed_fields.has_mistyped_tag(line):
            raise DamagedRecord(f"line {number} does not begin with a three-digit tag")
        if typed_fields.may_be_a_field(line):
            warnings.append(
                f"line {number}: it was read as the rest of the line above, not as a field"
            )
    if typed_fields.has_koha_label(first_line):
        raise DamagedRecord(
            f"line {first_number} has the name of its field for text; paste the plain view"
        )
    return warnings


def _read_field(
    tag: str, lines: list[DecodedLine], delimiter: str, terminator: str
) -> tuple[str, list[str]]:
    """Return a field's data, or "" if it has no text, and any warnings."""
    number, _first_line = lines[0]
    texts = _texts(lines)
    texts[-1] = texts[-1].rstrip().removesuffix(terminator)
    warnings = []
    if typed_fields.is_heading_tag(tag):
        if junk := typed_fields.trailing_junk(texts[-1]):
            texts[-1] = texts[-1].removesuffix(junk)
            warnings.append(f'line {number}: "{junk.strip()}" after its {tag} was left out')
        warnings += _doubtful_wrap_warnings(lines)
    try:
        data = typed_fields.parse_field(texts, delimiter)
    except DamagedRecord as damage:
        raise DamagedRecord(f"line {number}: {damage}") from None
    if not data:
        warnings.append(f"line {number}: field {tag} has no text")
    elif typed_fields.is_heading_tag(tag):
        refuse_untagged_heading(data, lines)
        if typed_fields.has_code_without_delimiter(texts[0]):
            warnings.append(CODE_WITHOUT_DELIMITER.format(number=number, tag=tag))
    return data, warnings


def _doubtful_wrap_warnings(lines: list[DecodedLine]) -> Iterator[str]:
    """Warn of each line under a short one: it was not wrapped, so may be no part of the heading."""
    for (_, line_above), (number, line) in pairwise(lines):
        first_word = line.split()[0]
        would_have_fitted = len(line_above) + len(first_word) < _NARROWEST_WRAP
        is_indented = line[0].isspace()
        if (
            would_have_fitted
            and not is_indented
            and not typed_fields.begins_with_subfield(line)
            and not typed_fields.may_be_a_field(line)  # which has its own warning
        ):
            yield f'line {number}: "{line.strip()}" was read as the rest of the heading above'
