"""The severities, and the pieces of wording that the checks' messages share."""

from xrefgen.filing import keys
from xrefgen.tracing.models import plain_text

ERROR = "error"
WARNING = "warning"


def quoted(key: keys.Key) -> str:
    """Return a heading's text in quotation marks."""
    return f'"{plain_text(keys.text_of(key))}"'


def record_name(id: str | None) -> str:
    """Name another record by its control number, if it has one."""
    return f"record {id}" if id else "another record"


def counted(number: int, noun: str) -> str:
    """Return a number with its noun, as in "1 title" and "2,500 titles"."""
    return f"{number:,} {noun}s" if number > 1 else f"{number} {noun}"
