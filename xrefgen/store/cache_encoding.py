"""How the cache packs several values into one column. No other module knows these layouts.

An entry's references and records are lists of items, each list in one column, because a row for
each entry is written and read in far less time than a row for each reference. Items are made in
SQL, as they are sorted, and taken apart in Python. No text has the separators in it.

A change here needs a new `CACHE_VERSION`.
"""

import zlib
from collections import Counter
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

from msgspec import DecodeError, json, structs

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.filing.lookup_hashes import RecordHashes, Role
from xrefgen.reading.record import Field
from xrefgen.store.connection import Damaged
from xrefgen.store.index_types import (
    NODE_LABEL,
    VARIANT,
    IndexedReference,
    ListedTitle,
    RecordSummary,
    Scope,
)
from xrefgen.tracing.codes import RELATIONS
from xrefgen.tracing.heading_details import HeadingDetails
from xrefgen.tracing.identifiers import URI
from xrefgen.tracing.models import (
    HEADING,
    LINE,
    NO_DETAILS,
    NOTE,
    SEE,
    SEE_ALSO,
    ReferenceDetails,
)

# What decoding raises when a value has the wrong type or shape.
_DECODING_ERRORS = (DecodeError, ValueError, TypeError, AttributeError, LookupError)

_encode_json = json.Encoder().encode


def to_json(value: Any) -> str:
    return _encode_json(value).decode()


def checked_key(value: object) -> Key:
    """Return a key that was read from an index, or raise `Damaged` if it is not one."""
    if not isinstance(value, str) or not keys.is_well_formed(value):
        raise Damaged
    return Key(value)


def check_texts(*values: object) -> None:
    if not all(isinstance(value, str) for value in values):
        raise Damaged


# The items of an entry

_ITEM = "\x1d"  # between items
_FIELD = "\x1e"  # between the fields of an item
_LIST = "\x1c"  # between the keys in a field

# The kinds of item, as bit flags. An item begins with the digit of its kind, and the column
# `item_kinds` has the flags of all an entry's items.
STATED = 1  # a reference that a record states, or the titles under a heading
RECIPROCAL = 2  # the reciprocal of one
LISTING = 4  # an established heading, or a variant or node label listed under it
EVERY_KIND = STATED | RECIPROCAL | LISTING

_STATED_OR_RECIPROCAL_DIGITS = (str(STATED), str(RECIPROCAL))
_NARROWER = f"{_FIELD}{SEE_ALSO}{_FIELD}narrower{_FIELD}"
_BROADER = f"{_FIELD}{SEE_ALSO}{_FIELD}broader{_FIELD}"
_TYPES = frozenset({SEE, SEE_ALSO, NOTE, VARIANT, NODE_LABEL})
_RELATIONS = frozenset({"", *RELATIONS})

ITEM_SEPARATOR_SQL = f"'{_ITEM}'"
LIST_SEPARATOR_SQL = f"'{_LIST}'"

# Encodes a row named `item`. A complex reference has no one target: it has each of its headings,
# as it is written and as it was linked.
REFERENCE_ITEM_SQL = f"""printf(
    '%s%s{_FIELD}%s{_FIELD}%s{_FIELD}%s{_FIELD}%s',
    item.item_kind, item.language, item.type, item.relation, item.details,
    CASE WHEN item.target <> '' THEN item.target ELSE (
        SELECT group_concat(mention.traced_key || '{_LIST}' || coalesce(link.key, ''), '{_LIST}')
        FROM reference mention LEFT JOIN link ON link.reference_id = mention.rowid
        WHERE mention.kind = '' AND mention.type = 'mention'
          AND mention.record_seq = item.record_seq AND mention.field = item.field
    ) END
)"""

RECORD_ITEM_SQL = f"""printf(
    '%s{_FIELD}%s{_FIELD}%s{_FIELD}%s{_FIELD}%s{_FIELD}%s{_FIELD}%s',
    item.item_kind, item.id, item.organisation, item.is_superseded, item.vocabulary, item.details,
    item.distinction
)"""

# Whether an entry has narrower terms and no broader one.
IS_TOP_TERM_SQL = f"""coalesce(
    instr(reference_items, '{_NARROWER}') AND NOT instr(reference_items, '{_BROADER}'), 0
)"""

# Whether the `details` of a row mark it as a fact about the entity, to which nothing refers back.
_ONE_WAY_AT = ReferenceDetails.__struct_fields__.index("one_way")
IS_ONE_WAY_SQL = f"coalesce(json_extract(nullif(details, ''), '$[{_ONE_WAY_AT}]'), 0)"
_KIND_AT = ReferenceDetails.__struct_fields__.index("hierarchy_kind")
HAS_HIERARCHY_KIND_SQL = f"json_extract(nullif(details, ''), '$[{_KIND_AT}]') <> ''"

# Whether an entry's heading is a concept's, from a thesaurus, or one of its node labels.
IS_CONCEPT_SQL = f"instr(record_items, '{_FIELD}{URI}{_FIELD}')"

