"""The words that the checks share."""

from xrefgen.filing import keys
from xrefgen.tracing.models import plain

ERROR, WARNING = "error", "warning"


def quoted(key: keys.Key) -> str:
    return f'"{plain(keys.text_of(key))}"'


def record_name(id: str | None) -> str:
    return f"record {id}" if id else "another record"
