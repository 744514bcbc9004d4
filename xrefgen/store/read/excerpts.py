"""Make an index of part of another: a stretch of the alphabet, a branch, or some scripts."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from itertools import takewhile

from xrefgen.errors import Error
from xrefgen.filing import keys
from xrefgen.filing.icu_collation import filing_for
from xrefgen.filing.keys import LAST_KEY, NO_KEY, Key
from xrefgen.report import Report
from xrefgen.search.terms import search_key
from xrefgen.settings import TREE_LAYOUTS, Settings
from xrefgen.store import cache_encoding
from xrefgen.store.build.entry_table import fill_browse_pages
from xrefgen.store.connection import Database, file_of, work_database
from xrefgen.store.index_types import COMPLETE, VARIANT, IndexedReference, Scope, Section
from xrefgen.store.read import entry_lookup, hierarchy
from xrefgen.store.read.index_reader import EVERYTHING, Store
from xrefgen.store.schema import create_tables
from xrefgen.tracing.models import SEE, SUBDIVISION
from xrefgen.tracing.unicode_scripts import is_in_scripts


def scope_for(scope: Scope, settings: Settings) -> Scope:
    """Return the scope of the index from which an excerpt with this scope is taken."""
    return COMPLETE if settings.under else scope


@contextmanager
def excerpt(
    whole: Store, scope: Scope, settings: Settings, report: Report, limit: int | None = None
) -> Iterator[Store]:
    """Open as much of an index as --from, --to, --under and --scripts ask for.

    With a `limit`, stop after about that many entries.
    """
    if not (settings.from_ or settings.to or settings.under or settings.scripts or limit):
        with closing(whole.with_scope(scope)) as store:
            yield store
        return
    section = _section_asked_for(whole, settings)
    roots = _headings_named(whole, settings.under) if settings.under else None
    if set(settings.layout) <= set(TREE_LAYOUTS):  # each top term in the stretch has all its branch
        tops = roots or hierarchy.top_terms(whole)
        roots = [key for key in tops if section.start <= key < section.end]
        if limit:
            roots = _first_roots(whole, roots, limit)
        section = EVERYTHING
    elif limit and not roots:
        end = whole.key_after(section.start, limit) or LAST_KEY
        section = Section(start=section.start, end=min(section.end, end))
    branch = None if roots is None else hierarchy.descendants(whole, roots)
    if branch and settings.titles:
        branch |= _subdivided(whole, branch)
    with work_database() as db:
        create_tables(db, "index")
        _copy_entries(whole, db, section, branch, settings.scripts, report)
        location = whole.location._replace(
            path=file_of(db, "main"), scope=scope, identity=None, whole=whole.location
        )
        with closing(Store(db, location)) as store:
            store.roots = roots
            store.whole = whole
            if limit:  # it may be for the first pages of a site
                fill_browse_pages(db, store.letter)
                db.commit()
            if not store.key_after(NO_KEY):
                report.warn("No entry is in the part of the index that was asked for.")
            yield store


def _subdivided(store: Store, headings: set[Key]) -> set[Key]:
    """Return the headings that are these with subdivisions, under which many titles stand."""
    texts = set(map(keys.text_of, headings))
    found = set()
    for _, key in store.keys_from(NO_KEY):
        elements = keys.text_of(key).split(SUBDIVISION)
        if any(SUBDIVISION.join(elements[:end]) in texts for end in range(1, len(elements))):
            found.add(key)
    return found


def _first_roots(store: Store, roots: list[Key], limit: int) -> list[Key]:
    """List the first top terms, until their branches have `limit` terms."""
    term_count = 0
    for position, root in enumerate(roots):
        if term_count >= limit:
            return roots[:position]
        term_count += len(hierarchy.descendants(store, [root]))
    return roots


def _section_asked_for(store: Store, settings: Settings) -> Section:
    start = entry_lookup.key_prefix(store, settings.from_) if settings.from_ else NO_KEY
    end = Key(entry_lookup.key_prefix(store, settings.to) + LAST_KEY) if settings.to else LAST_KEY
    if start >= end:
        raise Error(f'--from "{settings.from_}" files after --to "{settings.to}".')
    return Section(start=start, end=end)


def _headings_named(store: Store, heading: str) -> list[Key]:
    """List the established headings with this text, or else those that it is a variant of."""
    text = heading.replace("—", "--")
    leading_element = text.partition("--")[0].partition("(")[0].partition(",")[0]
    prefix = filing_for(store.location.filing).prefixes(leading_element)[0]
    following = (key for _, key in store.keys_from(Key(prefix)))
    candidates = takewhile(lambda key: key.startswith(prefix), following)
    named = [key for key in candidates if search_key(keys.text_of(key)) == search_key(text)]
    if not named:
        raise Error(
            f'--under: there is no heading "{heading}". Give all of it, as xrefgen search shows it.'
        )
    return (
        list(filter(keys.has_record, named))
        or sorted({key for variant in named for key in store.replacements_for(variant)})
        or named
    )


def _copy_entries(
    whole: Store,
    db: Database,
    section: Section,
    branch: set[Key] | None,
    scripts: tuple[str, ...],
    report: Report,
) -> None:
    query = """
        SELECT key, title_count, record_items, reference_items, title_items FROM entry
        WHERE key >= ? AND key < ? ORDER BY key
    """
    statement = """
        INSERT INTO entry (key, item_kinds, title_count, record_items, reference_items, title_items)
        VALUES (?, ?, ?, ?, ?, ?)
    """
    for key, title_count, records, references, titles in whole.db.execute(query, section):
        cache_encoding.checked_key(key)
        if branch is not None and key not in branch and not _leads_into(branch, key, references):
            continue
        if scripts:
            is_kept = partial(_is_in_scripts, key, scripts, report)
            references = cache_encoding.keep_references(references, is_kept)
        item_kinds = cache_encoding.item_kinds_in(records, references)
        if titles:
            item_kinds |= cache_encoding.STATED
        db.execute(statement, (key, item_kinds, title_count, records, references, titles))
    db.commit()


def _leads_into(branch: set[Key], key: Key, reference_items: str | None) -> bool:
    """Say whether an entry is a variant of a heading in the branch."""
    if keys.has_record(key):
        return False
    references = cache_encoding.decode_references(reference_items, cache_encoding.STATED)
    return any(ref.type == SEE and not branch.isdisjoint(ref.targets) for ref in references)


def _is_in_scripts(
    key: Key, scripts: tuple[str, ...], report: Report, reference: IndexedReference
) -> bool:
    """Say whether to keep a reference: not if it is from, or lists, a variant in another script."""
    if reference.type == VARIANT:
        return is_in_scripts(keys.text_of(reference.targets[0]), scripts)
    if reference.type == SEE and not (
        keys.has_record(key) or is_in_scripts(keys.text_of(key), scripts)
    ):
        report.counts["other scripts"] += 1
        return False
    return True
