"""The check for headings that cannot be told apart within one vocabulary."""

from collections.abc import Iterator

from xrefgen.checks.messages import ERROR, quoted, record_name
from xrefgen.settings import Settings
from xrefgen.store.build.row_types import Fault
from xrefgen.store.read.check_queries import CheckQueries

CODES = ("duplicate-heading", "variant-conflict")


def in_store(store: CheckQueries, settings: Settings) -> Iterator[Fault]:
    """Yield a fault for each heading or variant that another record establishes."""
    for heading in store.duplicate_headings():
        message = (
            f"{quoted(heading.key)} is also established by {record_name(heading.other_id)}."
            " Merge the records, or qualify one heading."
        )
        yield Fault(
            code="duplicate-heading",
            severity=ERROR,
            tag="",
            message=message,
            record_seq=heading.record_seq,
        )
    for variant in store.established_variants():
        see_also_tag = "5" + variant.tag[1:] if variant.tag.startswith("4") else "5XX"
        message = (
            f"{variant.tag} {quoted(variant.key)} is the established heading of"
            f" {record_name(variant.other_id)}. Qualify the variant, or make it a {see_also_tag}."
        )
        yield Fault(
            code="variant-conflict",
            severity=ERROR,
            tag=variant.tag,
            message=message,
            record_seq=variant.record_seq,
        )
