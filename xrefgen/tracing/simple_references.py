"""Make simple cross references from the 4XX and 5XX tracings."""

import re
from functools import lru_cache
from typing import NamedTuple

from msgspec import structs

from xrefgen.reading.record import DELIMITER, Subfield, subfield
from xrefgen.tracing import codes, relationship_labels
from xrefgen.tracing.dialects.marc21 import OUTWARD_PHRASE, SUPPLIED_LABEL
from xrefgen.tracing.facts import FACT_BY_GND_CODE, GND_AFFILIATION_CODE, GROUP_BY_FACT
from xrefgen.tracing.headings import heading_from_field
from xrefgen.tracing.identifiers import URI
from xrefgen.tracing.models import NO_DETAILS, SEE, SEE_ALSO, Heading, Reference, ReferenceDetails
from xrefgen.tracing.record_context import RecordContext
from xrefgen.tracing.text_cleaning import marked_subfields, without_marks

# Finds any subfield besides $w that says how a tracing is related to the heading.
_LABEL_SUBFIELD = re.compile(f"{DELIMITER}[i48{SUPPLIED_LABEL}{OUTWARD_PHRASE}]")
_NOT_CODED = codes.NOT_APPLICABLE | {codes.LABEL_CODE}  # in $w/0
# The end of a $4: ISO 25964's tags, GND's codes, and the properties of SKOS, MADS/RDF and GND.
_KINDS_OF_HIERARCHY = "(?:term)?(?:transitive|general|generic|partitive|instantial|authority)?"
_HIERARCHY_CODE = re.compile(
    rf"(?P<broader>bt[gpi]?|ob(?:al|ge|in|pa)|(?:has)?broader{_KINDS_OF_HIERARCHY})"
    rf"|nt[gpi]?|(?:has)?narrower{_KINDS_OF_HIERARCHY}",
    re.IGNORECASE,
)
# The end of such a $4, where it says what kind of hierarchy it is.
_HIERARCHY_KIND = re.compile(
    "(?:(?P<generic>tg|obge|generic)|(?P<partitive>tp|obpa|partitive)|(?P<instance>ti|obin|instantial))$",
    re.IGNORECASE,
)


class _Relationship(NamedTuple):
    """What a tracing's coding says of one reference, whichever headings it runs between."""

    outward: bool  # it runs from the 1XX to the tracing
    relation: str | None
    details: ReferenceDetails
    hidden: str | None = None


class _Labels(NamedTuple):
    texts: list[str]
    are_supplied: bool  # they come from our tables, since the record has none in words
    codes: list[str]  # the relationship codes and URIs in the tracing


def control_codes(data: str) -> str:
    """Return a tracing's `$w` as recorded: blanks at its start hold their places."""
    return subfield(data, "w").rstrip()


def read_tracing(
    own_heading: Heading,
    tag: str,
    data: str,
    context: RecordContext,
    *,
    kind: str,
    recorded_tag: str,
    position: int,
) -> list[Reference]:
    """Return the references that a tracing makes: one, or one each way for each of its labels.

    `tag` is what the field counts as, which for an 880 or a dialect is not its `recorded_tag`.
    `kind` is that of the traced heading, and `position` is the field's place in the record.
    """
    traced = heading_from_field(kind, data, context.is_punctuated, context.organisation)
    reference_type = SEE_ALSO if tag[0] == "5" else SEE
    control = control_codes(data)
    if _LABEL_SUBFIELD.search(data):
        relationships = _read_coding(reference_type, control, marked_subfields(data), context)
    else:
        relationships = _read_unlabelled_coding(reference_type, control, context)
    return [
        Reference(
            source=own_heading if relationship.outward else traced,
            targets=(traced if relationship.outward else own_heading,),
            type=reference_type,
            relation=relationship.relation,
            details=relationship.details,
            outward=relationship.outward,
            tag=recorded_tag,
            field=position,
            hidden=relationship.hidden if traced.text else "empty",
        )
        for relationship in relationships
    ]


