"""Terms that are, by some path, broader than themselves."""

from collections import defaultdict
from collections.abc import Iterator

from xrefgen.checks.messages import ERROR, quoted
from xrefgen.settings import Settings
from xrefgen.store.read.check_queries import CheckQueries, Fault

CODES = ("hierarchy-cycle",)

_NAMED = 6  # of a cycle's terms, in its message


def in_store(store: CheckQueries, settings: Settings) -> Iterator[Fault]:
    broader = defaultdict(list)
    for child, parent, step in store.hierarchy_links():
        broader[child].append((parent, step))
    for step, terms, length in _cycles(broader):
        closing = store.step(step)
        names = [quoted(store.term(term)) for term in terms]
        chain = " is under ".join([*names, *["…"] * (length > _NAMED), names[0]])
        message = (
            f"The hierarchy runs in a circle: {chain}. Remove or recode one of these tracings."
        )
        yield Fault("hierarchy-cycle", ERROR, closing.tag, message, closing.n)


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
