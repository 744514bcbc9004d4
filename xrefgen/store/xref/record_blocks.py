"""Records as a stored index keeps them: in compressed blocks, numbered in the order they came.

This is the format, and must open for ever. `docs/stored.md` describes it.
"""

import re
import zlib
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, groupby, islice

from xrefgen.marc.reader import BATCH_RECORDS, Batch, Origin
from xrefgen.marc.record import Record, new
from xrefgen.store.connection import Damaged, Database

_BLOCK_RECORDS = 32
_MOST_BYTES = 400_000_000  # that a block may unpack to
_RECORD_END, _FIELD_END = "\x1d", "\x1e"
_ENDS = re.compile(f"[{_RECORD_END}{_FIELD_END}]")

Kept = tuple[int, str]  # a record's number, and its text


def as_text(record: Record, origin: Origin) -> str:
    values = [origin[0], str(origin[1]), record.leader, *chain.from_iterable(record.fields)]
    text = _FIELD_END.join(values)
    if _RECORD_END in text or text.count(_FIELD_END) >= len(values):  # as only JSON can hold
        return _FIELD_END.join([_ENDS.sub("\x1c", value) for value in values])
    return text


def from_text(text: str) -> tuple[Record, Origin]:
    try:
        file, position, leader, *values = text.split(_FIELD_END)
        fields = list(zip(values[::2], values[1::2], strict=True))
        return new(Record, (leader.ljust(24), fields, ())), (file, int(position))
    except ValueError:
        raise Damaged from None


def content(text: str) -> bytes:
    """What is the same when a file is given again, under whatever name."""
    return text.partition(_FIELD_END)[2].encode(errors="surrogatepass")


def blocks(kept: Iterable[Kept]) -> Iterator[tuple[int, bytes]]:
    """Each with the number of its first record. One that is missing leaves its place empty."""
    for _, group in groupby(kept, lambda each: each[0] // _BLOCK_RECORDS):
        texts = dict(group)
        text = _RECORD_END.join([texts.get(n, "") for n in range(min(texts), max(texts) + 1)])
        yield min(texts), zlib.compress(text.encode(errors="surrogatepass"), 1)


def _unpacked(first: int, block: bytes) -> list[Kept]:
    try:
        reader = zlib.decompressobj()
        texts = reader.decompress(block, _MOST_BYTES).decode(errors="surrogatepass")
    except (zlib.error, ValueError, TypeError):
        raise Damaged from None
    if not reader.eof:
        raise Damaged
    return [each for each in enumerate(texts.split(_RECORD_END), first) if each[1]]


def every(db: Database, table: str) -> Iterator[Kept]:
    for first, block in db.execute(f"SELECT n, records FROM main.{table} ORDER BY n"):
        yield from _unpacked(first, block)


def _holding(db: Database, wanted: Collection[int]) -> Iterator[tuple[int, list[Kept]]]:
    query, last = "SELECT n, records FROM main.given WHERE n <= ? ORDER BY n DESC LIMIT 1", 0
    for n in sorted(wanted):
        for first, block in db.execute(query, (n,)).fetchall() if n > last else ():
            found = _unpacked(first, block)
            if found and found[-1][0] >= n:
                last = found[-1][0]
                yield first, found


def chosen(db: Database, wanted: Collection[int]) -> list[Kept]:
    return [each for _, found in _holding(db, wanted) for each in found if each[0] in wanted]


def rewrite(db: Database, changed: dict[int, str]) -> None:
    """Give these records another text, or remove those whose text is empty."""
    for first, found in _holding(db, changed):
        kept = [(n, now) for n, text in found if (now := changed.get(n, text))]
        db.execute("DELETE FROM main.given WHERE n = ?", (first,))
        db.executemany("INSERT INTO main.given VALUES (?, ?)", blocks(kept))


def last_number(db: Database) -> int:
    rows = db.execute("SELECT n, records FROM main.given ORDER BY n DESC LIMIT 1")
    return max((n for row in rows for n, _ in _unpacked(*row)), default=0)


def as_batches(kept: Iterable[Kept], name: str) -> Iterator[Batch]:
    found = (from_text(text) for _, text in kept)
    while some := list(islice(found, BATCH_RECORDS)):
        records, origins = zip(*some, strict=True)
        yield Batch(name, 1, None, None, list(records), origins=origins)