_decode_heading_details = json.Decoder(HeadingDetails).decode
_decode_reference_details = json.Decoder(ReferenceDetails).decode
_decode_title = json.Decoder(ListedTitle).decode
_NO_HEADING_DETAILS = HeadingDetails()


def item_kinds_for(scope: Scope) -> int:
    kinds = STATED
    if scope.reciprocals:
        kinds |= RECIPROCAL
    if scope.complete:
        kinds |= LISTING
    return kinds


def item_kinds_in(*columns: str | None) -> int:
    kinds = 0
    for column in columns:
        for item in split_items(column):
            kinds |= int(item[0])
    return kinds


def split_items(column: str | None) -> list[str]:
    if not column:
        return []
    if not isinstance(column, str):
        raise Damaged
    return column.split(_ITEM)


def decode_references(
    column: str | None, item_kinds: int, with_language: bool = False
) -> list[IndexedReference]:
    """Decode the references of the kinds asked for.

    `with_language` marks each with the language of its record, for `--lang record`.
    """
    references = []
    try:
        for item in split_items(column):
            kind_and_language, type, relation, encoded_details, target = item.split(_FIELD)
            if not int(kind_and_language[0]) & item_kinds:
                continue
            if type not in _TYPES or relation not in _RELATIONS:
                raise Damaged
            details = decode_reference_details(encoded_details) if encoded_details else NO_DETAILS
            if with_language and (language := kind_and_language[1:]):
                details = structs.replace(details, language=language)
            if details.parts:
                targets = _decode_mentions(details, target)
            elif keys.is_well_formed(target):
                targets = (Key(target),)
            else:
                raise Damaged
            references.append(
                IndexedReference(type=type, relation=relation, details=details, targets=targets)
            )
    except _DECODING_ERRORS:
        raise Damaged from None
    return references


def _decode_mentions(details: ReferenceDetails, field: str) -> tuple[Key, ...]:
    """Return the key of each heading or line in a complex reference, in recorded order."""
    values = field.split(_LIST)
    by_text = {
        keys.text_of(checked_key(written)): (Key(written), linked)
        for written, linked in zip(values[::2], values[1::2], strict=False)
    }
    targets = []
    for role, text in details.parts:
        if role in (HEADING, LINE):
            written, linked = by_text[text]
            if linked:
                targets.append(checked_key(linked))
            else:
                targets.append(written if role == HEADING else keys.NO_KEY)
    return tuple(targets)


def decode_records(column: str | None, with_details: bool) -> list[RecordSummary]:
    """Decode an entry's records: a current version first, and one with a number before one without.

    A record whose address depends on its details has them even if they were not asked for.
    """
    items = split_items(column)
    try:
        if len(items) > 1:
            items.sort(key=_record_order)
        return [_decode_record(item, with_details) for item in items]
    except _DECODING_ERRORS:
        raise Damaged from None


def _record_order(item: str) -> tuple[object, ...]:
    _, id, organisation, is_superseded, vocabulary, details, distinction = item.split(_FIELD)
    return is_superseded, not id, id, organisation, vocabulary, details, distinction


def _decode_record(item: str, with_details: bool) -> RecordSummary:
    _, id, organisation, is_superseded, vocabulary, details, distinction = item.split(_FIELD)
    superseded = is_superseded == "1"
    needs_details = details and (with_details or superseded or not id)
    return RecordSummary(
        id=id,
        organisation=organisation,
        superseded=superseded,
        vocabulary=vocabulary,
        details=_decode_heading_details(details) if needs_details else _NO_HEADING_DETAILS,
        distinction=distinction,
    )


def decode_heading_details(text: str) -> HeadingDetails:
    return _decode_heading_details(text) if text else _NO_HEADING_DETAILS


def encode_titles(titles: Iterable[ListedTitle]) -> str:
    return _ITEM.join(map(to_json, titles))


def decode_titles(items: list[str]) -> list[ListedTitle]:
    try:
        return list(map(_decode_title, items))
    except _DECODING_ERRORS:
        raise Damaged from None


def decode_keys(column: str | None) -> list[Key]:
    return [checked_key(key) for key in str(column).split(_LIST)] if column else []


@lru_cache(maxsize=1024)
def encode_reference_details(details: ReferenceDetails) -> str:
    """Serialise a reference's details, or return "" for the many that have none."""
    return "" if details == NO_DETAILS else to_json(details)


@lru_cache(maxsize=1024)
def decode_reference_details(text: str) -> ReferenceDetails:
    return _decode_reference_details(text) if text else NO_DETAILS


def encode_fields(fields: list[Field]) -> str:
    return (
        to_json([(tag, data.encode(errors="replace").decode()) for tag, data in fields])
        if fields
        else ""
    )


def decode_fields(text: str) -> list[Field]:
    return json.decode(text, type=list[Field]) if text else []


