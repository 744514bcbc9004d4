"""Write a sorted table as small scripts, of which a browser loads only those that it needs.

They are scripts, not JSON: a page opened from disk may load a script, and may not fetch. The keys
decide where a shard ends, so that an update rewrites few.

A table is a tree of three levels: its directory lists index shards, which list the shards that
hold the rows. Each listing is itself a row, of a shard's last key and its name.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple
from zlib import crc32

from msgspec import Raw, json

from xrefgen.output.site.folder import SiteFile, SiteFolder
from xrefgen.output.site.state import EarlierSite, ShardState, file_state
from xrefgen.store.encoding import to_json

Row = tuple[str, str]  # a key, and its value as JSON
RowChanges = dict[str, str | None]  # a new value by key, or None to remove the row

_MIN_SHARD_CHARACTERS = 2500
_MAX_SHARD_CHARACTERS = 5000
_BOUNDARY_ODDS = 8  # between those sizes, one key in this many ends a shard
_CALL_BYTES = 40  # roughly what a script holds besides its value


class Table(NamedTuple):
    """A table that has been written."""

    shards: list[ShardState]  # those that hold its rows
    directory: str  # as JSON


def shard_script(name: str, value_json: str) -> SiteFile:
    """Return a script that hands a value to `finder.js`.

    It states its own size, so that a search can keep to its budget.
    """
    value = value_json.encode()
    call = b'xrefgenShard("%s",%d,%s);\n' % (name.encode(), len(value) + _CALL_BYTES, value)
    return SiteFile(_shard_address(name), call)


def _shard_address(name: str) -> str:
    return f"search/{name}.js"


def write_table(name_prefix: str, rows: Iterable[Row], folder: SiteFolder) -> Table:
    """Write the shards for rows that are sorted by key."""
    writer = _TableWriter(name_prefix, folder)
    for last_key, shard_json in _cut_into_shards(rows):
        writer.write(last_key, shard_json)
    return writer.finish()


class _TableWriter:
    """The writer of a table's shards, in order, and then of the index shards that list them."""

    def __init__(self, name_prefix: str, folder: SiteFolder) -> None:
        self._name_prefix = name_prefix
        self._folder = folder
        self._used_names: set[str] = set()
        self._shards: list[ShardState] = []
        self._listing: list[Row] = []

    def write(self, last_key: str, shard_json: str) -> None:
        name = self._free_name(last_key)
        file = shard_script(name, shard_json)
        self._folder.write([file])
        self._add(name, ShardState(last_key=last_key, file=file_state(file)))

    def keep(self, shard: ShardState, site: EarlierSite) -> None:
        name = self._free_name(shard.last_key)
        if _shard_address(name) == shard.file.address:
            self._folder.keep([shard.file.address])
            self._add(name, shard)
        else:  # a shard whose key has the same hash has come or gone
            self.write(shard.last_key, _shard_json(site.read(shard.file)).decode())

    def finish(self) -> Table:
        shards, index_rows = self._shards, self._listing
        self._shards, self._listing = [], []
        for last_key, shard_json in _cut_into_shards(index_rows):
            self.write(last_key, shard_json)
        directory = _json_array(_row_json(key, value) for key, value in self._listing)
        return Table(shards=shards, directory=directory)

    def _free_name(self, last_key: str) -> str:
        name = f"{self._name_prefix}{crc32(last_key.encode()):x}"
        while name in self._used_names:
            name += "x"
        return name

    def _add(self, name: str, shard: ShardState) -> None:
        self._used_names.add(name)
        self._shards.append(shard)
        self._listing.append((shard.last_key, to_json(name)))


class EarlierTable:
    """A table that an earlier run wrote. It reads only the shards that it is asked about."""

    def __init__(self, site: EarlierSite, shards: list[ShardState]) -> None:
        self._site = site
        self._shards = shards
        self._last_keys = [shard.last_key for shard in shards]
        self._rows_in = lru_cache(maxsize=2)(self._read_rows)  # keys are asked for in order

    def get(self, key: str) -> str | None:
        """Return the value of the row with a key, if there is one."""
        return self._rows_in(self._position_of(key)).get(key) if self._shards else None

    def starting_with(self, prefix: str) -> Iterator[Row]:
        """Yield the rows whose keys start with a prefix."""
        for position in range(bisect_left(self._last_keys, prefix), len(self._shards)):
            yield from (row for row in self._rows_in(position).items() if row[0].startswith(prefix))
            if not self._last_keys[position].startswith(prefix):
                break

    def update(self, name_prefix: str, changes: RowChanges, folder: SiteFolder) -> Table:
        """Write the table with some rows changed, just as `write_table` would.

        From a shard with a change, rows are cut again until a shard ends where an earlier one did.
        """
        if not self._shards:
            return write_table(name_prefix, _changed_rows({}, changes), folder)
        changes_by_position: dict[int, RowChanges] = defaultdict(dict)
        for key, value in changes.items():
            changes_by_position[self._position_of(key)][key] = value
        writer = _TableWriter(name_prefix, folder)
        position = 0
        while position < len(self._shards):
            if position in changes_by_position:
                position = self._rewrite_shards(position, changes_by_position, writer)
            else:
                writer.keep(self._shards[position], self._site)
                position += 1
        return writer.finish()

    def _rewrite_shards(
        self, start: int, changes: dict[int, RowChanges], writer: _TableWriter
    ) -> int:
        """Write shards from a position on, and return that of the next earlier one to look at."""
        rows = (
            row
            for position in range(start, len(self._shards))
            for row in _changed_rows(self._rows_in(position), changes.get(position, {}))
        )
        for last_key, shard_json in _cut_into_shards(rows):
            writer.write(last_key, shard_json)
            position = self._position_of(last_key)
            if last_key == self._last_keys[position] and position + 1 < len(self._shards):
                return position + 1
        return len(self._shards)

    def _position_of(self, key: str) -> int:
        """Return the position of the shard that a key belongs in. The last takes all later keys."""
        return min(bisect_left(self._last_keys, key), len(self._shards) - 1)

    def _read_rows(self, position: int) -> dict[str, str]:
        script = self._site.read(self._shards[position].file)
        rows = json.decode(_shard_json(script), type=list[tuple[str, Raw]])
        return {key: bytes(value).decode() for key, value in rows}


def _shard_json(script: bytes) -> bytes:
    """Return the array in a script that `shard_script` made."""
    return script[script.find(b"[") : script.rfind(b"]") + 1]


def _changed_rows(rows: dict[str, str], changes: RowChanges) -> list[Row]:
    return sorted((key, value) for key, value in (rows | changes).items() if value is not None)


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
