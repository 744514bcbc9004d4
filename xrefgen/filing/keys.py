"""An entry's key: one string that files it, tells it from every other, and holds its heading.

    filing form, text, kind            a variant, or a heading with no record in the input
    filing form, text, kind, vocabulary   an established heading

So SQLite can sort and join by key alone, and the order never depends on the order of the input.
"""

from hashlib import sha256

from xrefgen.filing.order import Filing
from xrefgen.tracing.model import ESTABLISHED, NODE, Authority, Heading

SEPARATOR = "\x01"
_NODE = "\x02"


def key_for(heading: Heading, filing: Filing) -> str:
    return f"{filing.form(heading)}\x01{heading.text}\x01{heading.kind}"


def record_key(authority: Authority, filing: Filing) -> str:
    key = key_for(authority.heading, filing)
    if authority.status == ESTABLISHED:
        return f"{key}\x01{authority.vocabulary}"
    return f"{key}\x01{authority.vocabulary}{_NODE}" if authority.status == NODE else key


def text_of(key: str) -> str:
    return key.split(SEPARATOR, 2)[1]


def kind_of(key: str) -> str:
    return key.split(SEPARATOR)[2]


def has_record(key: str) -> bool:
    """Whether this is an established heading or a node label."""
    return key.count(SEPARATOR) == 3


def is_established(key: str) -> bool:
    return key.count(SEPARATOR) == 3 and key[-1] != _NODE


def as_variant(key: str) -> str:
    return SEPARATOR.join(key.split(SEPARATOR)[:3])


def digest(key: str) -> str:
    """A short name for an entry that is the same in every run, however it is filed."""
    return sha256(key.partition(SEPARATOR)[2].encode()).hexdigest()[:16]
