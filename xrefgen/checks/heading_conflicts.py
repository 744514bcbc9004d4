"""Headings that cannot be told apart within one vocabulary."""

from collections.abc import Iterator

from xrefgen.checks.messages import ERROR, quoted, record_name
from xrefgen.settings import Settings
from xrefgen.store.read.check_queries import CheckQueries, Fault

CODES = ("duplicate-heading", "variant-conflict")


def in_store(store: CheckQueries, settings: Settings) -> Iterator[Fault]:
    for found in store.duplicate_headings():
        message = (
            f"{quoted(found.key)} is also established by {record_name(found.other_id)}."
            " Merge the records, or qualify one heading."
        )
        yield Fault("duplicate-heading", ERROR, "", message, found.n)
    for found in store.established_variants():
        tag = found.tag
        message = (
            f"{tag} {quoted(found.key)} is the established heading of"
            f" {record_name(found.other_id)}. Qualify the variant,"
            f" or make it a 5{tag[1:] if tag[0] == '4' else 'XX'}."
        )
        yield Fault("variant-conflict", ERROR, tag, message, found.n)
