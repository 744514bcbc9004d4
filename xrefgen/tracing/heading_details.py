"""Read what a record says of its heading besides references, for thesauri, cards and the site."""

from collections.abc import Container
from typing import NamedTuple
from urllib.parse import urlsplit

from msgspec import Struct

from xrefgen.reading.record import Field, subfield
from xrefgen.reading.thesauri.languages import LANGUAGE_TAG, UNDETERMINED
from xrefgen.tracing import codes, dialects, equivalents, identifiers
from xrefgen.tracing.codes import CLASS_RANGE_TAGS
from xrefgen.tracing.equivalents import Equivalent
from xrefgen.tracing.facts import Fact, describe
from xrefgen.tracing.identifiers import OtherNumber, normalise_control_number
from xrefgen.tracing.living_persons import HIDDEN_FOR_LIVING
from xrefgen.tracing.local_terms import HIDDEN_BY_LOCAL_TERM, term_form
from xrefgen.tracing.models import SEE, SUBDIVISION, Authority, Heading, Identifier
from xrefgen.tracing.public_notes import PUBLIC_NOTES, PublicNote, read_public_notes
from xrefgen.tracing.tagged_texts import TaggedText, notes_in_one_language, read_tagged_texts
from xrefgen.tracing.text_cleaning import clean_subfields
from xrefgen.tracing.unicode_scripts import script_of

_CLASS_NUMBER_TAGS = {*CLASS_RANGE_TAGS, "055", "060", "070", "080"}
# Every tag that this module reads.
_TAGS_READ = {
    "008",
    "010",
    "024",
    "035",
    "880",
    *_CLASS_NUMBER_TAGS,
    *PUBLIC_NOTES,
    *equivalents.KIND_BY_TAG,
}
_AGENCIES_FOR_ALL = ("isni", "orcid", "viaf", "wikidata")  # they number others' headings


class ExternalLink(NamedTuple):
    number: str  # the heading's number there, or else its address
    source: str  # the code of the agency or scheme, if it is known
    address: str


class HeadingDetails(Struct, frozen=True, kw_only=True, array_like=True, omit_defaults=True):
    """What a record says of its heading, besides the references that it makes.

    The commonest fields come first, since an index stores it as a JSON array without its
    trailing defaults.
    """

    may_subdivide: bool = False  # geographically
    lccn: str = ""  # 010, if the Library of Congress has a page for it
    tracings: tuple[tuple[str, str], ...] = ()  # the type of reference, and the heading traced
    catalogue_search: str = "subject"  # the catalogue search that finds it: name, subject or title
    description: str = ""  # a few words that say who or what it is
    facts: tuple[Fact, ...] = ()
    notes: tuple[PublicNote, ...] = ()  # of every kind, in recorded order
    other_scripts: tuple[str, ...] = ()  # the heading in other scripts
    external_links: tuple[ExternalLink, ...] = ()  # from 024
    equivalents: tuple[Equivalent, ...] = ()  # from 7XX
    numbers: tuple[Identifier, ...] = ()  # the control numbers that it has besides its 001
    language: str = ""  # of cataloguing, unless it is English; "und" if the record does not say
    official: str = ""  # the official heading that a local term has replaced
    hides_official: bool = False  # that heading is not displayed, though a search finds it
    class_numbers: tuple[str, ...] = ()  # class numbers, each with its range and explanatory term
    search_only_numbers: tuple[Identifier, ...] = ()  # cancelled ones, and those of no known issuer
    hidden_variants: tuple[str, ...] = ()  # hidden labels, and headings that a local term hides
    catalogue_form: str = ""  # what the catalogue has, if it does not have the heading itself
    tagged_texts: tuple[TaggedText, ...] = ()  # of a concept, in all its languages

    @property
    def hidden_forms(self) -> tuple[str, ...]:
        """The headings that the library hides, and by which a search still finds this one."""
        if self.hides_official:
            return (self.official, *self.hidden_variants)
        return self.hidden_variants

    @property
    def scope_notes(self) -> tuple[str, ...]:
        return self.note_texts({"677", "680"})

    def note_texts(self, tags: Container[str]) -> tuple[str, ...]:
        return tuple(note.text for note in self.notes if note.tag in tags)

    @property
    def displayed_equivalents(self) -> list[Equivalent]:
        """Another language's variants belong in its own edition, and here are only searched."""
        return [
            each
            for each in self.equivalents
            if not each.language or each.match == equivalents.EXACT
        ]

    @property
    def other_forms(self) -> tuple[str, ...]:
        forms = list(self.other_scripts)
        forms += [equivalent.text for equivalent in self.equivalents if equivalent.is_same_concept]
        return (*forms, *self.hidden_forms)