def sort_items(column: str | None) -> str:
    """Return a column with its items in an order that does not depend on how it was built."""
    if isinstance(column, str) and _ITEM not in column:  # as most have
        return column
    return _ITEM.join(sorted(split_items(column)))


def without_narrower_terms(column: str | None) -> str:
    """Remove the references to narrower terms from a column, without decoding them."""
    return _ITEM.join([item for item in split_items(column) if _NARROWER not in item])


def keep_references(column: str | None, is_kept: Callable[[IndexedReference], bool]) -> str | None:
    """Keep the items for whose decoded reference `is_kept` is true."""
    items = split_items(column)
    references = decode_references(column, EVERY_KIND)
    kept = [item for item, reference in zip(items, references, strict=True) if is_kept(reference)]
    return _ITEM.join(kept) or None


def count_references(column: str | None, item_kinds: int) -> int:
    """Count each reference once, without the variants that are listed under their heading."""
    digits = _STATED_OR_RECIPROCAL_DIGITS if item_kinds & RECIPROCAL else (str(STATED),)
    items = split_items(column)
    if len(items) == 1:  # as most variants have
        return int(items[0].startswith(digits))
    return len({item.partition(_FIELD)[2] for item in items if item.startswith(digits)})


def may_have_complex_reference(column: str | None) -> bool:
    """Say, without decoding it, whether a column has a reference that names several headings."""
    return _LIST in (column or "")


def exchange_items(column: str | None, removed: str | None, added: str | None) -> str | None:
    """Return a column without the items of `removed`, and with those of `added`."""
    items = Counter(split_items(column)) + Counter(split_items(added))
    return _ITEM.join((items - Counter(split_items(removed))).elements()) or None


# Look-up keys: a hash of 31 bits, and then an entry's number

_ENTRY_BITS = 32
LAST_ENTRY_NUMBER = (1 << _ENTRY_BITS) - 1
# Added to the number of a row of `withdrawn_heading`, to make an entry number that no entry has.
WITHDRAWN_OFFSET = 1 << (_ENTRY_BITS - 1)


def lookup_key(text: str, entry_number: int = 0) -> int:
    """Hash a text into the top bits of a look-up key, above the number of the entry it finds."""
    return (zlib.crc32(text.encode(errors="replace")) >> 1) << _ENTRY_BITS | entry_number


# The rowid of an access point: its length, its entry's number, and one flag


def encode_access_point_id(length: int, entry_number: int, is_other_form: bool) -> int:
    """Return the rowid of an access point. FTS5 gives rows in its order, so the shortest first."""
    return (length << _ENTRY_BITS | entry_number) << 1 | is_other_form


def access_point_length(id: int) -> int:
    return id >> (_ENTRY_BITS + 1)


# The same three values, from a column named `id`.
ACCESS_POINT_COLUMNS_SQL = f"""
    id >> {_ENTRY_BITS + 1} AS length,
    (id >> 1) & {LAST_ENTRY_NUMBER} AS entry_number,
    id & 1 AS is_other_form
"""


# Record hashes: a hash of 31 bits, a code for its role in the record, and the record_seq

_ROLE_BITS = 2
_RECORD_BITS = 30
RECORD_SEQ_MASK = (1 << _RECORD_BITS) - 1

# The codes are ordered so that each `Role` is a range of them.
_OWN, _NAMED_ONLY, _NAMED_AND_CITED, _CITED_ONLY = range(4)
_CODE_RANGES = {
    Role.OWN: (_OWN, _OWN),
    Role.NAMED: (_OWN, _NAMED_AND_CITED),
    Role.VARIANT: (_NAMED_AND_CITED, _NAMED_AND_CITED),
    Role.CITED: (_NAMED_AND_CITED, _CITED_ONLY),
}

# Whether the column `value` has a hash in the role OWN.
IS_OWN_HASH_SQL = f"(value >> {_RECORD_BITS}) & {(1 << _ROLE_BITS) - 1} = {_OWN}"


def encode_record_hashes(hashes: RecordHashes, record_seq: int) -> list[int]:
    """Return an integer for each hash of a record, which sorts by hash, role and record."""
    encoded = []
    for code, group in (
        (_OWN, hashes.own),
        (_NAMED_ONLY, hashes.named - hashes.own - hashes.cited),
        (_NAMED_AND_CITED, hashes.named & hashes.cited),
        (_CITED_ONLY, hashes.cited - hashes.named),
    ):
        low_bits = code << _RECORD_BITS | record_seq
        for hash in group:
            encoded.append(hash << (_ROLE_BITS + _RECORD_BITS) | low_bits)
    return encoded


def record_hash_bounds(hash: int, role: Role) -> tuple[int, int]:
    """Return the lowest and the highest encoded value that has this hash in this role."""
    first, last = _CODE_RANGES[role]
    return (
        (hash << _ROLE_BITS | first) << _RECORD_BITS,
        (hash << _ROLE_BITS | last) << _RECORD_BITS | RECORD_SEQ_MASK,
    )
