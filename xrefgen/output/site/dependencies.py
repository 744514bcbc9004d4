"""Say what a page shows of entries other than its own, so that an update knows when to render it.

A page makes look-ups in the index, such as for the broader terms of one heading. Each entry
provides a part of some look-ups' results. A page is rendered again if an entry has changed its part
of a result that the page read. So a new variant of a top term does not touch the thousands of pages
below it, and a new name does.

Whatever makes a page show more of other entries must be added here. The property test in
`tests/output/test_site_update.py` finds what is missing.
"""

from zlib import crc32

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.filing.order import main_heading_forms
from xrefgen.output.site.state import checksum
from xrefgen.store.models import Entry
from xrefgen.store.read.browsing import comparable_text, narrower_terms_in
from xrefgen.store.read.hierarchy import SkosRelations
from xrefgen.tracing.models import SEE, SEE_ALSO
from xrefgen.views.heading_page import MAX_LISTED, HeadingContext

Lookup = int  # a hash. A collision only makes a page be rendered again.

# The kinds of look-up.
_ADDRESS = "a"  # of the page of the heading with a key
_RECORDS = "r"  # of the heading with a key, by which a search result describes it
_BROADER = "b"  # terms of the heading with a key
_NARROWER = "n"
_FILED_AS = "f"  # the headings that have a filing form, with their addresses
_FILED_UNDER = "u"  # those that add subdivisions or a title to it
_READING = "t"  # those that have a text, which a fact may name

PAGINATION: Lookup = 0  # which browse page each entry is on


def _lookup(kind: str, name: str) -> Lookup:
    return crc32((kind + name).encode())


def provided_by(
    entry: Entry, digest: bytes, own_page: str | None
) -> tuple[tuple[Lookup, int], ...]:
    """List the look-ups that an entry has a part in, each with a checksum of that part."""
    key = entry.key
    provided = []
    if own_page:
        heading = crc32((key + own_page).encode())
        form = keys.filing_form(key)
        provided += [
            (_lookup(_ADDRESS, key), heading),
            (_lookup(_RECORDS, key), crc32(digest)),
            (_lookup(_FILED_AS, form), heading),
            (_lookup(_READING, comparable_text(keys.text_of(key))), heading),
        ]
        provided += [(_lookup(_FILED_UNDER, main), heading) for main in main_heading_forms(form)]
    if see_alsos := [reference for reference in entry.references if reference.type == SEE_ALSO]:
        if broader := {ref.targets[0] for ref in see_alsos if ref.relation == "broader"}:
            provided.append((_lookup(_BROADER, key), checksum([key, sorted(broader)])))
        if narrower := narrower_terms_in(see_alsos):
            provided.append((_lookup(_NARROWER, key), checksum([key, narrower])))
    return tuple(provided)


def read_by_list(listed: list[Key]) -> set[Lookup]:
    """Return the look-ups of a page that only lists headings."""
    # A heading without a page of its own links to its entry.
    return {_lookup(_ADDRESS, key) if keys.has_record(key) else PAGINATION for key in listed}


def read_by_references(entry: Entry) -> tuple[Lookup, ...]:
    """List the look-ups that are made to show an entry's references, wherever they are shown."""
    targets = {key for reference in entry.references for key in reference.targets}
    return tuple(sorted([_lookup(_ADDRESS, key) for key in targets if keys.has_record(key)]))


def read_by_other_parts(entry: Entry, context: HeadingContext | None) -> tuple[Lookup, ...]:
    """List the other look-ups that an entry's pages, fragments and search rows make."""
    lookups = set() if context is None else _read_by_heading_page(entry, context)
    for reference in entry.references:
        if reference.type == SEE:
            lookups.update([_lookup(_RECORDS, key) for key in reference.targets])
    return tuple(sorted(lookups))


def _read_by_heading_page(entry: Entry, context: HeadingContext) -> set[Lookup]:
    form = keys.filing_form(entry.key)
    lookups = {_lookup(_FILED_AS, form), _lookup(_FILED_UNDER, form)}
    for main in main_heading_forms(form):
        lookups.add(_lookup(_FILED_AS, main))
    for trail in context.trails:
        for key in trail:
            lookups.add(_lookup(_ADDRESS, key))
            lookups.add(_lookup(_BROADER, key))
    for branch in context.branches:
        lookups.add(_lookup(_NARROWER, branch.key))
        lookups.update([_lookup(_ADDRESS, key) for key in branch.narrower])
    for record in entry.records:
        for fact in record.details.facts:
            lookups.add(_lookup(_READING, comparable_text(fact.text)))
    if _links_to_browse_page(context):
        lookups.add(PAGINATION)
    return lookups


def _links_to_browse_page(context: HeadingContext) -> bool:
    """Say whether a list on a heading's page ends with "More …" that leads to a browse page."""
    return (
        context.has_more_narrower
        or any(len(listed) > MAX_LISTED for listed in context.headings_by_caption.values())
        or any(branch.has_more and not keys.has_record(branch.key) for branch in context.branches)
    )


def relations_checksum(entry: Entry, skos_relations: SkosRelations) -> int | None:
    """Return a checksum of a heading's SKOS relations, or None if it has no related term.

    Whether a term counts as related depends on all that is above both of the two. That is too much
    to keep track of, so every run works it out again.
    """
    if not keys.has_record(entry.key):
        return None
    for reference in entry.references:
        if reference.type == SEE_ALSO and reference.relation not in ("broader", "narrower"):
            return checksum([sorted(terms) for terms in skos_relations.of(entry)])
    return None
