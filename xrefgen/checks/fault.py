"""What a check finds."""

from typing import Any, NamedTuple

from xrefgen.filing import keys
from xrefgen.tracing.model import plain

ERROR, WARNING = "error", "warning"


class Fault(NamedTuple):
    code: str
    severity: str
    tag: str
    message: str  # what is wrong, then how to mend it


Located = tuple[Any, ...]  # a record's number, then a fault


def quoted(key: str) -> str:
    return f'"{plain(keys.text_of(key))}"'


def record_name(id: str) -> str:
    return f"record {id}" if id else "another record"
