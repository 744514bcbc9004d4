"""Digest entries without decoding them, to tell cheaply which have changed between two indexes."""

from hashlib import blake2b

from xrefgen.filing.keys import Key
from xrefgen.store import cache_encoding
from xrefgen.store.index_types import Section
from xrefgen.store.read.index_reader import Store


def entry_digests(store: Store, section: Section) -> dict[Key, bytes]:
    """Return a digest of all that each entry of a section holds, by key and in filing order.

    It does not depend on how the index was built or updated.
    """
    query = """
        SELECT key, title_count, record_items, reference_items, title_items FROM entry
        WHERE item_kinds & ? AND key >= ? AND key < ? ORDER BY key
    """
    item_kinds = cache_encoding.item_kinds_for(store.location.scope)
    digests = {}
    for key, count, records, references, titles in store.db.execute(query, (item_kinds, *section)):
        records, references = map(cache_encoding.sort_items, (records, references))
        text = f"{key}\0{count}\0{records}\0{references}\0{titles}"
        digests[cache_encoding.checked_key(key)] = blake2b(text.encode(), digest_size=8).digest()
    return digests
