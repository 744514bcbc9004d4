"""The dialects of MARC that can be read. Each is a module whose `DIALECT` is a `Dialect`."""

from importlib import import_module

from xrefgen.reading.record import Record
from xrefgen.tracing.dialects.marc21 import Dialect

# Tried in this order. Plain MARC 21 takes whatever is left.
_MODULES = ("unimarc", "aat", "gnd", "marc21")

_IN_ORDER: list[Dialect] = [import_module(f"{__name__}.{name}").DIALECT for name in _MODULES]
DIALECTS = {dialect.name: dialect for dialect in _IN_ORDER}


def choose_dialect(record: Record, first_by_tag: dict[str, str], profile: str | None) -> Dialect:
    if profile:
        return DIALECTS[profile]
    for dialect in _IN_ORDER:
        if dialect.recognises(record, first_by_tag):
            return dialect
    return DIALECTS[Dialect.name]
