"""Walk the tree of broader and narrower terms, without recursion, and give it as SKOS has it."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.filing_order import notation_form
from xrefgen.filing.keys import Key
from xrefgen.report import Report
from xrefgen.store.cache_encoding import LISTING, checked_key, to_json
from xrefgen.store.connection import has_rows, select_column, select_value
from xrefgen.store.index_types import Entry, IndexedReference
from xrefgen.store.read.index_reader import Store
from xrefgen.store.schema import create_tables
from xrefgen.tracing.identifiers import URI
from xrefgen.tracing.models import SEE_ALSO

# A branch that is met again is printed again if it is this short. A longer one is only pointed to,
# so that the output cannot grow exponentially where many paths meet.
_LONGEST_REPEATED_BRANCH = 25

# Why a term's narrower terms are not listed under it.
_REPEAT = "repeat"
_CYCLE = "cycle"

# A term that stands under a node label does not also stand beside it.
_LEAVE_UNDER_NODE_LABELS = """
    WITH RECURSIVE below (broader, narrower) AS (
        SELECT up.broader, down.narrower
        FROM hierarchy up CROSS JOIN hierarchy down ON down.broader = up.narrower
        WHERE is_node_label(up.narrower)
        UNION
        SELECT below.broader, down.narrower
        FROM below CROSS JOIN hierarchy down ON down.broader = below.narrower
        WHERE is_node_label(below.narrower)
    )
    DELETE FROM hierarchy WHERE (broader, narrower) IN below AND NOT is_node_label(narrower)
"""
_GIVE_NOTATIONS_TO_NODE_LABELS = """
    INSERT OR IGNORE INTO notation (key, form)
    SELECT broader, min(form) FROM hierarchy JOIN notation ON key = narrower
    WHERE is_node_label(broader) GROUP BY broader
"""
# The systematic order. Without `:systematic`, no term finds its notation.
_NARROWER_TERMS = """
    SELECT narrower FROM hierarchy LEFT JOIN notation ON :systematic AND key = narrower
    WHERE broader = :key ORDER BY form IS NULL, form, position, narrower
"""


class Node(NamedTuple):
    """One line of the hierarchy."""

    key: Key
    level: int  # 0 for a top term
    is_first: bool = False  # the first place where the term stands
    has_narrower: bool = False  # listed directly under it
    cut_reason: str = ""  # "repeat" or "cycle"


class RelatedTerms(NamedTuple):
    """The terms that a heading is related to. The fields are named as SKOS's properties are."""

    broader: set[Key]
    narrower: set[Key]
    related: set[Key]


def top_terms(store: Store, systematic: bool = False) -> Iterator[Key]:
    _fill_hierarchy(store)
    tops = "SELECT value AS key FROM json_each(:roots)"
    if store.roots is None:
        tops = f"""
            SELECT key FROM entry WHERE item_kinds & {LISTING} UNION SELECT broader FROM hierarchy
            EXCEPT SELECT narrower FROM hierarchy
        """
    query = f"""
        SELECT top.key FROM ({tops}) top
        LEFT JOIN notation ON :systematic AND notation.key = top.key
        ORDER BY form IS NULL, form, top.key
    """
    parameters = {"roots": to_json(store.roots), "systematic": systematic}
    return map(checked_key, select_column(store.db, query, parameters))


def descendants(store: Store, roots: list[Key]) -> set[Key]:
    _fill_hierarchy(store)
    query = """
        WITH RECURSIVE branch (key) AS (
            SELECT value FROM json_each(?)
            UNION
            SELECT narrower FROM branch JOIN hierarchy ON broader = key
        )
        SELECT key FROM branch
    """
    return set(select_column(store.db, query, (to_json(roots),)))


def walk(store: Store, systematic: bool, report: Report) -> Iterator[Node]:
    """Yield the lines of the tree: in filing order, or if `systematic` in that of the notations."""
    branch_lengths: dict[Key, int] = {}  # in lines, for each term with a broader or narrower one
    for key in top_terms(store, systematic):
        yield from _walk_branch(store, key, systematic, branch_lengths, report)
    if store.roots is not None:
        return
    # A cycle with nothing above it has no top term, so it is entered at one of its members.
    for key in select_column(store.db, "SELECT DISTINCT broader FROM hierarchy ORDER BY broader"):
        if key not in branch_lengths:
            member = _member_of_cycle_above(store, key)
            yield from _walk_branch(store, member, systematic, branch_lengths, report)


class TopTerms:
    """Finds the top terms above a term, and remembers them for the terms below it."""

    def __init__(self, store: Store) -> None:
        self._broader_terms = store.broader_terms
        self._known: dict[Key, set[Key]] = {}

    def above(self, key: Key) -> list[Key]:
        return sorted({top for broader in self._broader_terms(key) for top in self._of(broader)})

    def _of(self, start: Key) -> set[Key]:
        tops: set[Key] = set()
        seen = {start}
        unvisited = [start]
        while unvisited:
            key = unvisited.pop()
            if key in self._known:
                tops |= self._known[key]
            elif broader := self._broader_terms(key):
                unvisited += set(broader) - seen
                seen.update(broader)
            else:
                tops.add(key)
        self._known[start] = tops
        return tops