@lru_cache(maxsize=1024)
def _read_unlabelled_coding(
    reference_type: str, control: str, context: RecordContext
) -> list[_Relationship]:
    """Return the relationships of a tracing that is coded in `$w` alone, as most are."""
    return _read_coding(reference_type, control, [], context)


def _read_coding(
    reference_type: str, control: str, subfields: list[Subfield], context: RecordContext
) -> list[_Relationship]:
    control = control.lower().ljust(4, "n")
    relationships = _relationships(reference_type, control, subfields, context)
    if outward_phrases := _label_values(subfields, OUTWARD_PHRASE):
        relationships = _with_outward_phrase(outward_phrases[0], relationships)
    return [
        relationship._replace(hidden=_reason_to_hide(control, relationship, context))
        for relationship in relationships
    ]


def _relationships(
    reference_type: str, control: str, subfields: list[Subfield], context: RecordContext
) -> list[_Relationship]:
    """Return the relationship that `$w/0` codes, or else those that `$i` and `$4` name."""
    special_relationship = control[0]
    if reference_type == SEE_ALSO and special_relationship in _NOT_CODED:
        special_relationship = _hierarchy_code(subfields) or special_relationship
    restriction = control[1]
    earlier_form = control[2]
    details = NO_DETAILS
    if reference_type == SEE and earlier_form in codes.FORMER_CODES:
        details = ReferenceDetails(is_former_heading=True)

    if special_relationship in codes.RELATION_BY_CODE:
        relation = codes.RELATION_BY_CODE[special_relationship]
        if (
            context.organisation == URI
            and (position := dict(subfields).get("8", "")[2:]).isdecimal()
        ):
            details = structs.replace(details, order=int(position))
        if relation in ("broader", "narrower") and (kind := _hierarchy_kind(subfields)):
            details = structs.replace(details, hierarchy_kind=kind)
        return [_Relationship(outward=False, relation=relation, details=details)]
    if special_relationship == codes.PARENT_BODY_CODE and reference_type == SEE_ALSO:
        return [_Relationship(outward=True, relation="parent_body", details=details)]
    if context.settings.is_local_code(special_relationship):
        details = structs.replace(details, label=special_relationship)
        return [_Relationship(outward=False, relation="local", details=details)]

    # With no reference structure, $i is the date on which the heading became invalid.
    phrases = [] if restriction == codes.NO_STRUCTURE_CODE else _label_values(subfields, "i")
    if special_relationship == codes.INSTRUCTION_CODE and phrases:
        details = structs.replace(details, label=" ".join(phrases))
        return [_Relationship(outward=False, relation="instruction", details=details)]

    labels = _read_labels(phrases, subfields)
    if reference_type == SEE:
        return [_variant_relationship(earlier_form, labels, details)]
    if any(code.startswith(context.dialect.fact_codes) for code in labels.codes):
        return [_fact_relationship(labels)]
    if GND_AFFILIATION_CODE in labels.codes and "affiliation" in context.settings.hide_facts:
        return [_fact_relationship(labels)]
    if labels.texts:
        return _labelled_relationships(labels, context)
    return [_Relationship(outward=False, relation=None, details=NO_DETAILS)]


def _hierarchy_code(subfields: list[Subfield]) -> str:
    """Return the `$w/0` that a `$4` for a broader or narrower term amounts to, or ""."""
    for code in _label_values(subfields, "4"):
        if match := _HIERARCHY_CODE.fullmatch(re.split("[/#:]", code)[-1]):
            return "g" if match["broader"] else "h"
    return ""


def _hierarchy_kind(subfields: list[Subfield]) -> str:
    matches = filter(None, map(_HIERARCHY_KIND.search, _label_values(subfields, "4")))
    return next((match.lastgroup or "" for match in matches), "")


