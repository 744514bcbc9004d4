"""The severities, and what the checks share in making and wording their faults."""

from xrefgen.filing import keys
from xrefgen.store.build.row_types import Fault
from xrefgen.store.read.check_queries import Tracing
from xrefgen.tracing.models import plain_text

ERROR = "error"
WARNING = "warning"


def fault_in(tracing: Tracing, code: str, severity: str, message: str) -> Fault:
    return Fault(
        code=code,
        severity=severity,
        tag=tracing.tag,
        message=message,
        record_seq=tracing.record_seq,
    )


def quoted(key: keys.Key) -> str:
    return f'"{plain_text(keys.text_of(key))}"'


def record_name(id: str | None) -> str:
    return f"record {id}" if id else "another record"


def counted(number: int, noun: str) -> str:
    """Return a number with its noun, as in "1 title" and "2,500 titles"."""
    return f"{number:,} {noun}s" if number > 1 else f"{number} {noun}"
