"""The dialects of MARC that can be read. Each is a module with a `Dialect`, named in `DIALECTS`."""

from xrefgen.reading.record import Record
from xrefgen.tracing.dialects.aat import Aat
from xrefgen.tracing.dialects.gnd import Gnd
from xrefgen.tracing.dialects.marc21 import Dialect
from xrefgen.tracing.dialects.unimarc import Unimarc

# Tried in this order. Plain MARC 21 takes whatever is left.
DIALECTS = {dialect.name: dialect for dialect in (Unimarc(), Aat(), Gnd(), Dialect())}


def choose_dialect(record: Record, first_by_tag: dict[str, str], profile: str | None) -> Dialect:
    """Return the dialect that `profile` names, or else the first that recognises the record."""
    if profile:
        return DIALECTS[profile]
    for dialect in DIALECTS.values():
        if dialect.recognises(record, first_by_tag):
            return dialect
    return DIALECTS[Dialect.name]