def fact_fields(authority: Authority) -> list[Field]:
    tags = dialects.DIALECTS[authority.dialect].fact_tags
    return [(tag, data) for tag, data in authority.fields if tag in tags]


def read_description(authority: Authority, facts: tuple[Fact, ...]) -> str:
    if not facts:
        return ""
    return describe(
        facts,
        is_english=authority.language in ("", "eng") and authority.dialect == "marc21",
        has_dates_in_heading=any(code == "d" for code, _ in authority.heading.parts),
    )


def read_heading_details(
    authority: Authority, numbers: list[OtherNumber], facts: tuple[Fact, ...]
) -> HeadingDetails:
    is_concept = authority.organisation == identifiers.URI
    fields = [(tag, data) for tag, data in authority.fields if tag in _TAGS_READ]
    other_scripts, other_vocabularies = _other_scripts_and_vocabularies(fields, authority)
    local_term = authority.heading_replacement
    return HeadingDetails(
        may_subdivide=_may_subdivide(fields),
        lccn=_lccn(fields),
        tracings=_tracings(authority),
        catalogue_search=_catalogue_search(authority.heading),
        description=read_description(authority, facts),
        facts=facts,
        notes=notes_in_one_language(authority.fields) if is_concept else read_public_notes(fields),
        other_scripts=other_scripts,
        external_links=_external_links(fields),
        equivalents=other_vocabularies,
        numbers=tuple([(own.number, own.organisation) for own in numbers if not own.merged_id]),
        language=_language(authority),
        official=local_term.official.text if local_term else "",
        hides_official=local_term is not None and not local_term.show,
        class_numbers=_class_numbers(fields),
        search_only_numbers=_search_only_numbers(fields, numbers),
        hidden_variants=_hidden_variants(authority, is_concept),
        tagged_texts=tuple(read_tagged_texts(authority.fields)) if is_concept else (),
    )


def _hidden_variants(authority: Authority, is_concept: bool) -> tuple[str, ...]:
    """Return the variants that only a search finds, but for forms of the record's own heading."""
    reasons = (HIDDEN_BY_LOCAL_TERM, "suppressed") if is_concept else (HIDDEN_BY_LOCAL_TERM,)
    hidden = [
        reference.source.text
        for reference in authority.references
        if reference.hidden in reasons and reference.type == SEE
    ]
    if not hidden:
        return ()
    own_forms = {term_form(authority.heading.text)}
    if local_term := authority.heading_replacement:
        own_forms.add(term_form(local_term.official.text))
    return tuple(text for text in dict.fromkeys(hidden) if term_form(text) not in own_forms)


def _may_subdivide(fields: list[Field]) -> bool:
    for tag, data in fields:
        if tag == "008" and data:
            return data[6:7] in codes.GEOGRAPHIC_SUBDIVISION_CODES
    return False


def _lccn(fields: list[Field]) -> str:
    """Return the first number in a 010 that has the form of an authority LCCN, or nothing."""
    for tag, data in fields:
        if tag == "010":
            number = identifiers.normalise_lccn(subfield(data, "a"))
            if identifiers.LCCN.fullmatch(number):
                return number
    return ""


def _tracings(authority: Authority) -> tuple[tuple[str, str], ...]:
    tracing_by_field = {}
    for reference in authority.references:
        if reference.hidden in ("empty", HIDDEN_BY_LOCAL_TERM, HIDDEN_FOR_LIVING):
            continue
        if reference.details.parts or reference.details.one_way:
            continue
        traced = reference.targets[0] if reference.outward else reference.source
        tracing_by_field[reference.field] = (reference.type, traced.text)
    return tuple(dict.fromkeys(tracing_by_field.values()))


def _catalogue_search(heading: Heading) -> str:
    if heading.kind not in codes.NAME_KINDS or SUBDIVISION in heading.text:
        return "subject"
    if heading.kind == "title" or "t" in dict(heading.parts):
        return "title"
    return "name"


