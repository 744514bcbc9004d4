"""A record's heading, standing and references."""

from xrefgen.marc.record import DELIMITER, Field, Record, new, subfield
from xrefgen.settings import Settings
from xrefgen.tracing import codes, complex, dialects, simple
from xrefgen.tracing.context import Context
from xrefgen.tracing.headings import recorded_heading
from xrefgen.tracing.model import AUXILIARY, DELETED, NO_HEADING, Authority, Heading, Reference
from xrefgen.tracing.screening import NoHeading, screen
from xrefgen.tracing.text import clean

_HEADING_KINDS = {"1" + ending: kind for ending, kind in codes.KINDS.items()}
# The fields that make references: tracings with their kinds, then the rest.
_REFERRING = {block + ending: kind for block in "45" for ending, kind in codes.KINDS.items()}
_REFERRING |= dict.fromkeys([*complex.FIELDS, "880"], "")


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
    if leader[6] != "z" or "008" not in first:
        screen(leader, first)
    dialect = dialects.choose(record, first, settings.profile)
    coded = (leader, first.get("003", ""), first.get("008", ""), first.get("040", ""))
    contexts = {} if contexts is None else contexts
    alike = (dialect, Context.depends_on(*coded))
    context = contexts.get(alike) or contexts.setdefault(alike, Context(*coded, dialect, settings))

    id = clean(first.get("001", ""))
    fields = dialect.restate(recorded)
    auxiliary = dialect.is_auxiliary(record)
    found = [] if auxiliary else heading_fields(fields)
    tag, data = found[0] if found else ("150", "")
    kind = _HEADING_KINDS.get(tag, "topic")
    own = recorded_heading(kind, data, context.punctuated)
    if not own.text:
        # An update file may delete a record by its number alone.
        if not auxiliary and not (context.deleted and id):
            raise NoHeading(f"its {tag} has no text" if found else "it has no 1XX heading")
        own = NO_HEADING
    return new(
        Authority,
        (
            own,
            [] if auxiliary else _references(recorded, fields, own, tag, data[:1] == "3", context),
            id,
            context.organisation,
            clean(first.get("005", "")),
            AUXILIARY if auxiliary else DELETED if context.deleted else context.standing(first),
            context.vocabularies[kind],
            context.language,
            dialect.name,
            len(found),
        ),
    )


def _references(
    recorded: list[Field],
    fields: list[Field],
    own: Heading,
    own_tag: str,
    is_family: bool,
    context: Context,
) -> list[Reference]:
    kinds = _REFERRING
    if own_tag not in _HEADING_KINDS:  # a thesaurus in local tags
        kinds = kinds | dict.fromkeys(("4" + own_tag[1:], "5" + own_tag[1:]), "topic")
    references: list[Reference] = []
    partners: dict[str, str] | None = None
    for index, (tag, data) in enumerate(fields):
        if tag not in kinds:
            continue
        if tag == "880":
            partners = _partners(fields) if partners is None else partners
            tag, data = _linked_field(data, partners)
            if tag == own_tag:  # readers of that script need leading to the heading
                tag = "4" + tag[1:]
        source = recorded[index][0]
        if kind := kinds.get(tag):
            references += simple.references(own, is_family, source, index, tag, kind, data, context)
        elif tag in complex.FIELDS:
            references.append(complex.reference(own, source, index, tag, data, context))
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
