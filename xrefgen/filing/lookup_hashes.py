"""Hash a record's headings and numbers, so that it can be found without reading the others.

Text is folded further than by any rule that compares headings. So whatever a rule would match
shares a hash, and now and then something else does too.
"""

import unicodedata
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from zlib import crc32

from msgspec import Struct

from xrefgen.filing.normalise import Folding
from xrefgen.tracing.identifiers import OtherNumber, parse_identifiers
from xrefgen.tracing.models import LINE, SEE, Authority, Heading

_ELEMENT_ENDS = ",("


class Role(Enum):
    OWN = auto()  # its heading, or a number that it has or took over
    NAMED = auto()  # those, and whatever else `show --heading` may call it
    VARIANT = auto()  # a heading that it refers to and may be called, as a see tracing is
    CITED = auto()  # a heading or number that it refers to


class RecordHashes(Struct, frozen=True, kw_only=True):
    own: set[int]
    named: set[int]
    cited: set[int]


class _CoarseFolding(Folding):
    """A folding that keeps letters and digits, and a comma wherever an element ends."""

    def __missing__(self, code_point: int) -> str:
        return "," if chr(code_point) in _ELEMENT_ENDS else super().__missing__(code_point)

    def fold(self, character: str) -> str:
        return "".join(c for c in super().fold(character) if unicodedata.category(c)[0] in "LN")


_FOLDING = _CoarseFolding()
_ASCII_FOLDING = bytes(ord(_FOLDING[code_point] or " ") for code_point in range(128)).ljust(256)
_DROPPED_BYTES = bytes(code_point for code_point in range(128) if not _FOLDING[code_point])


def hash_text(text: str) -> int:
    return crc32(_fold(text).replace(b",", b"")) >> 1


def hashes_of_id(id: str) -> set[int]:
    """Hash each number that a person may mean by a control number."""
    return {hash_text(id), *(hash_text(number) for number, _ in parse_identifiers(id))}


def hash_record(authority: Authority, other_numbers: Iterable[OtherNumber]) -> RecordHashes:
    *starts, whole = _hash_starts(authority.heading)
    own = {hash_text(authority.id)} if authority.id else set()
    for other in other_numbers:
        own.add(hash_text(other.number))
    for form in authority.parallel_headings:
        own.add(hash_text(form.text))
    if renamed := authority.heading_replacement:
        own.add(hash_text(renamed.official.text))
    if authority.heading.text or not own:
        own.add(whole)

    named = set(starts)
    cited = set()
    for reference in authority.references:
        may_name_record = not reference.outward and (reference.type == SEE or reference.hidden)
        for other_end in reference.targets if reference.outward else (reference.source,):
            if may_name_record:
                starts = _hash_starts(other_end)
                named.update(starts)
                cited.add(starts[-1])
            else:
                cited.add(hash_text(other_end.text))
            for number, _ in other_end.identifiers:
                cited.add(hash_text(number))
        for role, text in reference.details.parts:
            if role == LINE:
                cited.add(hash_text(text))
    return RecordHashes(own=own, named=named, cited=cited)


def hash_tracings(authority: Authority) -> Iterator[set[int]]:
    """Hash, for each reference in a record, the headings and numbers that decide where it leads."""
    for reference in authority.references:
        hashes = {hash_text(text) for role, text in reference.details.parts if role == LINE}
        for other_end in reference.targets if reference.outward else (reference.source,):
            hashes.add(hash_text(other_end.text))
            hashes.update(hash_text(number) for number, _ in other_end.identifiers)
        yield hashes


def hash_broader_terms(authority: Authority) -> Iterator[int]:
    for reference in authority.references:
        if reference.relation == "narrower" and not reference.outward:
            yield hash_text(reference.source.text)
            yield from (hash_text(number) for number, _ in reference.source.identifiers)


def _fold(text: str) -> bytes:
    if text.isascii():
        return text.encode().translate(_ASCII_FOLDING, _DROPPED_BYTES)
    return text.translate(_FOLDING).encode()


def _hash_starts(heading: Heading) -> list[int]:
    """Hash each start of a heading that ends with an element. The last hash is of all of it."""
    hashes = []
    checksum = 0
    for element in _fold(",".join([value for _, value in heading.parts])).split(b","):
        checksum = crc32(element, checksum)
        hashes.append(checksum >> 1)
    return hashes