class SkosRelations:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.stated = lru_cache(maxsize=5000)(self._read_stated)
        # Every path up ends at the same few terms, whose related terms may be thousands.
        self._broader = lru_cache(maxsize=20_000)(self._read_broader)

    def of(self, entry: Entry) -> RelatedTerms:
        """Return an entry's relations.

        Where records disagree the hierarchy prevails: no term is related to one above or below it.
        """
        terms = _stated_in(entry.references)
        for other in list(terms.related):
            theirs = self.stated(other)
            if entry.key in theirs.narrower:
                terms.broader.add(other)
            if entry.key in theirs.broader:
                terms.narrower.add(other)
            if (
                other in terms.broader
                or other in terms.narrower
                or self._is_above(other, entry.key)
                or self._is_above(entry.key, other)
            ):
                terms.related.remove(other)
        return terms

    def _read_stated(self, key: Key) -> RelatedTerms:
        entry = self._store.entry(key)
        return _stated_in(entry.references if entry else ())

    def _read_broader(self, key: Key) -> set[Key]:
        terms = _stated_in(self._store.references_except_narrower(key))
        return terms.broader | {
            other for other in terms.related if key in self.stated(other).narrower
        }

    def _is_above(self, key: Key, start: Key) -> bool:
        seen = {start}
        unvisited = [start]
        while unvisited and key not in seen:
            above = self._broader(unvisited.pop()) - seen
            seen |= above
            unvisited += above
        return key in seen


def _fill_hierarchy(store: Store) -> None:
    if has_rows(store.db, "sqlite_temp_master WHERE name = 'hierarchy'"):
        return
    create_tables(store.db, "hierarchy")
    statement = "INSERT OR IGNORE INTO hierarchy (broader, narrower, position) VALUES (?, ?, ?)"
    for section in store.sections():
        links = []
        notations = []
        for entry in store.entries(section):
            if entry.records and (notation := entry.records[0].notation):
                is_decimal = entry.records[0].organisation != URI
                notations.append((entry.key, notation_form(notation, is_decimal)))
            for reference in entry.references:
                if reference.type == SEE_ALSO and reference.relation == "narrower":
                    links.append((entry.key, reference.targets[0], reference.details.order))
                elif reference.type == SEE_ALSO and reference.relation == "broader":
                    links.append((reference.targets[0], entry.key, 0))
        store.db.executemany(statement, links)
        store.db.executemany("INSERT OR IGNORE INTO notation (key, form) VALUES (?, ?)", notations)
    store.db.create_function("is_node_label", 1, keys.is_node_label, deterministic=True)
    store.db.execute(_LEAVE_UNDER_NODE_LABELS)
    while store.db.execute(_GIVE_NOTATIONS_TO_NODE_LABELS).rowcount:
        pass  # once for each level of labels under labels


def _walk_branch(
    store: Store, top: Key, systematic: bool, branch_lengths: dict[Key, int], report: Report
) -> Iterator[Node]:
    path: dict[Key, int] = {}  # the terms above this line, each with the line that it stands on
    unvisited = [iter([top])]
    line = 0
    while unvisited:
        key = next(unvisited[-1], None)
        if key is None:
            unvisited.pop()
            if path:
                finished, first_line = path.popitem()
                branch_lengths.setdefault(finished, line - first_line)
            continue
        line += 1
        length = branch_lengths.get(key, 0)
        if key in path:
            parent = next(reversed(path))
            if parent not in branch_lengths:
                _report_cycle(parent, key, report)
            yield Node(key=key, level=len(path), cut_reason=_CYCLE)
        elif length > _LONGEST_REPEATED_BRANCH or (
            length and _has_outgrown(path, branch_lengths, line)
        ):
            yield Node(key=key, level=len(path), cut_reason=_REPEAT)
        else:
            parameters = {"key": key, "systematic": systematic}
            narrower = list(select_column(store.db, _NARROWER_TERMS, parameters))
            is_first = key not in branch_lengths
            yield Node(key=key, level=len(path), is_first=is_first, has_narrower=bool(narrower))
            if narrower or path:
                path[key] = line
                unvisited.append(iter(narrower))


def _has_outgrown(path: dict[Key, int], branch_lengths: dict[Key, int], line: int) -> bool:
    """Say whether a repeated branch has outgrown its first printing, as one within a cycle can."""
    for key in reversed(path):
        if key not in branch_lengths:
            return False
        if line - path[key] > _LONGEST_REPEATED_BRANCH:
            return True
    return False


def _report_cycle(parent: Key, child: Key, report: Report) -> None:
    report.warn(
        f'"{keys.plain_text_of(child)}" is both broader and narrower than'
        f' "{keys.plain_text_of(parent)}", so the hierarchy is cut there.'
        " xrefgen check names the records.",
        about="cycles",
    )


def _member_of_cycle_above(store: Store, key: Key) -> Key:
    seen = set()
    while key not in seen:
        seen.add(key)
        key = select_value(
            store.db, "SELECT min(broader) FROM hierarchy WHERE narrower = ?", (key,)
        )
    return key


def _stated_in(references: Iterable[IndexedReference]) -> RelatedTerms:
    terms = RelatedTerms(broader=set(), narrower=set(), related=set())
    for reference in references:
        if reference.type != SEE_ALSO or reference.details.parts or reference.details.one_way:
            continue
        target = reference.targets[0]
        if not keys.has_record(target):
            continue
        if reference.relation == "broader":
            terms.broader.add(target)
        elif reference.relation == "narrower":
            terms.narrower.add(target)
        else:
            terms.related.add(target)
    return terms
