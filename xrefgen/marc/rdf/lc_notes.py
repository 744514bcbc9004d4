"""Restore the subfields of the notes in the Library of Congress's RDF.

LC's conversion from MARC puts each $a in square brackets, or in braces in a deletion note.
"""

import re

from xrefgen.marc.rdf import lc_schemes
from xrefgen.marc.rdf.lc_schemes import Scheme
from xrefgen.marc.record import Field, Subfield, field_data

_BRACKETED = re.compile(r"\[((?:[^\[\]]|\[[^\[\]]*\])*)\]")  # a heading may have its own brackets
_LCCN = r"[a-z]{1,2} *[0-9]{8,10}"
_REPLACEMENT = re.compile(
    rf"\{{(?P<heading>[^{{}}]*)\}}|\(DLC\) *(?P<number>{_LCCN})|\((?P<bare_number>{_LCCN}) *\)"
)


def note_field(tag: str, text: str, scheme: Scheme, kind_of_record: str) -> Field:
    """Return the field for a note. `tag` is the one that its property usually stands for."""
    if scheme is lc_schemes.OTHER_PUBLISHER:
        return tag, field_data("  ", [("i" if tag in ("680", "681") else "a", text)])
    if tag == "680" and scheme is lc_schemes.NAMES:
        tag = "678"  # LC has one property for both, and a name seldom has a scope note
    elif tag == "667" and scheme is not lc_schemes.NAMES:
        tag = _editorial_note_tag(text, kind_of_record)
    if tag in ("260", "360", "680", "681"):
        return tag, field_data("  ", _text_and_headings(text))
    return tag, field_data("  ", [("a", _BRACKETED.sub(r"\1", text))])


def _editorial_note_tag(text: str, kind_of_record: str) -> str:
    """Tell a complex reference from a note for cataloguers: LC makes editorial notes of both.

    A reference runs on from "see" or "see also", so it begins with a small letter or a heading.
    What is in doubt is taken for a 667, which is never published.
    """
    runs_on = text[:1].islower()
    if kind_of_record == lc_schemes.UNTRACED_REFERENCE:
        is_heading = text.startswith("[") and not text.endswith(".]")
        return "260" if runs_on or is_heading else "667"
    return "360" if runs_on else "667"


def _text_and_headings(text: str) -> list[Subfield]:
    # Splitting at a pattern with a group gives text and headings in turn.
    pieces = enumerate(map(str.strip, _BRACKETED.split(text)))
    return [("a" if position % 2 else "i", piece) for position, piece in pieces if piece]


def deletion_fields(notes: list[str], uri_by_replacement: list[tuple[str, str]]) -> list[Field]:
    """Return the 682 of a deprecated heading, from its notes and its links to replacements.

    Each link is a heading and its URI, either of which may be "". LC derives them from the note,
    so they only add to one that names no replacement, or gives no numbers.
    """
    parts = [part for note in notes for part in _deletion_subfields(note)]
    codes = {code for code, _ in parts}
    if "0" not in codes:
        for heading, uri in uri_by_replacement:
            number = [("0", uri)] if uri else []
            if ("a", heading) in parts:
                after_heading = parts.index(("a", heading)) + 1
                parts[after_heading:after_heading] = number
            elif "a" not in codes:
                parts += [("a", heading), *number] if heading else number
    return [("682", field_data("  ", parts))] if parts else []


def _deletion_subfields(note: str) -> list[Subfield]:
    parts = []
    position = 0
    for match in _REPLACEMENT.finditer(note):
        parts.append(("i", note[position : match.start()]))
        if number := match["number"] or match["bare_number"]:
            parts.append(("0", f"(DLC){number}"))
        else:
            parts.append(("a", match["heading"]))
        position = match.end()
    parts.append(("i", note[position:]))
    return [(code, value.strip()) for code, value in parts if value.strip(" .")]
