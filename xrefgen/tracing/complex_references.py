"""Complex cross references, from the reference note fields."""

import re
from collections.abc import Callable
from typing import NamedTuple

from xrefgen.marc.record import Subfield
from xrefgen.tracing import models
from xrefgen.tracing.headings import written_out
from xrefgen.tracing.identifiers import identifiers
from xrefgen.tracing.models import HEADING, NOTE, SEE, SEE_ALSO, TEXT, Heading, Identifier
from xrefgen.tracing.record_context import Context
from xrefgen.tracing.text_cleaning import clean_subfields

_PUNCTUATION = (",", ";", ":", ".", "?", "!", "：", "。", "、", "，", "；")
# A full stop belongs to the heading after an initial or a short abbreviation ("Page, H. A.").
_TRAILING = re.compile(r"(?:[,;:]|(?<=[\d)\]])\.|(?<=[^\W\dA-Z]{4})\.)$")


class _Note:
    """Text and headings in recorded order, with what goes between them."""

    def __init__(self) -> None:
        self.parts: list[models.Part] = []
        self.headings: list[Heading] = []

    def text(self, value: str) -> None:
        self._literal(value if value.startswith(_PUNCTUATION) or not self.parts else " " + value)

    def heading(self, value: str, listed: bool) -> None:
        """`listed` says that it directly follows another heading."""
        if listed and self.parts and self.parts[-1][0] == HEADING:
            self.parts.append((models.SEPARATOR, ""))
        elif self.parts:
            self._literal(" ")
        bare = _TRAILING.sub("", value).rstrip() or value
        self.headings.append(written_out(bare))
        self.parts.append((HEADING, self.headings[-1].text))
        self._literal(value[len(bare) :])

    def cite(self, cited: list[Identifier]) -> None:
        if not self.headings:
            self.headings.append(Heading("", "", ()))  # a 682 may give only the number
        last = self.headings[-1]
        self.headings[-1] = last._replace(identifiers=(*last.identifiers, *cited))

    def colon(self) -> None:
        if self.parts and not self.parts[-1][1].endswith(_PUNCTUATION):
            self._literal(":")

    def _literal(self, value: str) -> None:
        if self.parts and self.parts[-1][0] == TEXT:
            value = self.parts.pop()[1] + value
        if value:
            self.parts.append((TEXT, value))


def _subject(subfields: list[Subfield], organisation: str, split: bool = True) -> _Note:
    note, listed = _Note(), False
    for code, value in subfields:
        if code == "a":
            for piece in re.split(r"(?<=\S) ?; *(?=\S)", value) if split else [value]:
                note.heading(piece, listed)
                listed = True
        elif code in "ib":  # some national files use $b for the text
            note.text(value)
            listed = False
        elif code == "0":
            note.cite(identifiers(value, organisation))
    return note


def _deletion(subfields: list[Subfield], organisation: str) -> _Note:
    return _subject(subfields, organisation, split=False)


def _name(subfields: list[Subfield], organisation: str) -> _Note:
    joined: list[Subfield] = []
    for code, value in subfields:
        if code == "t" and joined and joined[-1][0] == "b":
            joined[-1] = ("name-title", f"{joined[-1][1]} {value}")
        elif code in "abt0":
            joined.append((code, value))
    note, listed = _Note(), False
    for code, value in joined:
        if code == "a":
            note.text(value)
            listed = False
        elif code == "0":
            note.cite(identifiers(value, organisation))
        else:
            if not note.headings:
                note.colon()
            note.heading(value, listed)
            listed = True
    return note


def _lines(role: str) -> Callable[[list[Subfield], str], _Note]:
    def read(subfields: list[Subfield], organisation: str) -> _Note:
        note = _Note()
        for code, value in subfields:
            if code == "a":
                note.parts += [(TEXT, "\n"), (role, value)]
        del note.parts[:1]
        return note

    return read


class _Kind(NamedTuple):
    type: str
    read: Callable[[list[Subfield], str], _Note]
    led: bool = False  # by the display constant


FIELDS = {
    "260": _Kind(SEE, _subject, led=True),
    "360": _Kind(SEE_ALSO, _subject, led=True),
    "663": _Kind(SEE_ALSO, _name),
    "664": _Kind(SEE, _name),
    "665": _Kind(NOTE, _lines(models.LINE)),
    "666": _Kind(NOTE, _lines(TEXT)),
    "682": _Kind(NOTE, _deletion),
}


def reference(
    own: Heading, tag: str, field: int, as_tag: str, data: str, context: Context
) -> models.Reference:
    kind = FIELDS[as_tag]
    note = kind.read(clean_subfields(data), context.organisation)
    hidden = None
    if not note.parts:
        hidden = "empty"
    elif context.deleted and as_tag != "682":
        hidden = "deleted"
    elif context.excludes(as_tag):
        hidden = "other_structure"
    details = models.ReferenceDetails(parts=tuple(note.parts), led=kind.led)
    targets = tuple(note.headings)
    return models.Reference(own, targets, kind.type, None, details, True, tag, field, hidden)
