"""Simple cross references, from the 4XX and 5XX tracings."""

import re
from functools import lru_cache

from xrefgen.marc.record import Subfield, new
from xrefgen.tracing import codes, relationship_labels
from xrefgen.tracing.dialects.marc21 import OWN_PHRASE, SUPPLIED_LABEL
from xrefgen.tracing.headings import recorded_heading
from xrefgen.tracing.models import NO_DETAILS, SEE, SEE_ALSO, Heading, Reference, ReferenceDetails
from xrefgen.tracing.record_context import Context
from xrefgen.tracing.text_cleaning import marked_subfields, unmarked

_Way = tuple[
    bool, str | None, ReferenceDetails
]  # whether it runs from the 1XX; its relation; its details
_Sense = tuple[bool, str | None, ReferenceDetails, str | None]  # and why it is hidden
_FROM_A_DIALECT = re.compile(f"\x1f[{SUPPLIED_LABEL}{OWN_PHRASE}]")
_PLAIN: _Way = (False, None, NO_DETAILS)


def control_codes(data: str) -> str:
    """`$w` as recorded: blanks at its start hold their places."""
    return data.partition("\x1fw")[2].partition("\x1f")[0].rstrip()


def references(
    own: Heading,
    tag: str,
    field: int,
    as_tag: str,
    kind: str,
    data: str,
    context: Context,
) -> list[Reference]:
    """`as_tag` is what the field counts as, which for an 880 or a dialect is not its tag."""
    traced = recorded_heading(kind, data, context.punctuated, context.organisation)
    type = SEE_ALSO if as_tag[0] == "5" else SEE
    control = control_codes(data) if "\x1fw" in data else ""
    if "\x1fi" in data or "\x1f4" in data or (not data.isascii() and _FROM_A_DIALECT.search(data)):
        senses = _senses(type, control, marked_subfields(data), context)
    else:
        senses = _coded_senses(type, control, context)
    made = []
    for outward, relation, details, hidden in senses:
        source, target = (own, traced) if outward else (traced, own)
        hidden = hidden if traced.text else "empty"
        made.append(
            new(
                Reference, (source, (target,), type, relation, details, outward, tag, field, hidden)
            )
        )
    return made


@lru_cache(maxsize=1024)
def _coded_senses(type: str, control: str, context: Context) -> list[_Sense]:
    return _senses(type, control, [], context)


def _senses(type: str, control: str, subfields: list[Subfield], context: Context) -> list[_Sense]:
    control = control.lower().ljust(4, "n")
    hidden, unwanted = _hidden(control, context), context.settings.hide
    return [
        (outward, relation, details, hidden or ("unwanted" if relation in unwanted else None))
        for outward, relation, details in _ways(type, control, subfields, context)
    ]


def _ways(type: str, control: str, subfields: list[Subfield], context: Context) -> list[_Way]:
    for phrase in _values(subfields, OWN_PHRASE)[:1]:
        rest = [part for part in subfields if part[0] != OWN_PHRASE]
        return _with_own_phrase(phrase, _ways(type, control, rest, context))
    code = control[0]
    details = (
        ReferenceDetails(former=True)
        if type == SEE and control[2] in codes.FORMER_CODES
        else NO_DETAILS
    )
    if code in codes.RELATION_BY_CODE:
        return [(False, codes.RELATION_BY_CODE[code], details)]
    if code == codes.PARENT_BODY_CODE and type == SEE_ALSO:
        return [(True, "parent_body", details)]
    if context.settings.is_local_code(code):
        return [(False, "local", details._replace(label=code))]
    # With no reference structure, $i is the date on which the heading became invalid.
    phrases = [] if control[1] == codes.NO_STRUCTURE_CODE else _values(subfields, "i")
    if code == codes.INSTRUCTION_CODE and phrases:
        return [(False, "instruction", details._replace(label=" ".join(phrases)))]
    coded = _values(subfields, "4")
    coded += [phrase for phrase in phrases if relationship_labels.is_code(phrase)]
    phrases = [phrase for phrase in phrases if phrase not in coded]
    named = phrases or [
        *filter(None, map(relationship_labels.for_code, coded)),
        *_values(subfields, SUPPLIED_LABEL),
    ]
    if type == SEE:
        relation = "later_form" if control[2] == codes.PRE_AACR2_CODE else None
        if named:
            details = details._replace(
                annotation=", ".join(dict.fromkeys(named)), supplied=not phrases
            )
        return [(False, relation, details)]
    if any(value.startswith(context.dialect.fact_codes) for value in coded):
        label = ", ".join(named)
        return [
            (
                True,
                "labelled" if label else None,
                ReferenceDetails(label, not phrases, one_way=True),
            )
        ]
    return _labelled(named, not phrases, context) or [_PLAIN]


def _with_own_phrase(phrase: str, coded: list[_Way]) -> list[_Way]:
    """A phrase that is only dates says when the coded relation held."""
    named = next((details for outward, _, details in coded if outward), None)
    is_dates = not any(map(str.isalpha, phrase))
    details = named._replace(annotation=phrase) if named and is_dates else ReferenceDetails(phrase)
    backs = [
        (False, relation, back._replace(yields=True))
        for outward, relation, back in coded
        if not outward
    ]
    return [(True, "labelled", details), *backs]


def _labelled(named: list[str], supplied: bool, context: Context) -> list[_Way]:
    """A label describes the 5XX, so it leads there from the 1XX, and its reciprocal leads back."""
    ways: list[_Way] = []
    for name in named:
        label, back = relationship_labels.look_up(
            name, context.settings.labels, context.is_english or supplied
        )
        ways.append((True, "labelled", ReferenceDetails(label, supplied)))
        ways.append((False, "labelled" if back else None, ReferenceDetails(back, supplied=True)))
    return list(dict.fromkeys(ways))


def _values(subfields: list[Subfield], wanted: str) -> list[str]:
    found = (
        relationship_labels.without_colon(unmarked(value))
        for code, value in subfields
        if code == wanted
    )
    return [value for value in found if value]


def _hidden(control: str, context: Context) -> str | None:
    if context.deleted:
        return "deleted"
    if control[3] in codes.HIDDEN_BY_CODE:
        return codes.HIDDEN_BY_CODE[control[3]]
    if control[1] == codes.NO_STRUCTURE_CODE:
        return "no_structure"
    return "other_structure" if context.excludes(restriction=control[1]) else None
