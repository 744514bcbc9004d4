"""A record's heading, standing and references."""

from xrefgen.marc.record import (
    DELIMITER,
    OAI_TAG,
    Field,
    Record,
    field_data,
    new,
    subfield,
    subfields,
)
from xrefgen.settings import Settings
from xrefgen.tracing import codes, complex_references, dialects, equivalents, simple_references
from xrefgen.tracing.dialects.marc21 import Dialect
from xrefgen.tracing.headings import recorded_heading
from xrefgen.tracing.models import AUXILIARY, DELETED, NO_HEADING, Authority, Heading, Reference
from xrefgen.tracing.parallel_headings import forms_of, preferred
from xrefgen.tracing.record_context import Context
from xrefgen.tracing.record_types import NoHeading, screen
from xrefgen.tracing.text_cleaning import clean

_HEADING_KINDS = {"1" + ending: kind for ending, kind in codes.KINDS.items()}
# The fields that make references: tracings with their kinds, then the rest.
_REFERRING = {block + ending: kind for block in "45" for ending, kind in codes.KINDS.items()}
_REFERRING |= dict.fromkeys([*complex_references.FIELDS, "880"], "")
_WITH_EQUIVALENTS = _REFERRING | equivalents.KINDS
_SHORTEST_008 = 30  # of MARC 21. Other formats have a short one, or none.


def heading_fields(fields: list[Field]) -> list[Field]:
    """The 1XX fields. A local tag counts only where the record has no standard one."""
    return [field for field in fields if field[0] in _HEADING_KINDS] or [
        field for field in fields if field[0][:1] == "1" and field[0].isdigit()
    ]


def interpret(
    record: Record, settings: Settings, contexts: dict[object, Context] | None = None
) -> Authority:
    """Raises `OtherRecord` or `DamagedRecord` for a record that has no heading to interpret.

    To interpret many records with the same settings, pass each call the same `contexts`.
    """
    leader, recorded, _ = record
    first = dict(reversed(recorded))
    if leader[6] != "z" or len(first.get("008", "")) < _SHORTEST_008:
        screen(leader, first, settings.profile)
    dialect = dialects.choose(record, first, settings.profile)
    fields = dialect.restate(recorded)
    coded = dialect.coded(leader, first)
    contexts = {} if contexts is None else contexts
    alike = (dialect, Context.depends_on(*coded))
    context = contexts.get(alike) or contexts.setdefault(alike, Context(*coded, dialect, settings))
    id = clean(first.get("001", ""))

    auxiliary = dialect.is_auxiliary(record)
    found = [] if auxiliary else heading_fields(fields)
    tag, data = chosen = found[0] if found else ("150", "")
    kind = _HEADING_KINDS.get(tag, "topic")
    own = recorded_heading(kind, data, context.punctuated)
    forms: dict[Field, Heading] = {}
    if own.text and (len(found) > 1 or "880" in first):
        forms = forms_of(found, fields, kind, context)
        chosen = preferred(forms, settings.prefer_script)
        own, found = (
            forms.pop(chosen),
            [each for each in found if each not in forms or each == chosen],
        )
    if not own.text:
        # An update file may delete a record by its number alone.
        if not auxiliary and not (context.deleted and (id or OAI_TAG in first)):
            raise NoHeading(_without_heading(found, recorded, fields, dialect))
        own = NO_HEADING
    authority = new(
        Authority,
        (
            own,
            [] if auxiliary else _references(recorded, fields, own, tag, forms, context),
            id,
            context.organisation,
            clean(first.get("005", "")),
            AUXILIARY if auxiliary else DELETED if context.deleted else context.standing(fields),
            context.vocabularies[kind],
            context.language,
            dialect.name,
            len(found),
            fields,
            tuple(forms.values()),
            chosen,
            (),
        ),
    )
    if context.terms and own.text:
        return context.terms.apply(authority, recorded[fields.index(chosen)][0])
    return authority


def _without_heading(
    found: list[Field], recorded: list[Field], fields: list[Field], dialect: Dialect
) -> str:
    if found:
        return f"its {recorded[fields.index(found[0])][0]} has no text"
    if any(tag in equivalents.KINDS for tag, _ in fields):
        return dialect.speak("it has only 7XX headings, as a cluster from VIAF has, and no 1XX")
    return dialect.speak("it has no 1XX heading")


def _references(
    recorded: list[Field],
    fields: list[Field],
    own: Heading,
    own_tag: str,
    forms: dict[Field, Heading],
    context: Context,
) -> list[Reference]:
    kinds = _WITH_EQUIVALENTS if context.settings.equivalents else _REFERRING
    if own_tag not in _HEADING_KINDS:  # a thesaurus in local tags
        kinds = kinds | dict.fromkeys(("4" + own_tag[1:], "5" + own_tag[1:]), "topic")
    references: list[Reference] = []
    partners: dict[str, str] | None = None
    for index, (tag, data) in enumerate(fields):
        if forms and (tag, data) in forms:  # readers of that script need leading to the heading
            tag = "4" + own_tag[1:]
        elif tag not in kinds:
            continue
        elif tag == "880":
            partners = _partners(fields) if partners is None else partners
            tag, data = _linked_field(data, partners)
        if tag[:1] == "7":
            tag, data = _as_variant(tag, data, context) if tag in kinds else ("", "")
        source = recorded[index][0]
        if kind := kinds.get(tag):
            references += simple_references.references(own, source, index, tag, kind, data, context)
        elif tag in complex_references.FIELDS:
            references.append(complex_references.reference(own, source, index, tag, data, context))
    return references


def _as_variant(tag: str, data: str, context: Context) -> Field:
    found = equivalents.read(tag, data, context.punctuated)
    if not found or not found.is_same:
        return "", ""
    return "4" + tag[1:], field_data("", [part for part in subfields(data) if part[0] not in "wi4"])


def _partners(fields: list[Field]) -> dict[str, str]:
    """The tracings that have an 880, by the `$6` that it will have."""
    return {
        tag + link[3:]: data
        for tag, data in fields
        if tag[:1] in ("4", "5") and (link := _link(data))
    }


def _link(data: str) -> str:
    return subfield(data, "6").partition("/")[0].strip()


def _linked_field(data: str, partners: dict[str, str]) -> Field:
    """An 880 as the field it stands for, with that field's `$w` and `$i` unless it has its own."""
    link = _link(data)
    for code in "wi":
        if not subfield(data, code) and (value := subfield(partners.get(link, ""), code)):
            data += f"{DELIMITER}{code}{value}"
    return link[:3], data
