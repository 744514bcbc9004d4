"""The MARC fields for the schemes, links and notes that LC's MADS/RDF and SKOS share."""

import re
from collections.abc import Iterable
from urllib.parse import unquote_plus

from msgspec import Struct

from xrefgen.reading.record import DELIMITER, URI_ORGANISATION, Field, Subfield, field_data
from xrefgen.reading.thesauri.graph import BLANK_PREFIX, Literal, Node


class Scheme(Struct, frozen=True, kw_only=True):
    """How the MARC records of one authority file are coded."""

    thesaurus: str  # 008/11
    heading_use: str  # 008/14-16: as a name, a subject and a series
    source: str = ""  # 040 $f
    tag_ending: str = ""  # of its headings, if they are all of one kind


# RDF does not say which names are series, so that position has the fill character.
NAMES = Scheme(thesaurus="a", heading_use="aa|")
OTHER_PUBLISHER = Scheme(thesaurus="|", heading_use="|||", tag_ending="50")
# By the segment of a URI that follows /authorities/.
_SCHEME_BY_NAME = {
    "names": NAMES,
    "subjects": Scheme(thesaurus="a", heading_use="bab"),
    "childrensSubjects": Scheme(thesaurus="b", heading_use="bab"),
    "genreForms": Scheme(thesaurus="z", heading_use="bab", source="lcgft", tag_ending="55"),
    "performanceMediums": Scheme(thesaurus="z", heading_use="bbb", source="lcmpt", tag_ending="62"),
    "demographicTerms": Scheme(thesaurus="z", heading_use="bbb", source="lcdgt", tag_ending="50"),
}

# 008/09, kind of record
ESTABLISHED = "a"
UNTRACED_REFERENCE = "b"
SUBDIVISION = "d"
ESTABLISHED_AND_SUBDIVISION = "f"

# LC gives a place's form as a subdivision a URI of its own: the place's, with this added.
PLACE_SUBDIVISION_SUFFIX = "-781"
SUBDIVISION_SEPARATOR = "--"

_URI = re.compile(r"https?://id\.loc\.gov/authorities/(?P<scheme>\w+)/(?P<number>[^/#?\s]+)")
_LCCN = re.compile(r"(?P<prefix>[a-z]{1,3})(?P<digits>[0-9]{8}|[0-9]{10})")
_DATE_AND_TIME = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:T(\d\d):(\d\d):(\d\d))?", re.ASCII)

_LABEL_PROPERTIES = (
    "madsrdf:authoritativeLabel",
    "madsrdf:variantLabel",
    "madsrdf:deprecatedLabel",
    "skos:prefLabel",
    "skosxl:literalForm",
    "rdfs:label",
    "rdfs1:label",
)
# The source codes ($2) of the vocabularies that LC links to. Any other goes by its host's name.
_SOURCE_BY_HOST = {
    "d-nb.info": "gnd",
    "data.bnf.fr": "rameau",
    "id.loc.gov": "lc",
    "id.nlm.nih.gov": "mesh",
    "id.worldcat.org": "fast",
    "isni.org": "isni",
    "lod.nal.usda.gov": "nal",
    "orcid.org": "orcid",
    "viaf.org": "viaf",
    "wikidata.org": "wikidata",
}
_HOST = re.compile(r"https?://(?:www\.)?([^/?#]+)")
_QUOTED = re.compile(r'"(.*)"(?:@[\w-]+)?')  # as LC's older files have other agencies' labels

# LC's conversion from MARC puts each $a in square brackets, or in braces in a deletion note.
_BRACKETED = re.compile(r"\[((?:[^\[\]]|\[[^\[\]]*\])*)\]")  # a heading may have its own brackets
_LCCN_IN_NOTE = r"[a-z]{1,2} *[0-9]{8,10}"
_REPLACEMENT = re.compile(
    rf"\{{(?P<heading>[^{{}}]*)\}}"
    rf"|\(DLC\) *(?P<number>{_LCCN_IN_NOTE})|\((?P<bare_number>{_LCCN_IN_NOTE}) *\)"
)


def scheme_of(uri: str) -> Scheme:
    match = _URI.fullmatch(uri)
    return _SCHEME_BY_NAME.get(match["scheme"], OTHER_PUBLISHER) if match else OTHER_PUBLISHER


