"""Find the headings that a bibliographic record uses, and the vocabularies that they may be of."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from msgspec import structs

from xrefgen.filing.normalise import BOUNDARY, matching_form, subfield_codes
from xrefgen.reading.record import OAI_TAG, Record, Subfield, field_data, subfield, subfields
from xrefgen.tracing import codes
from xrefgen.tracing.codes import NAMES_VOCABULARY, THESAURI, is_vocabulary_title
from xrefgen.tracing.dialects import unimarc
from xrefgen.tracing.equivalents import THESAURUS_BY_INDICATOR
from xrefgen.tracing.headings import heading, mark_article
from xrefgen.tracing.identifiers import normalise_code
from xrefgen.tracing.models import NO_HEADING, NON_SORT_END, Heading, Identifier
from xrefgen.tracing.text_cleaning import marked_subfields

# By a tag's first digit, the subfields that are no part of the heading: medium, affiliation, ISSN
# and volume.
_NOT_HEADING = {"1": "hu", "6": "hu", "7": "hux", "8": "huvx"}
# The obsolete series statements that were also traced, with the added entry that each amounts to.
_SERIES_STATEMENTS = {"400": "800", "410": "810", "411": "811", "440": "830"}
_SUBDIVISION_KINDS = {
    "x": "general_subdivision",
    "z": "place_subdivision",
    "y": "period_subdivision",
    "v": "form_subdivision",
}
_MOST_SUBDIVISIONS = 4  # in one subdivision record
# What is added to a name to make a work, and to a work to make an edition of it.
_ADDITION_CODES = "tlfsko"
# What tells one meeting from the others of its name: number, date and place.
_MEETING_CODES = "ndc"
_HEADING_TAGS = {
    *(block + ending for block in "178" for ending in ("00", "10", "11", "30")),
    *("6" + ending for ending in codes.KIND_BY_TAG_ENDING),
    "751",
}
# The other subjects, with the field that each is read as. The local 69X are as OCLC defines them.
_OTHER_SUBJECTS = {
    **dict.fromkeys(("654", "656", "657", "688", "690", "692", "693", "694", "695"), "650"),
    "662": "651",
    "691": "651",
    "696": "600",
    "697": "610",
    "698": "611",
    "699": "630",
}
_UNLINKED_880 = re.compile(r"(?P<tag>\d{3})-0+(?:/.*)?")  # its $6
_AUTHORITY_TAGS = {"008", "150", "151", "155", "400", "410", "411", "430", "550", "551"}
_TAGS_OF_A_VERSION = {"001", "003", "005", "008", "040", OAI_TAG}

KindAndForm = tuple[str, str]  # a kind of heading, and a matching form

# The other codes by which a $2 or an 040 $f names a vocabulary.
_USUAL_CODE = {
    "cyac": "lcshac",
    "gnd-carrier": "gnd",
    "gnd-content": "gnd",
    "gnd-music": "gnd",
    "lc": "lcsh",  # in UNIMARC
    "lcnaf": NAMES_VOCABULARY,
    "naf": NAMES_VOCABULARY,
    "nalt": "nal",
    "ram": "rameau",
    "swd": "gnd",  # which it became part of
}
# These leave names to the name file. Others, such as FAST, establish names of their own.
_WITHOUT_OWN_NAMES = frozenset({"cash", "lcsh", "lcshac", "mesh", "nal", "rameau", "sears"})
_WELL_KNOWN = _WITHOUT_OWN_NAMES | {*THESAURI.values(), "bisacsh", "fast", "gnd", "gsafd", "lcgft"}
_CODE_BY_TITLE = {
    "artandarchitecturethesaurus": "aat",
    "facetedapplicationofsubjectterminology": "fast",
    "homosaurus": "homoit",
    "medicalsubjectheadings": "mesh",
}

# The last word of a term such as "film director", or the first of one such as "writer of preface".
_RELATOR_WORDS = """
actor adapter addressee animator annotator architect arranger artist author binder body calligrapher
cartographer choreographer cinematographer collector commentator company compiler composer conductor
contributor correspondent creator curator dancer dedicatee defendant depicted designer director
distributor donor draftsman editor engraver etcher honoree honouree host illuminator illustrator
institution instrumentalist interviewee interviewer inventor librettist lithographer lyricist
manufacturer moderator musician narrator organizer owner painter panelist performer photographer
plaintiff presenter printer printmaker producer publisher reporter respondent screenwriter scribe
sculptor setting singer speaker sponsor storyteller transcriber translator vocalist writer
arr auth comp ed eds ill illus tr trans
"""
_ROLE = f"(?:{'|'.join(_RELATOR_WORDS.split())})"
_RELATOR = rf"(?:(?:[a-z]+ ){{0,2}}{_ROLE}|{_ROLE} (?:of|in) [a-z ]{{1,40}})"
# An open date and an initial take no comma after them.
_FINAL_RELATOR = re.compile(rf"(?i)(?:, |(?<=[0-9]-) |(?<=\.) | \(){_RELATOR}\)?[.,]?$")


class HeadingUse(NamedTuple):
    """A heading in a bibliographic record, and the authority headings that it uses."""

    identifiers: tuple[Identifier, ...]
    whole: list[KindAndForm]  # each way in which all of it may be established
    implied: list[KindAndForm]  # its main heading, its author, its work, its subdivisions
    heading: Heading = NO_HEADING  # none if it is only implied
    tag: str = ""  # for an 880, that of the field that it stands for
    is_other_script: bool = False  # it is in an 880
    vocabulary: str = ""  # or none, if the field does not say
    is_author: bool = False  # it is the main entry

    @property
    def structure(self) -> str:
        return {"6": "subject", "8": "series"}.get(self.tag[:1], "name")


class ComparisonForm(NamedTuple):
    """All of a heading in the catalogue that `check` compares with the authority records."""

    kinds: tuple[str, ...]  # that it may be established as
    vocabulary: str
    forms: tuple[str, ...]  # the matching form of each subfield
    codes: str
    identifiers: tuple[Identifier, ...]

    @classmethod
    def of(cls, use: HeadingUse) -> "ComparisonForm":
        return cls(
            kinds=tuple(dict.fromkeys(kind for kind, _ in use.whole)),
            vocabulary=use.vocabulary,
            forms=tuple(matching_form(use.heading.parts).split(BOUNDARY)),
            codes=subfield_codes(use.heading.parts),
            identifiers=use.identifiers,
        )


def is_title(record: Record) -> bool:
    """Say whether a record is bibliographic."""
    type = record.leader[6]
    if type == " ":  # typed without a leader
        tags = {tag for tag, _ in record.fields}
        return "245" in tags or "200" in tags or not tags & _AUTHORITY_TAGS
    return type not in "uvxyz"


def headings_only(record: Record) -> Record:
    """Keep only a record's headings, its title proper and what tells its versions apart."""
    is_unimarc = unimarc.is_bibliographic(record)
    fields = []
    for tag, data in record.fields:
        if tag == ("200" if is_unimarc else "245"):
            title = [(code, value) for code, value in subfields(data) if code in "anp"]
            fields.append((tag, field_data(data[:2], title)))
        elif tag in _TAGS_OF_A_VERSION or (
            unimarc.has_bibliographic_heading(tag) if is_unimarc else _is_heading(tag, data)
        ):
            fields.append((tag, data))
    return Record(leader=record.leader, fields=fields)