def _other_scripts_and_vocabularies(
    fields: list[Field], authority: Authority
) -> tuple[tuple[str, ...], tuple[Equivalent, ...]]:
    other_scripts = [form.text for form in authority.parallel_headings]
    other_vocabularies = []
    for tag, data in fields:
        if tag not in equivalents.KIND_BY_TAG:
            continue
        is_punctuated = dialects.DIALECTS[authority.dialect].is_punctuated
        equivalent = equivalents.read_equivalent(tag, data, is_punctuated)
        if equivalent is None:
            continue
        if authority.organisation == identifiers.URI and _is_translation(equivalent):
            other_vocabularies.append(equivalent._replace(language=equivalent.source))
        elif _is_only_another_script(equivalent, authority.heading):
            other_scripts.append(equivalent.text)
        else:
            other_vocabularies.append(equivalent)
    return tuple(dict.fromkeys(other_scripts)), tuple(dict.fromkeys(other_vocabularies))


def _is_translation(equivalent: Equivalent) -> bool:
    """Say whether a concept's 750 is one of its own labels. Its `$2` is then a language tag."""
    is_tag = LANGUAGE_TAG.fullmatch(equivalent.source)
    return bool(is_tag) and equivalent.is_same_concept and not equivalent.address


def _is_only_another_script(equivalent: Equivalent, heading: Heading) -> bool:
    """Return whether a 7XX is the same heading in another script, and names no vocabulary."""
    if not equivalent.is_same_concept or equivalent.source or equivalent.address:
        return False
    return script_of(equivalent.text) != script_of(heading.text)


def _external_links(fields: list[Field]) -> tuple[ExternalLink, ...]:
    links = [link for tag, data in fields if tag == "024" and (link := _external_link(data))]
    return tuple(dict.fromkeys(links))


def _external_link(data: str) -> ExternalLink | None:
    subfields = clean_subfields(data)
    number = dict(subfields).get("a", "")
    source = dict(subfields).get("2", "").lower()
    identifier = identifiers.identifier_from_source(normalise_control_number(number), source)
    address = identifiers.uri(*identifier)
    if not address:
        address = identifiers.uri_in_subfields([("0", number), *subfields])
    if not address:
        return None
    if source in ("", "uri"):
        # A link with no source may be taken for the record's own URI, which these never are.
        host = urlsplit(address).netloc.removeprefix("www.")
        agency = identifiers.ORGANISATION_BY_HOST.get(host, host)
        is_anothers = agency in _AGENCIES_FOR_ALL or address == dict(subfields).get("1")
        source = identifiers.agency_name(agency) if is_anothers else ""
    return ExternalLink(number=number or address, source=source, address=address)


def _language(authority: Authority) -> str:
    if authority.language == "eng":
        return ""
    if authority.language:
        return authority.language
    # The Library of Congress did not use to say that it catalogues in English.
    return "" if authority.organisation == "dlc" else UNDETERMINED


def _search_only_numbers(fields: list[Field], numbers: list[OtherNumber]) -> tuple[Identifier, ...]:
    """Return the cancelled numbers, and those in a 024 or 035 that does not say whose they are."""
    found = [(other.number, other.organisation) for other in numbers if other.merged_id]
    for tag, data in fields:
        if tag in ("024", "035"):
            number = subfield(data, "a")
            if not number or "(" in number or "://" in number:
                continue
            # A FAST number is among the others only as a 001 spells it, with "fst".
            if subfield(data, "2") in ("", "fast"):
                found.append((normalise_control_number(number), ""))
    return tuple(found)


def _class_numbers(fields: list[Field]) -> tuple[str, ...]:
    numbers = [_class_number(tag, data) for tag, data in fields if tag in _CLASS_NUMBER_TAGS]
    return tuple(filter(None, numbers))


def _class_number(tag: str, data: str) -> str:
    """Return a class number or range with its explanatory term, such as "QK1-QK9 (Botany)"."""
    first_by_code = dict(reversed(clean_subfields(data)))
    if tag not in CLASS_RANGE_TAGS:
        return first_by_code.get("a", "")
    dewey_table = ""
    if tag == "083" and "z" in first_by_code:
        dewey_table = f"T{first_by_code['z']}--"
    span = "-".join(dewey_table + first_by_code[code] for code in "ab" if code in first_by_code)
    term = first_by_code.get("c", "").strip("()")
    return f"{span} ({term})" if span and term else span
