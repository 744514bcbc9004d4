"""Lay out the numbers in the site's search files. No other Python module knows their bits.

Each access point has a 32-bit number that is made from its search key alone:

    length (8 bits) | first letter (6) | second letter (6) | hash (12)

So a term's numbers, in order, are its headings from the shortest on, and an update moves none.
Access points may share a number.

`templates/site/finder.js` has the same constants.
"""

from base64 import b64encode
from collections.abc import Iterator
from zlib import crc32

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.language.display_constants import SHARED_CONSTANTS
from xrefgen.search.terms import LONGEST_RANKED
from xrefgen.views.entries import display_kind

_HASH_BITS = 12
_LETTER_BITS = 6
_SECOND_LETTER_SHIFT = _HASH_BITS
_FIRST_LETTER_SHIFT = _SECOND_LETTER_SHIFT + _LETTER_BITS
_LENGTH_SHIFT = _FIRST_LETTER_SHIFT + _LETTER_BITS
_HASH_MASK = (1 << _HASH_BITS) - 1
_WITHOUT_LENGTH_MASK = (1 << _LENGTH_SHIFT) - 1

# These have codes of their own, in sorting order. All other letters share the codes after them.
_LETTER_CODES = {
    letter: code for code, letter in enumerate(" 0123456789abcdefghijklmnopqrstuvwxyz")
}
_SHARED_LETTER_CODES = 26

# A term's numbers are stored in runs of three-byte items. An item is a number without its length,
# or else this marker and the length of the numbers that follow. No letter's code is high enough
# for a number to look like the marker.
_ITEM_BYTES = 3
_LENGTH_MARKER = b"\xff\xff"
_MAX_RUN_BYTES = 700 * _ITEM_BYTES
_RUN_END_ODDS = 300  # one number in this many ends its run, so that an update changes few

SHORT_FORM_MARK = "="  # before the term for a short form
_SHORT_FORM_HASH_MASK = (1 << 18) - 1

# Each kind of heading as readers are told it, by its number. The last is a person's work, which
# has a number of its own because it is matched as a personal name is.
KINDS = (*SHARED_CONSTANTS["kinds"], "title")
_WORK_OF_A_PERSON = len(KINDS) - 1
PERSONAL_KINDS = (KINDS.index("person"), _WORK_OF_A_PERSON)


def kind_number(key: Key) -> int:
    kind = display_kind(key)
    if kind == "title" and keys.kind_of(key) == "person":
        return _WORK_OF_A_PERSON
    return KINDS.index(kind)


def access_point_number(search_key: str) -> int:
    initials = search_key[:2].ljust(2)
    return (
        min(len(search_key), LONGEST_RANKED) << _LENGTH_SHIFT
        | _letter_code(initials[0]) << _FIRST_LETTER_SHIFT
        | _letter_code(initials[1]) << _SECOND_LETTER_SHIFT
        | crc32(search_key.encode()) & _HASH_MASK
    )


def number_key(number: int) -> str:
    """Return an access point's number as text that sorts as the numbers do."""
    return f"{number:08x}"


def short_form_term(short_form: str) -> str:
    """Return the one term that stands for the whole of a heading's short form."""
    return f"{SHORT_FORM_MARK}{crc32(short_form.encode()) & _SHORT_FORM_HASH_MASK:x}"


def encode_runs(numbers: list[int]) -> Iterator[tuple[int, str]]:
    """Cut ascending numbers into runs, and yield each run's last number and its base64."""
    run = bytearray()
    current_length = None
    for number in numbers:
        length = number >> _LENGTH_SHIFT
        if length != current_length:
            run += _LENGTH_MARKER
            run.append(length)
            current_length = length
        run += (number & _WITHOUT_LENGTH_MASK).to_bytes(_ITEM_BYTES, "big")
        if number == numbers[-1] or number % _RUN_END_ODDS == 0 or len(run) > _MAX_RUN_BYTES:
            yield number, b64encode(run).decode()
            run = bytearray()
            current_length = None


def _letter_code(letter: str) -> int:
    if letter in _LETTER_CODES:
        return _LETTER_CODES[letter]
    return len(_LETTER_CODES) + ord(letter) % _SHARED_LETTER_CODES
