"""Read the headings that a page shows and its entry does not link to."""

import re
from collections.abc import Iterable, Iterator

from xrefgen.filing import keys
from xrefgen.filing.collation import filing_for
from xrefgen.filing.keys import Key
from xrefgen.marc.record import Subfield
from xrefgen.store import encoding
from xrefgen.store.connection import select_column
from xrefgen.store.models import IndexedReference
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.models import SEE_ALSO, SUBDIVISION, Heading

# Where a subordinate unit may begin: after a full stop that ends no initial, nor "St." or "Dr.".
_BEFORE_SUBORDINATE_UNIT = re.compile(r"(?:(?<=\w{3}\.)|(?<=\)\.)) ")


def is_narrower_term(reference: IndexedReference) -> bool:
    """Say whether a reference is a simple one to a narrower term."""
    return (
        reference.relation == "narrower"
        and reference.type == SEE_ALSO
        and not reference.details.parts
    )


def narrower_terms_in(references: Iterable[IndexedReference]) -> list[Key]:
    """List in filing order the narrower terms that these references lead to."""
    return sorted({ref.targets[0] for ref in references if is_narrower_term(ref)})


def read_narrower_terms(store: Store, wanted: Iterable[Key]) -> dict[Key, list[Key]]:
    """Return the narrower terms of these headings. One that has none may be left out."""
    # Most terms have none, and `instr` saves decoding their references.
    query = """
        SELECT key, reference_items FROM entry
        WHERE key IN (SELECT value FROM json_each(:keys)) AND instr(reference_items, 'narrower')
    """
    item_kinds = encoding.item_kinds_for(store.location.scope)
    rows = store.db.execute(query, {"keys": encoding.to_json(sorted(set(wanted)))})
    return {
        key: narrower_terms_in(encoding.decode_references(items, item_kinds)) for key, items in rows
    }


def established_with_text(store: Store, text: str, kind: str) -> list[Key]:
    """List the established headings of a kind that read as this text, but for case or a full stop.

    It goes by filing form, since the index of a static site has no look-up table.
    """
    query = "SELECT key FROM entry WHERE key > ? AND key < ? AND record_items NOT NULL"
    filing = filing_for(store.location.filing)
    matches = []
    for parts in _possible_subfields(text, kind):
        form = filing.form(Heading(kind=kind, text=text, parts=parts))
        for value in select_column(store.db, query, keys.filing_form_bounds(form)):
            key = encoding.checked_key(value)
            is_same_text = comparable_text(keys.text_of(key)) == comparable_text(text)
            if is_same_text and keys.is_established(key) and keys.kind_of(key) == kind:
                matches.append(key)
    return list(dict.fromkeys(matches))


def comparable_text(text: str) -> str:
    """Return what two texts have in common if they differ only by case or a full stop."""
    return text.casefold().rstrip(".")


def _possible_subfields(text: str, kind: str) -> Iterator[tuple[Subfield, ...]]:
    """Yield the likely codings of a heading that is known only as text, since they file apart."""
    main, *subdivisions = text.split(SUBDIVISION)
    main_codings = [[("a", main)]]
    if kind == "body":
        name, *units = _BEFORE_SUBORDINATE_UNIT.split(main)
        if units:
            main_codings.append([("a", name), *(("b", unit) for unit in units)])
    topical = [("x", subdivision) for subdivision in subdivisions]
    for main_parts in main_codings:
        yield (*main_parts, *topical)
        for position, subdivision in enumerate(subdivisions):
            for code in "yz":  # one of them may be a period or a place
                before, after = topical[:position], topical[position + 1 :]
                yield (*main_parts, *before, (code, subdivision), *after)
