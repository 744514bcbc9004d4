"""Part of an index, as an index of its own: a stretch of the alphabet, a branch, some scripts."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import takewhile

from xrefgen.errors import Error
from xrefgen.filing import keys
from xrefgen.filing.collation import filing_for
from xrefgen.filing.keys import LAST_KEY, NO_KEY, Key
from xrefgen.report import Report
from xrefgen.search import ranking
from xrefgen.settings import Settings
from xrefgen.store import encoding
from xrefgen.store.connection import create, work_database
from xrefgen.store.models import COMPLETE, VARIANT, Scope
from xrefgen.store.read import entry_lookup, hierarchy
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.models import SEE
from xrefgen.tracing.unicode_scripts import is_among


def scope_for(scope: Scope, settings: Settings) -> Scope:
    """That of the index from which an excerpt with this scope is taken."""
    return COMPLETE if settings.under else scope


@contextmanager
def excerpt(whole: Store, scope: Scope, settings: Settings, report: Report) -> Iterator[Store]:
    if not (settings.from_ or settings.to or settings.under or settings.scripts):
        with closing(whole.within(scope)) as store:
            yield store
        return
    start = entry_lookup.filed_at(whole, settings.from_) if settings.from_ else NO_KEY
    end = Key(entry_lookup.filed_at(whole, settings.to) + LAST_KEY) if settings.to else LAST_KEY
    if start >= end:
        raise Error(f'--from "{settings.from_}" files after --to "{settings.to}".')
    roots = _named(whole, settings.under) if settings.under else None
    if settings.layout == "hierarchy":  # the stretch is one of top terms, each with all its branch
        roots = [key for key in roots or hierarchy.top_terms(whole) if start <= key < end]
        start, end = NO_KEY, LAST_KEY
    branch = None if roots is None else hierarchy.descendants(whole, roots)
    query = "SELECT key, titles, records, refs FROM entry WHERE key >= ? AND key < ? ORDER BY key"
    with work_database() as (path, db):
        create(db, "index")
        rows = (
            (key, encoding.parts_in(records, kept), titles, records, kept)
            for key, titles, records, refs in whole.db.execute(query, (start, end))
            if branch is None or key in branch or _leads_into(key, refs, branch)
            for kept in [_in_scripts(key, refs, settings.scripts, report)]
        )
        db.executemany("INSERT INTO entry VALUES (NULL, ?, ?, ?, ?, ?)", rows)
        db.commit()
        with closing(
            Store(db, whole.location._replace(path=path, scope=scope, identity=None))
        ) as store:
            store.roots = roots
            if not store.key_after(NO_KEY):
                report.warn("No entry is in the part of the index that was asked for.")
            yield store


def _named(store: Store, heading: str) -> list[Key]:
    """The established headings with this text, or else the headings that it is a variant of."""
    text = heading.replace("—", "--")
    lead = filing_for(store.location.filing).starts(
        text.partition("--")[0].partition("(")[0].partition(",")[0]
    )[0]
    alike = takewhile(
        lambda key: key.startswith(lead), (key for _, key in store.keys_from(Key(lead)))
    )
    found = [
        key for key in alike if ranking.search_key(keys.text_of(key)) == ranking.search_key(text)
    ]
    if not found:
        raise Error(
            f'--under: there is no heading "{heading}". Give all of it, as xrefgen search shows it.'
        )
    return (
        list(filter(keys.has_record, found))
        or sorted({key for each in found for key in store.replacements_for(each)})
        or found
    )


def _leads_into(key: Key, refs: str | None, branch: set[Key]) -> bool:
    found = () if keys.has_record(key) else encoding.references(refs, encoding.STATED)
    return any(each.type == SEE and not branch.isdisjoint(each.targets) for each in found)


def _in_scripts(key: Key, refs: str | None, scripts: tuple[str, ...], report: Report) -> str | None:
    """Less the variants in other scripts, under themselves and under their headings."""
    if not scripts or not refs:
        return refs
    is_other = not keys.has_record(key) and not is_among(keys.text_of(key), scripts)
    kept = []
    for item in refs.split(encoding.ITEM):
        _, type, _, _, target = item.split(encoding.FIELD)
        if type == SEE and is_other:
            report.counts["other scripts"] += 1
        elif type != VARIANT or is_among(keys.text_of(Key(target)), scripts):
            kept.append(item)
    return encoding.ITEM.join(kept) or None
