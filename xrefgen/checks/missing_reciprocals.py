"""Earlier, later and related headings that only one of the two records knows of."""

from collections.abc import Iterator

from xrefgen.checks.messages import WARNING, quoted
from xrefgen.settings import Settings
from xrefgen.store.read.check_queries import CheckQueries, Fault

CODES = ("missing-reciprocal",)

_CODE_BACK = {"later": ' with $w "b"', "earlier": ' with $w "a"', "": ""}


def in_store(store: CheckQueries, settings: Settings) -> Iterator[Fault]:
    for found in store.missing_reciprocals():
        message = (
            f"{found.tag} {quoted(found.key)} is not answered in that heading's record."
            f" Add a 5XX there for {quoted(found.own)}{_CODE_BACK[found.relation]}."
        )
        yield Fault("missing-reciprocal", WARNING, found.tag, message, found.n)
