"""Which headings NACO compares with each other, and which heading another is built on."""

from xrefgen.filing.normalise import matching_form
from xrefgen.reading.record import Record
from xrefgen.tracing.catalogue_titles import without_final_mark
from xrefgen.tracing.codes import (
    FAMILY_INDICATOR,
    NAME_KINDS,
    NAMES_VOCABULARY,
    SUBDIVISION_CODES,
    THESAURI,
)
from xrefgen.tracing.headings import display_text
from xrefgen.tracing.models import SUBDIVISION, Authority, Heading

KINDS_IN_NAME_FILE = NAME_KINDS | {"place"}
NACO_VOCABULARIES = (NAMES_VOCABULARY, "lcsh", "")

_UNIT_CODE = {"body": "b", "meeting": "e"}  # the subfield of a subordinate unit
_TITLE_CODES = "tk"
_EXPRESSION_CODES = "lfsopnh"  # what is added to a work


def names_no_vocabulary(record: Record, authority: Authority) -> bool:
    """A name with no 008 is taken to be of the name file, but does not say so."""
    is_assumed = authority.vocabulary == NAMES_VOCABULARY and authority.dialect == "marc21"
    return not authority.vocabulary or (is_assumed and not record.first("008"))


def may_conflict(kind: str, vocabulary: str, other_kind: str, other_vocabulary: str) -> bool:
    """Say whether two headings are compared. A vocabulary is "" if its record names none."""
    named = {vocabulary, other_vocabulary} - {""}
    if len(named) > 1:
        return False
    are_names = named <= {NAMES_VOCABULARY} and {kind, other_kind} <= KINDS_IN_NAME_FILE
    return kind == other_kind or are_names


def cannot_be_in(authority: Authority, vocabularies: set[str]) -> bool:
    """Say whether vocabularies lack its kind: names have no topics, and subjects no persons."""
    _, heading = authority.heading_field
    if authority.heading.kind not in KINDS_IN_NAME_FILE:
        return vocabularies == {NAMES_VOCABULARY}
    is_person = authority.heading.kind == "person" and heading[:1] != FAMILY_INDICATOR
    is_subdivided = SUBDIVISION in authority.heading.text
    return is_person and not is_subdivided and vocabularies <= set(THESAURI.values())


def parent_of(heading: Heading) -> Heading | None:
    """Return the author of a work, or the body that a unit is entered under."""
    codes = [code for code, _ in heading.parts]
    if len(codes) < 2 or heading.kind == "title" or not SUBDIVISION_CODES.isdisjoint(codes):
        return None
    titles = [at for at, code in enumerate(codes) if code in _TITLE_CODES]
    units = [at for at, code in enumerate(codes) if code == _UNIT_CODE.get(heading.kind)]
    end = titles[0] if titles else max(units, default=0)
    if not end or heading.kind not in NAME_KINDS:
        return None
    parts = heading.parts[:end]
    return Heading(kind=heading.kind, text=without_final_mark(display_text(parts)), parts=parts)


def is_built_on(heading: Heading, base: Heading) -> bool:
    """Say whether a heading is a subdivision, work or unit of another, and not a namesake."""
    length = len(base.parts)
    is_jurisdiction = (heading.kind, base.kind) == ("body", "place")
    if len(heading.parts) <= length or not (heading.kind == base.kind or is_jurisdiction):
        return False
    is_work = base.kind == "title" or "t" in dict(base.parts)
    additions = _EXPRESSION_CODES if is_work else _UNIT_CODE.get(heading.kind, "")
    if base.kind in ("meeting", "body"):
        additions += "nd"  # one of its meetings
    next_code, _ = heading.parts[length]
    is_addition = next_code in {*SUBDIVISION_CODES, *_TITLE_CODES, *additions}
    return is_addition and matching_form(heading.parts[:length]) == matching_form(base.parts)