def headings_used(record: Record, only_listed: bool = False) -> Iterator[HeadingUse]:
    """With `only_listed`, leave out what no title stands under: a subdivision, or its 245."""
    fields = record.fields
    main_entries = [field for field in fields if field[0] in ("100", "110", "111")]
    if unimarc.is_bibliographic(record):
        primary = [field for field in fields if field[0] in ("700", "710", "720")]
        main_entries = unimarc.restate_bibliographic(primary)
        fields = unimarc.restate_bibliographic(fields)
    has_uniform_title = any(tag in ("130", "240") for tag, _ in fields)
    for recorded_tag, data in fields:
        tag = _tag_stood_for(recorded_tag, data)
        use = None
        if tag == "240":
            use = _uniform_title(record, data)
        elif tag in _HEADING_TAGS or tag in _OTHER_SUBJECTS:
            use = _heading_use(tag, data, _heading_subfields(tag, data))
        elif recorded_tag == "245" and not (has_uniform_title or only_listed):
            use = _title_proper(record, data)
        if use:
            if only_listed:
                use.implied[:] = [each for each in use.implied if "subdivision" not in each[0]]
            is_author = [(recorded_tag, data)] == main_entries[:1]
            yield use._replace(is_author=is_author, is_other_script=recorded_tag == "880")


