"""An entry's key: one string that files it, tells it from every other, and holds its heading.

    filing form, text, kind               a variant, or a heading with no record in the input
    filing form, text, kind, vocabulary   an established heading

So SQLite can sort and join by key alone, and the order never depends on the order of the input.
Only this module takes one apart.
"""

from hashlib import sha256
from typing import NewType

from xrefgen.filing.order import Filing
from xrefgen.tracing.models import ESTABLISHED, NODE, Authority, Heading

Key = NewType("Key", str)

NO_KEY, LAST_KEY = Key(""), Key("\U0010ffff")  # before every key, and after
_SEPARATOR, _NODE = "\x01", "\x02"
BEFORE_VOCABULARY = _SEPARATOR


def key_for(heading: Heading, filing: Filing) -> Key:
    return f"{filing.form(heading)}\x01{heading.text}\x01{heading.kind}"  # type: ignore[return-value]


def record_key(authority: Authority, filing: Filing) -> Key:
    key = key_for(authority.heading, filing)
    if authority.status not in (ESTABLISHED, NODE):
        return key
    return Key(key + BEFORE_VOCABULARY + authority.vocabulary + _NODE * (authority.status == NODE))


def text_of(key: Key) -> str:
    return key.split(_SEPARATOR, 2)[1]


def kind_of(key: Key) -> str:
    return key.split(_SEPARATOR)[2]


def has_record(key: Key) -> bool:
    """Whether this is an established heading or a node label."""
    return key.count(_SEPARATOR) == 3


def is_established(key: Key) -> bool:
    return key.count(_SEPARATOR) == 3 and key[-1] != _NODE


def as_variant(key: Key) -> Key:
    return Key(_SEPARATOR.join(key.split(_SEPARATOR)[:3]))


def established_between(variant: Key) -> tuple[str, str]:
    """The bounds of the keys that establish this very heading, in any vocabulary."""
    return variant + _SEPARATOR, variant + _NODE


def with_text(key: Key, text: str) -> Key:
    """For its digest alone, since it does not file as that text would."""
    form, _, *rest = key.split(_SEPARATOR)
    return Key(_SEPARATOR.join([form, text, *rest]))


def filing_form(key: Key) -> str:
    return key.partition(_SEPARATOR)[0]


def filed_as(form: str) -> tuple[str, str]:
    """The bounds of the keys with this filing form."""
    return form + _SEPARATOR, form + _NODE


def after_initial(key: Key) -> Key:
    """A bound past all the keys that `Filing.letter` cannot tell from this one."""
    return Key(key[0] + LAST_KEY)


def digest(key: Key) -> str:
    """A short name for an entry that is the same in every run, however it is filed."""
    return sha256(key.partition(_SEPARATOR)[2].encode()).hexdigest()[:16]


def page_digest(id: str, organisation: str, distinction: str = "") -> str:
    """What tells a record's page from every other. People link to it, so it must never change."""
    return sha256(f"{organisation}|{id.replace(' ', '')}{distinction}".encode()).hexdigest()[:12]