def control_fields(
    uri: str,
    scheme: Scheme,
    change_dates: Iterable[str],
    *,
    kind_of_record: str,
    may_subdivide: bool = False,
    cancelled_uris: Iterable[str] = (),
) -> list[Field]:
    """Return a record's fields from 001 to 040, coded as LC codes them if the URI is LC's."""
    is_lc = scheme is not OTHER_PUBLISHER
    lccn = _lccn_in(uri) if is_lc else ""
    if is_lc:
        fields = [("001", lccn or uri.rpartition("/")[2]), ("003", "DLC")]
    else:
        fields = [("001", uri), ("003", URI_ORGANISATION)] if uri else []
    if timestamp := max(map(_timestamp, change_dates), default=""):
        fields.append(("005", timestamp))

    geographic = "i" if may_subdivide else "|"
    is_heading = kind_of_record in (ESTABLISHED, ESTABLISHED_AND_SUBDIVISION)
    heading_use = scheme.heading_use if is_heading else "bbb"
    coding = f"{geographic}||{kind_of_record}|{scheme.thesaurus}||{heading_use}"
    fields.append(("008", f"||||||{coding}|{' ' * 10}|| |||    ||"))

    if lccn:
        cancelled = [("z", number) for number in sorted(map(_lccn_in, cancelled_uris)) if number]
        fields.append(("010", field_data("  ", [("a", lccn), *cancelled])))
    if is_lc:
        source = [("f", scheme.source)] if scheme.source else []
        fields.append(("040", field_data("  ", [("b", "eng"), *source])))
    return fields


def _lccn_in(uri: str) -> str:
    """Return the LCCN that a URI ends with, padded with blanks as in MARC, or "" if it has none."""
    match = _LCCN.fullmatch(uri.rpartition("/")[2])
    if not match:
        return ""
    if len(match["digits"]) == 8:  # assigned before 2001
        return f"{match['prefix']:<3}{match['digits']} "
    return f"{match['prefix']:<2}{match['digits']}"


def _timestamp(date: str) -> str:
    match = _DATE_AND_TIME.match(date)
    return "".join(match.groups("00")) + ".0" if match else ""


def labels_of(node: Node) -> list[Literal]:
    """Return a node's labels: one in English or in no language first, then the others in order."""
    for name in _LABEL_PROPERTIES:
        if name in node.properties and (labels := node.literals(name)):
            return labels if len(labels) == 1 else sorted(labels, key=_english_first)
    return []


def _english_first(label: Literal) -> tuple[bool, str, str]:
    return label.language not in ("", "en"), label.language, label.text


def label_of(node: Node) -> str:
    labels = labels_of(node)
    return labels[0].text.strip() if labels else ""


def texts_of(node: Node, name: str) -> list[str]:
    """Return the texts of a property that are not blank, in a fixed order."""
    return sorted({literal.text.strip() for literal in node.literals(name)} - {""})


def uri_of(node: Node) -> str:
    return "" if node.id.startswith(BLANK_PREFIX) else node.id


def subdivided(label: str) -> list[Subfield]:
    """Split a label at each "--". It does not say what kind a subdivision is, so all are $x."""
    main, *subdivisions = map(str.strip, label.split(SUBDIVISION_SEPARATOR))
    if not (main and all(subdivisions)):
        return [("a", label)] if label else []
    return [("a", main), *(("x", subdivision) for subdivision in subdivisions)]


def tracing_data(data: str, coding: tuple[Subfield, ...], uri: str = "") -> str:
    """Return a heading's data as that of a tracing: after its `$w` and `$i`, and with a `$0`."""
    if coding and f"{DELIMITER}w" not in data:
        data = field_data(data[:2], coding) + data[2:]
    return f"{data}{DELIMITER}0{uri.replace(DELIMITER, ' ')}" if uri else data


def class_number_field(tag: str, number: str) -> Field:
    ends = number.split("-")
    is_range = tag == "053" and len(ends) == 2
    return tag, field_data("  ", zip("ab", ends, strict=True) if is_range else [("a", number)])


def match_fields(other: Node, degree: str, tag_ending: str) -> list[Field]:
    """Return the field, if any, that links a heading to one in another vocabulary.

    `degree` is the name of the property in SKOS, such as "closeMatch".
    """
    label = label_of(other)
    if quoted := _QUOTED.fullmatch(label):
        label = quoted[1]
    host = _HOST.match(other.id)
    if not host and not label:
        return []
    source = _SOURCE_BY_HOST.get(host[1], host[1]) if host else ""
    # An 024 is one of the record's own numbers, which that of another LC record must not be.
    if degree == "exactMatch" and not label and source != "lc":
        number = unquote_plus(other.id.partition("#")[0].rstrip("/").rpartition("/")[2])
        return [("024", field_data("7 ", [("a", number), ("1", other.id), ("2", source)]))]
    parts = [*subdivided(label), ("0", uri_of(other)), ("2", source), ("4", degree)]
    tag = "7" + (tag_ending if tag_ending < "80" else "50")
    return [(tag, field_data(" 7" if source else " 4", [part for part in parts if part[1]]))]


def note_field(tag: str, text: str, scheme: Scheme, kind_of_record: str) -> Field:
    """Return the field for a note. `tag` is the one that its property usually stands for."""
    if scheme is OTHER_PUBLISHER:
        return tag, field_data("  ", [("i" if tag in ("680", "681") else "a", text)])
    if tag == "680" and scheme is NAMES:
        tag = "678"  # LC has one property for both, and a name seldom has a scope note
    elif tag == "667" and scheme is not NAMES:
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
    if kind_of_record == UNTRACED_REFERENCE:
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
