"""Interpret one record: find its heading, its status and its references.

`interpret` is the entry point of the tracing layer.
"""

from xrefgen.marc.record import OAI_TAG, Field, Record
from xrefgen.settings import Settings
from xrefgen.tracing import dialects, equivalents
from xrefgen.tracing.dialects.marc21 import SHORTEST_008, Dialect
from xrefgen.tracing.dialects.unimarc import Unimarc, unknown_heading_tag
from xrefgen.tracing.living_persons import with_private_tracings_hidden
from xrefgen.tracing.main_heading import find_heading_fields, read_main_heading
from xrefgen.tracing.models import AUXILIARY, Authority
from xrefgen.tracing.record_context import RecordContext, context_for
from xrefgen.tracing.record_types import NoHeading, require_authority_record
from xrefgen.tracing.reference_fields import read_references
from xrefgen.tracing.text_cleaning import clean_text


def interpret(
    record: Record, settings: Settings, contexts: dict[object, RecordContext] | None = None
) -> Authority:
    """Return the record's heading, status and references, with any local terms applied.

    Raises `OtherRecord` or `DamagedRecord` for a record that has no heading to interpret.
    To interpret many records with the same settings, pass each call the same `contexts`.
    """
    first_by_tag = dict(reversed(record.fields))
    if record.leader[6] != "z" or len(first_by_tag.get("008", "")) < SHORTEST_008:
        require_authority_record(record.leader, first_by_tag, settings.profile)
    dialect = dialects.choose_dialect(record, first_by_tag, settings.profile)
    fields = dialect.restate(record.fields)
    coded_data = dialect.coded_data(record.leader, first_by_tag)
    context = context_for(coded_data, dialect, settings, contexts)
    control_number = clean_text(first_by_tag.get("001", ""))

    is_auxiliary = dialect.is_auxiliary(record)
    heading_fields = [] if is_auxiliary else find_heading_fields(fields)
    main = read_main_heading(heading_fields, fields, context, has_880="880" in first_by_tag)
    if not main.heading.text and not is_auxiliary:
        # An update file may delete a record by its number alone.
        is_deletion = context.is_deleted and (control_number or OAI_TAG in first_by_tag)
        if not is_deletion:
            raise NoHeading(_no_heading_message(record, fields, heading_fields, dialect))

    authority = Authority(
        heading=main.heading,
        references=[] if is_auxiliary else read_references(record, fields, main, context),
        id=control_number,
        organisation=context.organisation,
        agency=context.agency,
        timestamp=clean_text(first_by_tag.get("005", "")),
        status=AUXILIARY if is_auxiliary else context.status(fields),
        vocabulary=context.vocabulary_by_kind[main.kind],
        language=context.language,
        dialect=dialect.name,
        heading_count=main.heading_count,
        fields=fields,
        parallel_headings=tuple(main.other_forms.values()),
        heading_field=main.field,
        applied_terms=(),
    )
    if main.kind == "person":
        authority = with_private_tracings_hidden(authority, settings)
    if context.term_replacer and main.heading.text:
        return context.term_replacer.apply(authority, _recorded_tag(record, fields, main.field))
    return authority


def _recorded_tag(record: Record, fields: list[Field], field: Field) -> str:
    """Return the tag that one of the restated `fields` has in the record itself."""
    tag, _ = record.fields[fields.index(field)]
    return tag


def _no_heading_message(
    record: Record, fields: list[Field], heading_fields: list[Field], dialect: Dialect
) -> str:
    if heading_fields:
        return f"its {_recorded_tag(record, fields, heading_fields[0])} has no text"
    if dialect.name == Unimarc.name and (unknown_tag := unknown_heading_tag(record)):
        return f"its {unknown_tag} is not a kind of heading that xrefgen knows"
    if any(tag in equivalents.KIND_BY_TAG for tag, _ in fields):
        return dialect.in_own_terms(
            "it has only 7XX headings, as a cluster from VIAF has, and no 1XX"
        )
    return dialect.in_own_terms("it has no 1XX heading")