def _read_labels(phrases: list[str], subfields: list[Subfield]) -> _Labels:
    """Return the labels among the `phrases` from `$i`, or else our own for the tracing's codes."""
    label_codes = _label_values(subfields, "4")
    label_codes += [phrase for phrase in phrases if relationship_labels.is_code(phrase)]
    recorded = [phrase for phrase in phrases if phrase not in label_codes]
    if recorded:
        return _Labels(texts=recorded, are_supplied=False, codes=label_codes)
    supplied = [
        label for code in label_codes if (label := relationship_labels.label_for_code(code))
    ]
    supplied += _label_values(subfields, SUPPLIED_LABEL)
    return _Labels(texts=supplied, are_supplied=True, codes=label_codes)


def _variant_relationship(
    earlier_form: str, labels: _Labels, details: ReferenceDetails
) -> _Relationship:
    """Return the see reference from a 4XX, which its labels only annotate."""
    relation = "later_form" if earlier_form == codes.PRE_AACR2_CODE else None
    if labels.texts:
        annotation = ", ".join(dict.fromkeys(labels.texts))
        details = structs.replace(
            details, annotation=annotation, is_supplied_label=labels.are_supplied
        )
    return _Relationship(outward=False, relation=relation, details=details)


def _fact_relationship(labels: _Labels) -> _Relationship:
    label = ", ".join(labels.texts)
    fact = FACT_BY_GND_CODE.get(labels.codes[0], "")
    details = ReferenceDetails(
        label=label, is_supplied_label=labels.are_supplied, one_way=True, fact=fact
    )
    return _Relationship(outward=True, relation="labelled" if label else None, details=details)


def _labelled_relationships(labels: _Labels, context: RecordContext) -> list[_Relationship]:
    """Return a reference each way for each label.

    A label describes the 5XX, so it leads there from the 1XX, and its reciprocal leads back.
    """
    is_english = context.is_english or labels.are_supplied
    relationships = []
    for text in labels.texts:
        label, reciprocal = relationship_labels.label_and_reciprocal(
            text, context.settings.labels, is_english
        )
        relationships += [
            _Relationship(
                outward=True,
                relation="labelled",
                details=ReferenceDetails(label=label, is_supplied_label=labels.are_supplied),
            ),
            _Relationship(
                outward=False,
                relation="labelled" if reciprocal else None,
                details=ReferenceDetails(label=reciprocal, is_supplied_label=True),
            ),
        ]
    return list(dict.fromkeys(relationships))


def _with_outward_phrase(phrase: str, coded: list[_Relationship]) -> list[_Relationship]:
    """Label the reference from the 1XX with the record's own phrase, and keep the coded ones back.

    A phrase that is only dates says when the coded relation held, so it annotates the coded label.
    """
    coded_outward = [relationship for relationship in coded if relationship.outward]
    is_only_dates = not any(map(str.isalpha, phrase))
    if coded_outward and is_only_dates:
        details = structs.replace(coded_outward[0].details, annotation=phrase)
    else:
        details = ReferenceDetails(label=phrase)
    reciprocals = [
        relationship._replace(
            details=structs.replace(relationship.details, is_fallback_reciprocal=True)
        )
        for relationship in coded
        if not relationship.outward
    ]
    return [_Relationship(outward=True, relation="labelled", details=details), *reciprocals]


def _label_values(subfields: list[Subfield], wanted_code: str) -> list[str]:
    """Return the text of the subfields with this code, each without its final colon."""
    values = [
        relationship_labels.without_colon(without_marks(value))
        for code, value in subfields
        if code == wanted_code
    ]
    return [value for value in values if value]


def _reason_to_hide(
    control: str, relationship: _Relationship, context: RecordContext
) -> str | None:
    restriction = control[1]
    reference_display = control[3]
    if context.is_deleted:
        return "deleted"
    if reference_display in codes.HIDDEN_BY_CODE:
        return codes.HIDDEN_BY_CODE[reference_display]
    if restriction == codes.NO_STRUCTURE_CODE:
        return "no_structure"
    if context.is_outside_structure(restriction=restriction):
        return "other_structure"
    if relationship.relation in context.settings.hide:
        return "unwanted"
    if GROUP_BY_FACT.get(relationship.details.fact) in context.settings.hide_facts:
        return "hidden_fact"
    return None
