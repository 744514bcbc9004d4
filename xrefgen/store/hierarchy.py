"""The tree of broader and narrower terms, walked without recursion."""

from collections.abc import Iterator
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.store.database import has_table
from xrefgen.store.queries import Index, Reader
from xrefgen.tracing.model import plain

# A branch met again is printed again if it is this short. A longer one is only pointed to, so
# that the output cannot grow exponentially where many paths meet.
REPEATED_LINES = 25

LONGEST_TRAIL = 12

REPEAT, CYCLE = "repeat", "cycle"

_TREE = """
CREATE TABLE tree (parent, child, PRIMARY KEY (parent, child)) WITHOUT ROWID;
INSERT OR IGNORE INTO tree
SELECT key, target FROM filed WHERE type = 'see_also' AND relation = 'narrower';
INSERT OR IGNORE INTO tree
SELECT target, key FROM filed WHERE type = 'see_also' AND relation = 'broader';
CREATE INDEX tree_child ON tree (child, parent);
"""
_TOP_TERMS = """
SELECT key FROM (SELECT key FROM filed WHERE type = 'listing' UNION SELECT parent FROM tree)
WHERE key NOT IN (SELECT child FROM tree) ORDER BY key
"""


class Node(NamedTuple):
    key: str
    level: int  # 0 for a top term
    first: bool  # the first place where the term stands
    has_narrower: bool
    cut: str  # why its narrower terms are not under it here: REPEAT, CYCLE or ""


def make_tree(index: Index) -> None:
    if not has_table(index.db, "tree"):
        index.db.executescript(_TREE)


def top_terms(index: Index) -> Iterator[str]:
    make_tree(index)
    return (key for (key,) in index.db.execute(_TOP_TERMS))


def walk(index: Index) -> Iterator[Node]:
    lines: dict[str, int] = {}  # for each term with a parent or child: how long its branch was
    for key in top_terms(index):
        yield from _branch(index, key, lines)
    # A cycle with nothing above it has no top term, so it is entered at one of its members.
    for (key,) in index.db.execute("SELECT DISTINCT parent FROM tree ORDER BY 1"):
        if key not in lines:
            yield from _branch(index, _in_cycle_above(index, key), lines)


def _branch(index: Index, top: str, lines: dict[str, int]) -> Iterator[Node]:
    path: dict[str, int] = {}  # the open terms, with the line on which each stands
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
            _report_cycle(index, next(reversed(path)), key, lines)
            yield Node(key, len(path), False, False, CYCLE)
        elif lines.get(key, 0) > REPEATED_LINES or (lines.get(key) and _overrun(path, lines, line)):
            yield Node(key, len(path), False, False, REPEAT)
        else:
            query = "SELECT child FROM tree WHERE parent = ? ORDER BY child"
            children = [child for (child,) in index.db.execute(query, (key,))]
            yield Node(key, len(path), key not in lines, bool(children), "")
            if children or path:
                path[key] = line
                stack.append(iter(children))


def _overrun(path: dict[str, int], lines: dict[str, int], line: int) -> bool:
    """Whether a repeated branch has outgrown its first printing, as one within a cycle can."""
    for key in reversed(path):
        if key not in lines:
            return False
        if line - path[key] > REPEATED_LINES:
            return True
    return False


def _report_cycle(index: Index, parent: str, child: str, lines: dict[str, int]) -> None:
    if parent not in lines:
        below, above = (plain(keys.text_of(key)) for key in (parent, child))
        index.report.warn(
            f'"{above}" is both broader and narrower than "{below}", so the hierarchy is cut there.'
            " xrefgen check names the records."
        )


def trails(reader: Reader, key: str) -> list[list[str]]:
    """For each broader term, a way down to it from the top. Needs `make_tree`."""
    found = [[parent] for parent in reader.parents(key)]
    for trail in found:
        while len(trail) < LONGEST_TRAIL:
            above = [
                parent
                for parent in reader.parents(trail[0])
                if parent != key and parent not in trail
            ]
            if not above:
                break
            trail.insert(0, above[0])
    return found


def _in_cycle_above(index: Index, key: str) -> str:
    seen = set()
    while key not in seen:
        seen.add(key)
        key = index.parents(key)[0]
    return key
