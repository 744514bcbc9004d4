"""One heading in several scripts or languages: parallel 1XX fields, and linked 880s."""

from xrefgen.marc.record import Field, subfield
from xrefgen.tracing.headings import recorded_heading
from xrefgen.tracing.models import Heading
from xrefgen.tracing.record_context import Context
from xrefgen.tracing.unicode_scripts import is_written_in, script_of


def forms_of(
    found: list[Field], fields: list[Field], kind: str, context: Context
) -> dict[Field, Heading]:
    """`found` are the 1XX fields. The first of them is the first form."""
    tag = found[0][0]
    forms = {each: recorded_heading(kind, each[1], context.punctuated) for each in found}
    told = {(script_of(form.text), *_labels(data)) for (_, data), form in forms.items()}
    are_parallel = context.dialect.repeats_heading or len(told) == len(found)
    if not are_parallel or any(other != tag for other, _ in found):
        forms = {found[0]: forms[found[0]]}
    for field in fields:
        if field[0] == "880" and subfield(field[1], "6").strip()[:3] == tag:
            forms[field] = recorded_heading(kind, field[1], context.punctuated)
    return {field: form for field, form in forms.items() if form.text}


def _labels(data: str) -> list[str]:
    """Of its script or language. A number is a link, as Koha writes one."""
    return [value for code in "97" if not (value := subfield(data, code).strip()).isdigit()]


def preferred(forms: dict[Field, Heading], script: str | None) -> Field:
    wanted = (field for field, form in forms.items() if script and is_written_in(form.text, script))
    return next(wanted, next(iter(forms)))
