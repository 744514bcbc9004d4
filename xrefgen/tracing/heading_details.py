"""What a record says of its heading besides references, for thesauri, cards and the site."""

from typing import NamedTuple

from xrefgen.marc.record import Field, new, subfield
from xrefgen.tracing import agency_uris, codes, dialects, equivalents, local_terms
from xrefgen.tracing.equivalents import Equivalent
from xrefgen.tracing.headings import written_out
from xrefgen.tracing.identifiers import Number, issued_by, lccn, normalise_control_number
from xrefgen.tracing.models import NO_DETAILS, SUBDIVISION, Authority, Heading, Identifier
from xrefgen.tracing.text_cleaning import clean_subfields
from xrefgen.tracing.unicode_scripts import script_of

_RANGES = ("053", "065", "083", "087")  # in the others, $b is not the end of a range
_CLASSES = {*_RANGES, "055", "060", "070", "080"}
_TAGS = {"024", "680", "681", "880", *equivalents.KINDS}

UNKNOWN = "und"
Elsewhere = tuple[str, str, str]  # the heading's number there; the source; a web address


class HeadingDetails(NamedTuple):
    """The commonest come first, since the store leaves off the end."""

    may_subdivide: bool = False  # geographically
    lccn: str = ""  # 010, if the Library of Congress has a page for it
    tracings: tuple[tuple[str, str], ...] = ()  # the type of reference, and the heading traced
    search: str = "subject"  # the catalogue search that finds it: name, subject or title
    scope_notes: tuple[str, ...] = ()  # 680
    example_notes: tuple[str, ...] = ()  # 681
    scripts: tuple[str, ...] = ()  # the heading in other scripts
    others: tuple[Elsewhere, ...] = ()
    equivalents: tuple[Equivalent, ...] = ()
    numbers: tuple[Identifier, ...] = ()  # that it has besides its 001
    language: str = ""  # of cataloguing, unless it is English; UNKNOWN if the record does not say
    official: str = ""  # the heading that one of the library's own terms stands for
    hides_official: bool = False
    classes: tuple[str, ...] = ()  # class numbers, each with its range and explanatory term

    @property
    def other_forms(self) -> tuple[str, ...]:
        """By which the heading is searched for, besides its variants."""
        if not self.equivalents and not self.hides_official:
            return self.scripts
        same = (each.text for each in self.equivalents if each.is_same)
        return (*self.scripts, *same, *[self.official] * self.hides_official)


def note_text(data: str) -> str:
    parts = [part for part in clean_subfields(data) if part[0] in "ai"]
    # Beside $i, $a is a heading. Alone, it is the whole note in the wrong subfield.
    has_headings = any(code == "i" for code, _ in parts)
    return " ".join(
        written_out(text).text if code == "a" and has_headings else text for code, text in parts
    )


def read_heading_details(authority: Authority, numbers: list[Number]) -> HeadingDetails:
    number, fixed, rarer, classes = "", "", [], []
    for tag, data in authority.fields:
        if tag in _TAGS:
            rarer.append((tag, data))
        elif tag in _CLASSES:
            classes.append(_class_number(tag, data))
        elif tag == "008":
            fixed = fixed or data
        elif tag == "010" and not number:
            number = data[4:].replace(" ", "")
            number = number if agency_uris.LCCN.fullmatch(number) else lccn(subfield(data, "a"))
            number = number if agency_uris.LCCN.fullmatch(number) else ""
    traced = {
        field: (type, (targets[0] if outward else source).text)
        for source, targets, type, _, details, outward, _, field, hidden in authority.references
        if hidden not in ("empty", local_terms.HIDDEN)
        and (details is NO_DETAILS or not (details.parts or details.one_way))
    }
    return new(
        HeadingDetails,
        (
            fixed[6:7] in codes.GEOGRAPHIC_SUBDIVISION_CODES,
            number,
            tuple(dict.fromkeys(traced.values())),
            _search(authority.heading),
            *(_notes_and_forms(rarer, authority) if rarer or authority.forms else ((),) * 5),
            tuple([each[:2] for each in numbers if not each.merged]),
            _language(authority),
            *(
                (renamed.official.text, not renamed.show)
                if (renamed := authority.renamed)
                else ("", False)
            ),
            tuple(filter(None, classes)) if classes else (),
        ),
    )


def _notes_and_forms(fields: list[Field], authority: Authority) -> tuple[tuple[object, ...], ...]:
    notes: dict[str, list[str]] = {"680": [], "681": []}
    scripts = [form.text for form in authority.forms]
    elsewhere: list[Elsewhere] = []
    linking: list[Equivalent] = []
    punctuated = dialects.DIALECTS[authority.dialect].punctuated
    for tag, data in fields:
        linked = subfield(data, "6").strip()[:3] if tag == "880" else tag
        if linked in notes:
            notes[linked].append(note_text(data))
        elif tag == "024":
            elsewhere += _standard_identifier(data)
        elif tag in equivalents.KINDS and (found := equivalents.read(tag, data, punctuated)):
            is_other_script = script_of(found.text) != script_of(authority.heading.text)
            if is_other_script and found.is_same and not (found.source or found.address):
                scripts.append(found.text)
            else:
                linking.append(found)
    return (
        tuple(filter(None, notes["680"])),
        tuple(filter(None, notes["681"])),
        tuple(dict.fromkeys(filter(None, scripts))),
        tuple(dict.fromkeys(elsewhere)),
        tuple(dict.fromkeys(linking)),
    )


def _class_number(tag: str, data: str) -> str:
    parts = dict(reversed(clean_subfields(data)))
    table = f"T{parts['z']}--" if tag == "083" and "z" in parts else ""
    ends = [table + parts[code] for code in ("ab" if tag in _RANGES else "a") if code in parts]
    term = parts.get("c", "").strip("()") if tag in _RANGES else ""
    return "-".join(ends) + f" ({term})" * bool(term and ends)


def _language(authority: Authority) -> str:
    # The Library of Congress did not use to say so.
    language = authority.language or ("eng" if authority.organisation == "dlc" else UNKNOWN)
    return "" if language == "eng" else language


def _search(heading: Heading) -> str:
    if heading.kind not in codes.NAME_KINDS or SUBDIVISION in heading.text:
        return "subject"
    return "title" if heading.kind == "title" or "t" in dict(heading.parts) else "name"


def _standard_identifier(data: str) -> list[Elsewhere]:
    parts = clean_subfields(data)
    number, source = dict(parts).get("a", ""), dict(parts).get("2", "").lower()
    address = agency_uris.uri(*issued_by(normalise_control_number(number), source))
    address = address or agency_uris.address_in([("0", number), *parts])
    return [(number or address, "" if source == "uri" else source, address)] if address else []
