"""Write a sorted table as small scripts, of which a browser loads only those that it needs.

They are scripts, not JSON: a page opened from disk may load a script, and may not fetch. The keys
decide where a shard ends, so that an update rewrites few.

A table is a tree of three levels: its directory lists index shards, which list the shards that
hold the rows. Each listing is itself a row, of a shard's last key and its name.
"""

from collections.abc import Iterable, Iterator
from zlib import crc32

from xrefgen.output.site.folder import SiteFile, SiteFolder
from xrefgen.store.encoding import to_json

Row = tuple[str, str]  # a key, and its value as JSON

_MIN_SHARD_CHARACTERS = 2500
_MAX_SHARD_CHARACTERS = 5000
_BOUNDARY_ODDS = 8  # between those sizes, one key in this many ends a shard
_CALL_BYTES = 40  # roughly what a script holds besides its value


def shard_script(name: str, value_json: str) -> SiteFile:
    """Return a script that hands a value to `finder.js`.

    It states its own size, so that a search can keep to its budget.
    """
    value = value_json.encode()
    call = b'xrefgenShard("%s",%d,%s);\n' % (name.encode(), len(value) + _CALL_BYTES, value)
    return SiteFile(f"search/{name}.js", call)


def write_table(name_prefix: str, rows: Iterable[Row], folder: SiteFolder) -> str:
    """Write the shards for rows that are sorted by key, and return their directory as JSON."""
    used_names: set[str] = set()
    index_rows = _write_shards(name_prefix, rows, used_names, folder)
    directory_rows = _write_shards(name_prefix, index_rows, used_names, folder)
    return _json_array(_row_json(key, value) for key, value in directory_rows)


def _write_shards(
    name_prefix: str, rows: Iterable[Row], used_names: set[str], folder: SiteFolder
) -> list[Row]:
    """Write one level of a table, and return the rows that list its shards."""
    listing = []
    for last_key, shard_json in _cut_into_shards(rows):
        name = f"{name_prefix}{crc32(last_key.encode()):x}"
        while name in used_names:
            name += "x"
        used_names.add(name)
        folder.write([shard_script(name, shard_json)])
        listing.append((last_key, to_json(name)))
    return listing


def _cut_into_shards(rows: Iterable[Row]) -> Iterator[tuple[str, str]]:
    """Yield each shard's last key, and its rows as JSON."""
    shard: list[str] = []
    size = 0
    key = ""
    for key, value in rows:
        row_json = _row_json(key, value)
        shard.append(row_json)
        size += len(row_json)
        is_boundary = size > _MIN_SHARD_CHARACTERS and crc32(key.encode()) % _BOUNDARY_ODDS == 0
        if is_boundary or size > _MAX_SHARD_CHARACTERS:
            yield key, _json_array(shard)
            shard = []
            size = 0
    if shard:
        yield key, _json_array(shard)


def _row_json(key: str, value_json: str) -> str:
    return f"[{to_json(key)},{value_json}]"


def _json_array(items_json: Iterable[str]) -> str:
    return f"[{','.join(items_json)}]"
