"""Make and take apart an entry's key: one string that files it, identifies it and holds its text.

    filing form, text, kind               a variant, or a heading with no record in the input
    filing form, text, kind, vocabulary   an established heading
    the same, namesake, disambiguation    an established heading that reads like another,
                                          or is in another language
    a mark, filing form, text, kind       the heading of a deleted record, which only a search finds

So SQLite can sort and join by key alone, and the order never depends on the order of the input.
Only this module knows how the parts are joined.
"""

from hashlib import sha256
from typing import NamedTuple, NewType

from xrefgen.filing.filing_order import Filing, notation_form
from xrefgen.tracing.models import ESTABLISHED, NODE, Authority, Heading, plain_text

Key = NewType("Key", str)

NO_KEY = Key("")  # sorts before every key
LAST_KEY = Key("\U0010ffff")  # sorts after every key

_SEPARATOR = "\x01"
_AFTER_SEPARATOR = "\x02"  # the next character, which bounds a range of keys
_NODE_MARK = "\x02"  # follows the vocabulary of a node label
_WITHDRAWN_MARK = LAST_KEY  # begins the key of a withdrawn heading, which so sorts last
BEFORE_VOCABULARY = _SEPARATOR
_SEPARATORS_IF_TRACED = 2
_SEPARATORS_IF_ESTABLISHED = 3

# How the namesake part begins. It is empty for a heading that has no namesake.
_FIRST_NAMESAKE = "1"
_LATER_NAMESAKE = "2"  # and then its number
# How the disambiguation part begins.
_WITH_KIND = "k"
_WITHOUT_KIND = "-"
_LANGUAGE_MARK = "\x1b"  # follows its text, where it has a language
PATH_SEPARATOR = " > "  # between the broader terms in it


class Disambiguation(NamedTuple):
    """What tells a heading from others that read the same."""

    text: str = ""  # its vocabulary, dates and occupation, broader term or notation
    shows_kind: bool = False  # its kind of heading is needed, in the reader's language
    language: str = ""  # of a term that has no translation into the language of the others


class _Parts(NamedTuple):
    filing_form: str
    text: str
    kind: str
    vocabulary: str = ""
    namesake: str = ""
    disambiguation: str = ""


def _split(key: Key) -> _Parts:
    return _Parts(*key.split(_SEPARATOR, len(_Parts._fields) - 1))


def key_for(heading: Heading, filing: Filing) -> Key:
    """Return the key of a heading as it is traced."""
    return Key(f"{filing.form(heading)}{_SEPARATOR}{heading.text}{_SEPARATOR}{heading.kind}")


def record_key(authority: Authority, filing: Filing) -> Key:
    key = key_for(authority.heading, filing)
    if authority.status == ESTABLISHED:
        return Key(key + _SEPARATOR + authority.vocabulary)
    if authority.status == NODE:
        return Key(key + _SEPARATOR + authority.vocabulary + _NODE_MARK)
    return key


def without_vocabulary(form: str, text: str, kind: str) -> Key:
    """Return the key of a heading that is in use, and that no vocabulary is known to have."""
    return Key(_SEPARATOR.join((form, text, kind, "")))


def is_well_formed(text: str) -> bool:
    return text.count(_SEPARATOR) >= _SEPARATORS_IF_TRACED


def filing_form(key: Key) -> str:
    return key.partition(_SEPARATOR)[0]


def text_of(key: Key) -> str:
    _, text, _ = key.split(_SEPARATOR, 2)
    return text


def plain_text_of(key: Key) -> str:
    return plain_text(text_of(key))


def kind_of(key: Key) -> str:
    """Return a heading's kind, or "" for one that is written out in a note."""
    _, _, kind, *_ = key.split(_SEPARATOR)
    return kind


def has_record(key: Key) -> bool:
    """Say whether this is an established heading or a node label."""
    return key.count(_SEPARATOR) >= _SEPARATORS_IF_ESTABLISHED


def is_established(key: Key) -> bool:
    return key.count(_SEPARATOR) >= _SEPARATORS_IF_ESTABLISHED and not is_node_label(key)


def is_node_label(key: Key) -> bool:
    return key.rfind(_NODE_MARK) > key.find(_SEPARATOR)


def vocabulary_of(key: Key) -> str:
    """Return the vocabulary of a heading's record, or "" if it has no record or names none."""
    if not has_record(key):
        return ""
    _, _, _, vocabulary, *_ = key.split(_SEPARATOR)
    return vocabulary.removesuffix(_NODE_MARK)


