"""How an entry's references and records are packed into one column each.

A row for each entry is written and read in far less time than a row for each reference. Items are
made in SQL, as they are sorted, and taken apart in Python. No text has the separators in it.
"""

from collections import Counter
from functools import lru_cache
from typing import Any

from msgspec import json

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.marc.record import new
from xrefgen.store.models import IndexedReference, RecordSummary, Scope
from xrefgen.tracing.heading_details import HeadingDetails
from xrefgen.tracing.models import HEADING, LINE, NO_DETAILS, SEE_ALSO, ReferenceDetails

ITEM, FIELD, LIST = "\x1d", "\x1e", "\x1c"

# The parts of an index. An item begins with the digit of its part, and an entry has their sum.
STATED, RECIPROCAL, LISTING = 1, 2, 4
_NARROWER, _BROADER = (f"{FIELD}{SEE_ALSO}{FIELD}{to}{FIELD}" for to in ("narrower", "broader"))

_encode = json.Encoder().encode
_details, _gloss = (
    json.Decoder(HeadingDetails).decode,
    json.Decoder(ReferenceDetails).decode,
)  # which check the types


def to_json(value: Any) -> str:
    return _encode(value).decode()


def parts_of(scope: Scope) -> int:
    return STATED + RECIPROCAL * scope.reciprocals + LISTING * scope.complete


def _item_sql(*fields: str) -> str:
    return f"printf('{FIELD.join(['%s'] * len(fields))}', {', '.join(fields)})"  # faster than ||


# Of a row that has a `part` and the columns of an edge or a record. A complex reference has no one
# target, but each of its headings as it is written and as it was linked.
REFERENCE_SQL = _item_sql(
    "part || language",
    *("type", "relation", "details"),
    f"""CASE WHEN target <> '' THEN target ELSE coalesce((
        SELECT group_concat(m.key || '{LIST}' || coalesce(l.key, ''), '{LIST}')
        FROM edge m LEFT JOIN link l ON l.edge = m.rowid
        WHERE m.kind = '' AND m.type = 'mention' AND m.n = f.n AND m.field = f.field
    ), '') END""",
)
RECORD_SQL = _item_sql("part", "id", "organisation", "superseded", "vocabulary", "details")


def references(packed: str | None, parts: int, by_record: bool = False) -> list[IndexedReference]:
    found = []
    for item in packed.split(ITEM) if packed else ():
        part, type, relation, glossed, target = item.split(FIELD)
        if int(part[0]) & parts:
            details = unpack_gloss(glossed) if glossed else NO_DETAILS
            if by_record and part[1:]:
                details = details._replace(language=part[1:])
            targets = _mentioned(details, target) if details.parts else (target,)
            found.append(new(IndexedReference, (type, relation, details, targets)))
    return found


def without_narrower(packed: str | None) -> str:
    return ITEM.join([item for item in (packed or "").split(ITEM) if _NARROWER not in item])


def count_references(packed: str | None, parts: int) -> int:
    """Each once, and without the variants listed under their heading."""
    if not packed or ITEM not in packed:
        return int(bool(packed and int(packed[0]) & parts & ~LISTING))
    digits = "12" if parts & RECIPROCAL else "1"
    return len({item.partition(FIELD)[2] for item in packed.split(ITEM) if item[0] in digits})


def _mentioned(details: ReferenceDetails, packed: str) -> tuple[Key, ...]:
    ends = list(map(Key, packed.split(LIST)))
    found = {keys.text_of(pair[0]): pair for pair in zip(ends[::2], ends[1::2], strict=False)}
    return tuple(
        found[text][1] or (found[text][0] if role == HEADING else keys.NO_KEY)
        for role, text in details.parts
        if role in (HEADING, LINE)
    )


def records(packed: str | None, detailed: bool) -> list[RecordSummary]:
    """The address of one with no number of its own needs its details."""
    if not packed:
        return []
    rows = [item.split(FIELD) for item in packed.split(ITEM)]
    if len(rows) > 1:
        rows.sort(key=lambda row: (row[3], not row[1], row[1:]))
    return [
        new(
            RecordSummary,
            (
                id,
                by,
                old == "1",
                words,
                _details(more) if more and (detailed or not id or old == "1") else _NO_DETAILS,
            ),
        )
        for _, id, by, old, words, more in rows
    ]


_NO_DETAILS = HeadingDetails()
_USUAL_END = _NO_DETAILS[3:]


def pack_details(details: HeadingDetails) -> str:
    """Less what it ends with that is as usual, which is most of it."""
    end = 3 if details[3:] == _USUAL_END else len(details)
    while end and details[end - 1] == _NO_DETAILS[end - 1]:
        end -= 1
    return _encode(details[:end]).decode()


@lru_cache(maxsize=1024)
def pack_gloss(details: ReferenceDetails) -> str:
    return "" if details == NO_DETAILS else to_json(details)


@lru_cache(maxsize=1024)
def unpack_gloss(text: str) -> ReferenceDetails:
    return _gloss(text) if text else NO_DETAILS


def gloss_sql(column: str, name: str) -> str:
    """One attribute of a packed details, for use in a query."""
    return f"json_extract(nullif({column}, ''), '$[{ReferenceDetails._fields.index(name)}]')"


def is_top_sql() -> str:
    """Whether an entry has narrower terms and no broader one."""
    return f"coalesce(instr(refs, '{_NARROWER}') AND NOT instr(refs, '{_BROADER}'), 0)"


def has_note(packed: str | None) -> bool:
    """Whether there may be a complex reference in it. Only those have a list of headings."""
    return LIST in (packed or "")


def replaced(packed: str | None, old: str | None, new: str | None) -> str | None:
    """The items, less those of `old` and with those of `new`."""
    items, gone, come = (Counter(each.split(ITEM) if each else ()) for each in (packed, old, new))
    return ITEM.join(((items + come) - gone).elements()) or None


def parts_in(*packed: str | None) -> int:
    return sum({int(item[0]) for each in packed if each for item in each.split(ITEM)})