def may_use_vocabulary(named: str, record_vocabulary: str) -> bool:
    """Say whether a heading whose field names a vocabulary may mean an authority record.

    A field or a record that names none may be of any, and the name file serves them all.
    """
    if not named or _usual_code(record_vocabulary) in (named, "", NAMES_VOCABULARY):
        return True
    # A scheme from SKOS has a title and no code, so it may be any but the well-known vocabularies.
    return is_vocabulary_title(record_vocabulary) and named not in _WELL_KNOWN


def includes_vocabulary(record_vocabularies: set[str], named: str) -> bool:
    """Say whether records of these vocabularies are where a heading ought to be established.

    That a heading may use a record is not enough: a FAST name is not at fault for being absent
    from the name file, nor a MeSH term because one record among LCSH's names no vocabulary.
    """
    available = set(map(_usual_code, record_vocabularies))
    if not named:
        return bool(available)
    if named in _WITHOUT_OWN_NAMES and NAMES_VOCABULARY in available:
        return True
    return named in available or available - {NAMES_VOCABULARY} == {""}


def without_relator(heading: str) -> str:
    """Return a heading without the relator term, such as "editor", that it ends with."""
    return _FINAL_RELATOR.sub("", heading)


def _tag_stood_for(tag: str, data: str) -> str:
    """An 880 that is linked to a field only repeats it. One that is not is the heading itself."""
    if tag == "880" and (unlinked := _UNLINKED_880.fullmatch(subfield(data, "6").strip())):
        tag = unlinked["tag"]
    return _SERIES_STATEMENTS.get(tag, tag)


def _is_heading(recorded_tag: str, data: str) -> bool:
    tag = _tag_stood_for(recorded_tag, data)
    return tag == "240" or tag in _HEADING_TAGS or tag in _OTHER_SUBJECTS


def _heading_subfields(tag: str, data: str) -> list[Subfield]:
    """Return a field's subfields as its authority record would have them."""
    parts = [("0" if code == "1" else code, value) for code, value in marked_subfields(data)]
    if tag in ("654", "655"):  # a faceted term is its $a and $b, and each $c only names a facet
        term = " ".join(value for code, value in parts if code in "ab")
        return [("a", term), *(part for part in parts if part[0] not in "abc")]
    if tag == "662":  # a place, under those that contain it
        first, *others = [value for code, value in parts if code in "abcdfgh"] or [""]
        return [("a", first), *(("z", place) for place in others)]
    if tag == "656":  # its $k is a form
        return [("v" if code == "k" else code, value) for code, value in parts]
    return parts


def _title_proper(record: Record, data: str) -> HeadingUse | None:
    """Read a 245, which with its author names the work. It is no heading, so that is implied."""
    title = [(code, value) for code, value in subfields(data) if code in "anp"]
    use = _uniform_title(record, field_data(data[:2], title))
    if not use or use.heading.kind == "title":
        return None
    return HeadingUse(identifiers=(), whole=[], implied=use.whole + use.implied)


