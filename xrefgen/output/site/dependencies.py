"""Say what a page shows of entries other than its own, so that an update knows when to render it.

A subject is something that a page can ask the index, such as the broader terms of one heading. An
entry *provides* its part of the answers, and a page *reads* some. A page is rendered again if an
entry has changed what it provides on a subject that the page read. So a new variant of a top term
does not touch the thousands of pages below it, and a new name does.

Whatever makes a page show more of other entries must be added here. The property test in
`tests/output/test_site_update.py` finds what is missing.
"""

from zlib import crc32

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.filing.order import main_heading_forms
from xrefgen.output.site.state import checksum
from xrefgen.store.models import Entry
from xrefgen.store.read.nearby_headings import comparable_text, narrower_terms_in
from xrefgen.store.read.skos_relations import SkosRelations
from xrefgen.tracing.models import SEE, SEE_ALSO
from xrefgen.views.heading_page import MAX_LISTED, HeadingContext

Subject = int  # a hash. If two subjects have the same, a page is only rendered needlessly.

# The kinds of subject.
_ADDRESS = "a"  # of the page of the heading with a key
_RECORDS = "r"  # of the heading with a key, by which a search result describes it
_BROADER = "b"  # terms of the heading with a key
_NARROWER = "n"
_FILED_AS = "f"  # the headings that have a filing form, with their addresses
_FILED_UNDER = "u"  # those that add subdivisions or a title to it
_READING = "t"  # those that have a text, which a fact may name

PAGINATION: Subject = 0  # which browse page each entry is on


def _subject(kind: str, name: str) -> Subject:
    return crc32((kind + name).encode())


def provided_by(
    entry: Entry, digest: bytes, own_page: str | None
) -> tuple[tuple[Subject, int], ...]:
    """List the subjects that an entry has a part in, each with a checksum of that part."""
    key = entry.key
    provided = []
    if own_page:
        heading = crc32((key + own_page).encode())
        form = keys.filing_form(key)
        provided += [
            (_subject(_ADDRESS, key), heading),
            (_subject(_RECORDS, key), crc32(digest)),
            (_subject(_FILED_AS, form), heading),
            (_subject(_READING, comparable_text(keys.text_of(key))), heading),
        ]
        provided += [(_subject(_FILED_UNDER, main), heading) for main in main_heading_forms(form)]
    if see_alsos := [reference for reference in entry.references if reference.type == SEE_ALSO]:
        if broader := {ref.targets[0] for ref in see_alsos if ref.relation == "broader"}:
            provided.append((_subject(_BROADER, key), checksum([key, sorted(broader)])))
        if narrower := narrower_terms_in(see_alsos):
            provided.append((_subject(_NARROWER, key), checksum([key, narrower])))
    return tuple(provided)


def read_by_list(listed: list[Key]) -> set[Subject]:
    """Return the subjects that a page reads which only lists headings."""
    # A heading without a page of its own links to its entry.
    return {_subject(_ADDRESS, key) if keys.has_record(key) else PAGINATION for key in listed}


def read_by_references(entry: Entry) -> tuple[Subject, ...]:
    """List the subjects that are read to show an entry's references, wherever they are shown."""
    targets = {key for reference in entry.references for key in reference.targets}
    return tuple(sorted([_subject(_ADDRESS, key) for key in targets if keys.has_record(key)]))


def read_besides(entry: Entry, context: HeadingContext | None) -> tuple[Subject, ...]:
    """List the other subjects that an entry's pages, fragments and search rows read."""
    subjects = set() if context is None else _read_by_heading_page(entry, context)
    for reference in entry.references:
        if reference.type == SEE:
            subjects.update([_subject(_RECORDS, key) for key in reference.targets])
    return tuple(sorted(subjects))


def _read_by_heading_page(entry: Entry, context: HeadingContext) -> set[Subject]:
    form = keys.filing_form(entry.key)
    subjects = {_subject(_FILED_AS, form), _subject(_FILED_UNDER, form)}
    for main in main_heading_forms(form):
        subjects.add(_subject(_FILED_AS, main))
    for trail in context.trails:
        for key in trail:
            subjects.add(_subject(_ADDRESS, key))
            subjects.add(_subject(_BROADER, key))
    for branch in context.branches:
        subjects.add(_subject(_NARROWER, branch.key))
        subjects.update([_subject(_ADDRESS, key) for key in branch.narrower])
    for record in entry.records:
        for fact in record.details.facts:
            subjects.add(_subject(_READING, comparable_text(fact.text)))
    if _links_to_browse_page(context):
        subjects.add(PAGINATION)
    return subjects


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
