"""The check for earlier, later and related headings that only one of the two records traces."""

from collections.abc import Iterator

from xrefgen.checks.messages import WARNING, fault_in, quoted
from xrefgen.settings import Settings
from xrefgen.store.index_types import Fault
from xrefgen.store.read.check_queries import CheckQueries

CODES = ("missing-reciprocal",)

# How the missing tracing should be coded, by the relation of the one that is there.
_RECIPROCAL_CODING = {"later": ' with $w "b"', "earlier": ' with $w "a"', "": ""}


def in_store(store: CheckQueries, settings: Settings) -> Iterator[Fault]:
    for tracing in store.missing_reciprocals():
        message = (
            f"{tracing.tag} {quoted(tracing.key)} has no reciprocal in that heading's record."
            f" Add a 5XX there for {quoted(tracing.own_key)}{_RECIPROCAL_CODING[tracing.relation]}."
        )
        yield fault_in(tracing, "missing-reciprocal", WARNING, message)
