"""Walk the tree of broader and narrower terms, without recursion."""

from collections.abc import Iterator
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.report import Report
from xrefgen.store.connection import has_rows, select_column, select_value
from xrefgen.store.encoding import LISTING, checked_key, to_json
from xrefgen.store.read.index_reader import Store
from xrefgen.store.schema import create_tables
from xrefgen.tracing.models import SEE_ALSO, plain_text

# A branch that is met again is printed again if it is this short. A longer one is only pointed to,
# so that the output cannot grow exponentially where many paths meet.
LONGEST_REPEATED_BRANCH = 25

# Why a term's narrower terms are not listed under it.
REPEAT = "repeat"
CYCLE = "cycle"


class Node(NamedTuple):
    """One line of the hierarchy."""

    key: Key
    level: int  # 0 for a top term
    is_first: bool = False  # the first place where the term stands
    has_narrower: bool = False  # listed directly under it
    cut_reason: str = ""  # REPEAT or CYCLE


def _fill_hierarchy(store: Store) -> None:
    create_tables(store.db, "hierarchy")
    if has_rows(store.db, "hierarchy"):
        return
    statement = "INSERT OR IGNORE INTO hierarchy (broader, narrower) VALUES (?, ?)"
    for section in store.sections():
        links = []
        for entry in store.entries(section):
            for reference in entry.references:
                if reference.type == SEE_ALSO and reference.relation == "narrower":
                    links.append((entry.key, reference.targets[0]))
                elif reference.type == SEE_ALSO and reference.relation == "broader":
                    links.append((reference.targets[0], entry.key))
        store.db.executemany(statement, links)


def top_terms(store: Store) -> Iterator[Key]:
    """Iterate in filing order over the terms that have no broader term."""
    _fill_hierarchy(store)
    if store.roots is not None:
        return iter(store.roots)
    query = f"""
        SELECT key FROM (
            SELECT key FROM entry WHERE item_kinds & {LISTING} UNION SELECT broader FROM hierarchy
        )
        WHERE key NOT IN (SELECT narrower FROM hierarchy)
        ORDER BY key
    """
    return map(checked_key, select_column(store.db, query))


def descendants(store: Store, roots: list[Key]) -> set[Key]:
    """Return these terms and all the terms under them."""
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


def walk(store: Store, report: Report) -> Iterator[Node]:
    """Iterate over the lines of the hierarchy, each top term followed by its branch."""
    branch_lengths: dict[Key, int] = {}  # in lines, for each term with a broader or narrower one
    for key in top_terms(store):
        yield from _walk_branch(store, key, branch_lengths, report)
    if store.roots is not None:
        return
    # A cycle with nothing above it has no top term, so it is entered at one of its members.
    for key in select_column(store.db, "SELECT DISTINCT broader FROM hierarchy ORDER BY broader"):
        if key not in branch_lengths:
            yield from _walk_branch(
                store, _member_of_cycle_above(store, key), branch_lengths, report
            )


def _walk_branch(
    store: Store, top: Key, branch_lengths: dict[Key, int], report: Report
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
            yield Node(key=key, level=len(path), cut_reason=CYCLE)
        elif length > LONGEST_REPEATED_BRANCH or (
            length and _has_outgrown(path, branch_lengths, line)
        ):
            yield Node(key=key, level=len(path), cut_reason=REPEAT)
        else:
            query = "SELECT narrower FROM hierarchy WHERE broader = ? ORDER BY narrower"
            narrower = list(select_column(store.db, query, (key,)))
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
        if line - path[key] > LONGEST_REPEATED_BRANCH:
            return True
    return False


def _report_cycle(parent: Key, child: Key, report: Report) -> None:
    report.warn(
        f'"{plain_text(keys.text_of(child))}" is both broader and narrower than'
        f' "{plain_text(keys.text_of(parent))}", so the hierarchy is cut there.'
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