def _uniform_title(record: Record, data: str) -> HeadingUse | None:
    """Read a 240 as a name and title, or as a title alone if the record has no author."""
    title = [
        ("t", _without_article(value, data[1:2])) if code == "a" else (code, value)
        for code, value in marked_subfields(data)
    ]
    for tag, name in record.fields:
        if tag in ("100", "110", "111"):
            author = heading(codes.KIND_BY_TAG_ENDING[tag[1:]], marked_subfields(name)).parts
            return _heading_use(tag, name, [*author, *title])
    return _heading_use("130", "", title)


def _heading_use(tag: str, data: str, parts: list[Subfield]) -> HeadingUse | None:
    kind = codes.KIND_BY_TAG_ENDING[_OTHER_SUBJECTS.get(tag, tag)[1:]]
    dropped = _NOT_HEADING[tag[0]]
    if kind not in codes.RELATOR_SUBFIELD:
        dropped += "e"  # in a subject that is not a name, $e is a relator too
    parts = [(code, value) for code, value in parts if code not in dropped]
    if kind == "person":
        parts = [(code, _name_alone(value) if code == "a" else value) for code, value in parts]
    used = heading(kind, parts)
    if not used.parts:
        return None
    spellings = [list(used.parts)]
    if kind == "title":  # authority files leave the article out
        non_filing = data[1:2] if tag == "830" else data[:1]
        (_, title), *rest = used.parts
        spellings.append([("a", _without_article(title, non_filing)), *rest])
    whole = []
    implied = []
    for spelling in spellings:
        forms = matching_form(spelling).split(BOUNDARY)
        whole += _established_as(kind, data, forms)
        implied += _implied_headings(kind, data, subfield_codes(spelling), forms)
    return HeadingUse(
        identifiers=used.identifiers,
        whole=whole,
        implied=implied,
        heading=structs.replace(used, parts=tuple(spellings[-1])),
        tag=tag,
        vocabulary=_named_vocabulary(tag, data),
    )


def _name_alone(name: str) -> str:
    """Remove a relator that was typed in $a, as in "Jones, Bob, editor". "Jones, Ed" has none."""
    _, _, forenames = name.partition(",")
    return without_relator(name) if ", " in forenames else name


def _implied_headings(kind: str, data: str, part_codes: str, forms: list[str]) -> list[KindAndForm]:
    implied = []
    for position, code in enumerate(part_codes[1:], 1):
        numbers_a_meeting = (
            kind in ("meeting", "body")
            and code in _MEETING_CODES
            and set(part_codes[:position]).isdisjoint(_MEETING_CODES + "t")
        )
        if code in _SUBDIVISION_KINDS or code in _ADDITION_CODES or numbers_a_meeting:
            implied += _established_as(kind, data, forms[:position])
        if code in _SUBDIVISION_KINDS:
            for end in range(position + 1, min(position + _MOST_SUBDIVISIONS, len(forms)) + 1):
                implied.append((_SUBDIVISION_KINDS[code], BOUNDARY.join(forms[position:end])))
    return implied


def _established_as(kind: str, data: str, forms: list[str]) -> list[KindAndForm]:
    # A jurisdiction is a body in a bibliographic record, and a place in an authority file.
    is_jurisdiction = kind == "body" and data.startswith("1") and len(forms) == 1
    form = BOUNDARY.join(forms)
    return [(kind, form), ("place", form)] if is_jurisdiction else [(kind, form)]


def _without_article(title: str, non_filing: str) -> str:
    return mark_article(title, non_filing).rpartition(NON_SORT_END)[2] or title


@lru_cache(maxsize=1000)
def _usual_code(code: str) -> str:
    """Return the one code for a vocabulary, however it is spelt, without a language or edition."""
    code = normalise_code(code).partition("/")[0].rstrip(".,;")
    return _USUAL_CODE.get(code) or _CODE_BY_TITLE.get(code, code)


def _named_vocabulary(tag: str, data: str) -> str:
    """Return the vocabulary that a field names in its $2 or its second indicator, or ""."""
    named = _usual_code(subfield(data, "2"))
    if named or not tag.startswith("6"):
        return named
    return THESAURUS_BY_INDICATOR.get(data[1:2], "")
