"""The tree of broader and narrower terms, walked without recursion."""

from collections.abc import Iterator
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.report import Report
from xrefgen.store.connection import create, has_rows, sort_in_temporary_folder
from xrefgen.store.encoding import LISTING, to_json
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.models import SEE_ALSO, plain

# A branch met again is printed again if it is this short. A longer one is only pointed to, so
# that the output cannot grow exponentially where many paths meet.
REPEATED_LINES = 25

REPEAT, CYCLE = "repeat", "cycle"


class Node(NamedTuple):
    key: Key
    level: int  # 0 for a top term
    first: bool  # the first place where the term stands
    has_narrower: bool
    cut: str  # why its narrower terms are not under it here: REPEAT, CYCLE or ""


def _make_tree(store: Store) -> None:
    sort_in_temporary_folder()
    create(store.db, "tree")
    for section in () if has_rows(store.db, "tree") else store.sections():
        steps = [
            (entry.key, *ref.targets) if ref.relation == "narrower" else (*ref.targets, entry.key)
            for entry in store.entries(section)
            for ref in entry.references
            if ref.type == SEE_ALSO and ref.relation in ("narrower", "broader")
        ]
        store.db.executemany("INSERT OR IGNORE INTO tree VALUES (?, ?)", steps)


def top_terms(store: Store) -> Iterator[Key]:
    _make_tree(store)
    if store.roots is not None:
        return iter(store.roots)
    query = f"""SELECT key FROM (
        SELECT key FROM entry WHERE parts & {LISTING} UNION SELECT parent FROM tree
    ) WHERE key NOT IN (SELECT child FROM tree) ORDER BY key"""
    return (key for (key,) in store.db.execute(query))


def descendants(store: Store, roots: list[Key]) -> set[Key]:
    """With the roots themselves."""
    _make_tree(store)
    query = """WITH RECURSIVE under (key) AS (
        SELECT value FROM json_each(?) UNION SELECT child FROM under JOIN tree ON parent = key
    ) SELECT key FROM under"""
    return {key for (key,) in store.db.execute(query, (to_json(roots),))}


def walk(store: Store, report: Report) -> Iterator[Node]:
    lines: dict[Key, int] = {}  # for each term with a parent or child: how long its branch was
    for key in top_terms(store):
        yield from _branch(store, key, lines, report)
    # A cycle with nothing above it has no top term, so it is entered at one of its members.
    for (key,) in store.db.execute("SELECT DISTINCT parent FROM tree ORDER BY 1"):
        if key not in lines and store.roots is None:
            yield from _branch(store, _in_cycle_above(store, key), lines, report)


def _branch(store: Store, top: Key, lines: dict[Key, int], report: Report) -> Iterator[Node]:
    path: dict[Key, int] = {}  # the open terms, with the line on which each stands
    stack = [iter([top])]
    line = 0
    while stack:
        key = next(stack[-1], None)
        if key is None:
            stack.pop()
            if path:
                closed, start = path.popitem()
                lines.setdefault(closed, line - start)
            continue
        line += 1
        if key in path:
            if (parent := next(reversed(path))) not in lines:
                _report_cycle(parent, key, report)
            yield Node(key, len(path), False, False, CYCLE)
        elif lines.get(key, 0) > REPEATED_LINES or (lines.get(key) and _overrun(path, lines, line)):
            yield Node(key, len(path), False, False, REPEAT)
        else:
            query = "SELECT child FROM tree WHERE parent = ? ORDER BY child"
            children = [child for (child,) in store.db.execute(query, (key,))]
            yield Node(key, len(path), key not in lines, bool(children), "")
            if children or path:
                path[key] = line
                stack.append(iter(children))


def _overrun(path: dict[Key, int], lines: dict[Key, int], line: int) -> bool:
    """Whether a repeated branch has outgrown its first printing, as one within a cycle can."""
    for key in reversed(path):
        if key not in lines:
            return False
        if line - path[key] > REPEATED_LINES:
            return True
    return False


def _report_cycle(parent: Key, child: Key, report: Report) -> None:
    below, above = (plain(keys.text_of(key)) for key in (parent, child))
    report.warn(
        f'"{above}" is both broader and narrower than "{below}", so the hierarchy is cut there.'
        " xrefgen check names the records."
    )


def _in_cycle_above(store: Store, key: Key) -> Key:
    seen = set()
    while key not in seen:
        seen.add(key)
        (key,) = store.db.execute("SELECT min(parent) FROM tree WHERE child = ?", (key,)).fetchone()
    return key
