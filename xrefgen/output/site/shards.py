"""A sorted table as small scripts, of which a browser loads only those that it needs.

Scripts, not JSON: a page opened from disk may load a script, and may not fetch. The keys decide
where a shard ends, so that an update rewrites few.
"""

from collections.abc import Callable, Iterable, Iterator
from zlib import crc32

from xrefgen.output.site.folder import File
from xrefgen.store.encoding import to_json

Row = tuple[str, str]  # a key, and its value as JSON
_SMALLEST, _ODDS, _LARGEST = 2500, 8, 5000


def script(name: str, value: str) -> File:
    """It says its own size, so that a search can keep to its budget."""
    content = value.encode()
    call = b'xrefgenShard("%s",%d,%s);\n' % (name.encode(), len(content) + 40, content)
    return f"search/{name}.js", call


def write_table(letter: str, rows: Iterable[Row], put: Callable[[Iterable[File]], None]) -> str:
    """Returns its directory: the last key and name of each shard that lists other shards."""
    names: set[str] = set()

    def files(rows: Iterable[Row], listed: list[Row]) -> Iterator[File]:
        for last, value in _cut(rows):
            name = f"{letter}{crc32(last.encode()):x}"
            while name in names:
                name += "x"
            names.add(name)
            listed.append((last, to_json(name)))
            yield script(name, value)

    for _ in range(2):
        listed: list[Row] = []
        put(files(rows, listed))
        rows = listed
    return f"[{','.join(f'[{to_json(key)},{value}]' for key, value in rows)}]"


def _cut(rows: Iterable[Row]) -> Iterator[Row]:
    lines, size, key = [], 0, ""
    for key, value in rows:
        lines.append(f"[{to_json(key)},{value}]")
        size += len(lines[-1])
        if size > _SMALLEST and (size > _LARGEST or crc32(key.encode()) % _ODDS == 0):
            yield key, f"[{','.join(lines)}]"
            lines, size = [], 0
    if lines:
        yield key, f"[{','.join(lines)}]"
