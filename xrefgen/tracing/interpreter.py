"""A record's heading, standing and references."""

import re
from functools import lru_cache

from xrefgen.marc.record import DELIMITER, Field, Record, subfield
from xrefgen.settings import Settings
from xrefgen.tracing import codes, complex, dialects, simple
from xrefgen.tracing.context import Context
from xrefgen.tracing.headings import heading
from xrefgen.tracing.identifiers import squeezed
from xrefgen.tracing.model import (
    AUXILIARY,
    DELETED,
    ESTABLISHED,
    NO_HEADING,
    NODE,
    UNESTABLISHED,
    Authority,
    Reference,
)
from xrefgen.tracing.screening import NoHeading, screen
from xrefgen.tracing.text import clean, marked_subfields

_HEADING_TAGS = frozenset("1" + ending for ending in codes.KINDS)
_TRACING_KINDS = {block + ending: kind for block in "45" for ending, kind in codes.KINDS.items()}
_ISIL = re.compile(r"(?!US)[A-Za-z]{2}-")


def heading_fields(fields: list[Field]) -> list[Field]:
    """The 1XX fields. A local tag counts only where the record has no standard one."""
    return [field for field in fields if field[0] in _HEADING_TAGS] or [
        field for field in fields if field[0][:1] == "1" and field[0].isdigit()
    ]


def interpret(record: Record, settings: Settings) -> Authority:
    """Raises `OtherRecord` or `DamagedRecord` for a record that has no heading to interpret."""
    leader = record.leader
    first = dict(reversed(record.fields))
    screen(leader, first)
    dialect = dialects.choose(record, first, settings.profile)
    fields = dialect.restate(record.fields)
    id, fixed, source = clean(first.get("001", "")), first.get("008", ""), first.get("040", "")
    language, thesaurus, punctuated = _cataloguing_source(source)
    organisation = squeezed(first.get("003", "")) or dialect.organisation
    stamp = first.get("005", "").strip()
    deleted = leader[5] in codes.DELETED_STATUSES

    auxiliary = dialect.is_auxiliary(record)
    found = [] if auxiliary else heading_fields(fields)
    tag, data = found[0] if found else ("150", "")
    kind = codes.KINDS.get(tag[1:], "topic")
    punctuated = punctuated and dialect.punctuated and leader[18] not in "cn"
    own = heading(kind, marked_subfields(data), data[1:2], punctuated)
    if not own.text:
        # An update file may delete a record by its number alone.
        if not auxiliary and not (deleted and id):
            raise NoHeading(f"its {tag} has no text" if found else "it has no 1XX heading")
        own = NO_HEADING

    is_family = kind == "person" and data[:1] == "3"
    context = Context(
        own, is_family, fixed, deleted, punctuated, organisation, dialect.fact_codes, settings
    )
    references = [] if auxiliary else _references(record.fields, fields, tag, context)
    status = AUXILIARY if auxiliary else DELETED if deleted else _standing(fixed, first)
    vocabulary = dialect.vocabulary or thesaurus or _vocabulary(kind, fixed)
    return Authority(
        own, references, id, organisation, stamp, status, vocabulary, language, dialect.name, len(found)
    )


def _references(
    recorded: list[Field], fields: list[Field], own_tag: str, context: Context
) -> list[Reference]:
    kinds = _TRACING_KINDS
    if own_tag not in _HEADING_TAGS:  # a thesaurus in local tags
        kinds = kinds | dict.fromkeys(("4" + own_tag[1:], "5" + own_tag[1:]), "topic")
    references: list[Reference] = []
    partners: dict[str, str] | None = None
    for index, (tag, data) in enumerate(fields):
        if tag == "880":
            partners = _partners(fields) if partners is None else partners
            tag, data = _linked_field(data, partners)
            if tag == own_tag:  # readers of that script need leading to the heading
                tag = "4" + tag[1:]
        if tag in kinds:
            references += simple.references(recorded[index][0], tag, kinds[tag], data, index, context)
        elif tag in complex.FIELDS:
            references.append(complex.reference(recorded[index][0], tag, data, index, context))
    return references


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


@lru_cache(maxsize=1024)
def _cataloguing_source(data: str) -> tuple[str, str, bool]:
    """From 040: language, thesaurus, and whether punctuation can be relied on."""
    agency, language, thesaurus = (squeezed(subfield(data, code)) for code in "abf")
    # Many national agencies omit punctuation without saying so in Leader/18.
    return language, thesaurus, not _ISIL.match(agency.upper())


def _standing(fixed: str, first: dict[str, str]) -> str:
    kind = fixed[9:10]
    if kind in codes.REFERENCE_RECORDS:
        return UNESTABLISHED
    if kind == codes.NODE_LABEL_RECORD:
        return NODE
    if kind not in ("a", "d", "f") and not codes.REFERENCE_RECORD_TAGS.isdisjoint(first):
        return UNESTABLISHED
    return ESTABLISHED


def _vocabulary(kind: str, fixed: str) -> str:
    use = fixed[14:15]
    if use == "a" and (kind in codes.NAME_KINDS or kind == "place"):
        return codes.NAMES
    if use != "b" and kind in codes.NAME_KINDS:
        return codes.NAMES
    return codes.THESAURI.get(fixed[11:12], "")
