"""Terms that are, by some path, broader than themselves."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterator

from xrefgen.checks.fault import ERROR, Fault, Located, quoted
from xrefgen.settings import Settings

CODES = ("hierarchy-cycle",)

_NAMED = 6  # of a cycle's terms, in its message

# Terms by number keep a national file's hierarchy small. Only a term with both a broader and a
# narrower term can be in a cycle.
_STEPS = """
CREATE TABLE step AS SELECT parent, child, n, tag FROM parentage WHERE parent <> child;
CREATE TABLE term (key UNIQUE);
INSERT INTO term SELECT parent FROM step INTERSECT SELECT child FROM step ORDER BY 1;
"""
_GRAPH = """
SELECT c.rowid, p.rowid, min(s.rowid) FROM step s
JOIN term c ON c.key = s.child JOIN term p ON p.key = s.parent GROUP BY 1, 2 ORDER BY 1, 2
"""


def in_store(db: sqlite3.Connection, settings: Settings) -> Iterator[Located]:
    db.executescript(_STEPS)
    broader = defaultdict(list)
    for child, parent, step in db.execute(_GRAPH):
        broader[child].append((parent, step))
    for step, terms, length in _cycles(broader):
        n, tag = db.execute("SELECT n, tag FROM step WHERE rowid = ?", (step,)).fetchone()
        query = "SELECT key FROM term WHERE rowid = ?"
        names = [quoted(db.execute(query, (term,)).fetchone()[0]) for term in terms]
        chain = " is under ".join([*names, *["…"] * (length > _NAMED), names[0]])
        message = (
            f"The hierarchy runs in a circle: {chain}. Remove or recode one of these tracings."
        )
        yield n, *Fault("hierarchy-cycle", ERROR, tag, message)


def _cycles(broader: dict[int, list[tuple[int, int]]]) -> Iterator[tuple[int, list[int], int]]:
    """Each step that closes a cycle, with the cycle's first terms and its length."""
    done: set[int] = set()
    for start in broader:
        path, depth, stack = [start], {start: 0}, [iter(broader[start])]
        while stack and start not in done:
            parent, step = next(stack[-1], (None, 0))
            if parent is None:
                stack.pop()
                done.add(path[-1])
                del depth[path.pop()]
            elif parent in depth:
                at = depth[parent]
                yield step, path[at : at + _NAMED], len(path) - at
            elif parent not in done:
                depth[parent] = len(path)
                path.append(parent)
                stack.append(iter(broader.get(parent, ())))