def as_namesake(key: Key, number: str) -> Key:
    """Return the key of one of several namesakes.

    The first of them is given no number, so that it keeps the digest that they once shared.
    """
    return Key(key + _SEPARATOR + (_LATER_NAMESAKE + number if number else _FIRST_NAMESAKE))


def is_namesake(key: Key) -> bool:
    """Say whether another person or concept has the same heading in the same vocabulary."""
    return key.count(_SEPARATOR) > _SEPARATORS_IF_ESTABLISHED and bool(_split(key).namesake)


def disambiguated(key: Key, disambiguation: Disambiguation) -> Key:
    mark = _WITH_KIND if disambiguation.shows_kind else _WITHOUT_KIND
    part = mark + disambiguation.text
    if disambiguation.language:
        part += _LANGUAGE_MARK + disambiguation.language
    return Key(_SEPARATOR.join(_split(key)._replace(disambiguation=part)))


def disambiguation_of(key: Key) -> Disambiguation | None:
    if key.count(_SEPARATOR) <= _SEPARATORS_IF_ESTABLISHED:
        return None
    part = _split(key).disambiguation
    text, _, language = part[1:].partition(_LANGUAGE_MARK)
    return Disambiguation(text, part.startswith(_WITH_KIND), language) if part else None


def untranslated_language(key: Key) -> str:
    """Return the language of a term that is not in the language of the edition, or ""."""
    return key.partition(_LANGUAGE_MARK)[2]


def as_variant(key: Key) -> Key:
    """Return the key that a heading would have without a record."""
    form, text, kind, *_ = key.split(_SEPARATOR)
    return Key(_SEPARATOR.join((form, text, kind)))


def as_withdrawn(key: Key) -> Key:
    """Return the key of a deleted record's heading, apart from any entry that has the same text."""
    return Key(_WITHDRAWN_MARK + key)


def is_withdrawn(key: Key) -> bool:
    return key.startswith(_WITHDRAWN_MARK)


def with_text(key: Key, text: str) -> Key:
    """Return a key with another text, for its digest alone: it does not file as that text would."""
    form, _, rest = key.split(_SEPARATOR, 2)
    return Key(_SEPARATOR.join((form, text, rest)))


def with_notation(key: Key, notation: str) -> Key:
    """Return a key that files by a heading's notation, and has that before its text."""
    form, rest = key.split(_SEPARATOR, 1)
    return Key(f"{notation_form(notation)}{_AFTER_SEPARATOR}{form}{_SEPARATOR}{notation} {rest}")


def with_vocabulary(key: Key, vocabulary: str) -> Key:
    """Return an established heading's key as it would be in another vocabulary."""
    if not is_established(key):
        return key
    form, text, kind, _, *rest = key.split(_SEPARATOR)
    return Key(_SEPARATOR.join((form, text, kind, vocabulary, *rest)))


def bounds_after(start: str) -> tuple[str, str]:
    """Return the bounds of the keys that continue a filing form, or establish a variant's key."""
    return start + _SEPARATOR, start + _AFTER_SEPARATOR


def after_initial(key: Key) -> Key:
    """Return a bound past all the keys that begin with the same character as this one."""
    return Key(key[0] + LAST_KEY)


def digest(key: Key) -> str:
    """Return a short name for an entry that is the same in every run, however it is filed."""
    _, _, identity = key.partition(_SEPARATOR)
    if key.count(_SEPARATOR) > _SEPARATORS_IF_ESTABLISHED:
        # What is only there because of other headings must not move an address.
        parts = _split(key)
        identity = _SEPARATOR.join((parts.text, parts.kind, parts.vocabulary))
        if parts.namesake.startswith(_LATER_NAMESAKE):
            identity += _SEPARATOR + parts.namesake
    return sha256(identity.encode()).hexdigest()[:16]


def id_in_address(id: str) -> str:
    """Return a 001 as the address of its page is made from it.

    Numbers are compared by `normalise_control_number`. This keeps their case only because published
    addresses depend on it.
    """
    return id.replace(" ", "")


def page_digest(id: str, organisation: str, distinction: str = "") -> str:
    """Return what tells a record's page from every other. People link to it: never change it."""
    return sha256(f"{organisation}|{id_in_address(id)}{distinction}".encode()).hexdigest()[:12]
