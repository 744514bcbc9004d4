"""Short numbers by which a stored record can be found without reading the others.

A handle is a hash of a heading or a control number, folded further than by any rule that compares
them. So whatever a rule would match shares a handle, and now and then something else does too.
"""

import unicodedata
from collections.abc import Iterable
from zlib import crc32

from xrefgen.filing.normalise import Folding
from xrefgen.tracing.identifiers import Number, identifiers
from xrefgen.tracing.models import LINE, SEE, Authority, Heading

# A record has one of four roles towards a handle, and each question is about a range of them.
OWN = range(1)  # its heading, or a number that it has or took over
NAMED = range(3)  # also what `show --heading` may call it
CITED = range(2, 4)  # a heading or number that it refers to

_ROLE_BITS, _RECORD_BITS = 2, 30  # beside the 31 of the hash
RECORD_MASK = (1 << _RECORD_BITS) - 1
_BREAKS = ",("


class _Coarse(Folding):
    """Letters and digits only, and a comma wherever an element of a heading ends."""

    def __missing__(self, point: int) -> str:
        return "," if chr(point) in _BREAKS else super().__missing__(point)

    def fold(self, character: str) -> str:
        return "".join(c for c in super().fold(character) if unicodedata.category(c)[0] in "LN")


_COARSE = _Coarse()
_ASCII = bytes(ord(_COARSE[point] or " ") for point in range(128)).ljust(256)
_DROPPED = bytes(point for point in range(128) if not _COARSE[point])
_ALL_DROPPED = _DROPPED + _BREAKS.encode()


def _folded(text: str) -> bytes:
    if text.isascii():
        return text.encode().translate(_ASCII, _DROPPED)
    return text.translate(_COARSE).encode()


def of_text(text: str) -> int:
    if text.isascii():
        return crc32(text.encode().translate(_ASCII, _ALL_DROPPED)) >> 1
    return crc32(text.translate(_COARSE).encode().replace(b",", b"")) >> 1


def of_id(id: str) -> set[int]:
    """Those of a control number as a person would give it."""
    return {of_text(id), *(of_text(number) for number, _ in identifiers(id))}


def _starts(heading: Heading) -> list[int]:
    """For each start of the heading that ends with an element. The last is for all of it."""
    parts, found, running = heading[2], [], 0
    text = parts[0][1] if len(parts) == 1 else ",".join([value for _, value in parts])
    for element in _folded(text).split(b","):
        running = crc32(element, running)
        found.append(running >> 1)
    return found


def of_record(authority: Authority, numbers: Iterable[Number]) -> tuple[set[int], ...]:
    """By role. `numbers` are those that it has besides its 001."""
    heading, references, id = authority[:3]
    starts = _starts(heading)
    whole = starts.pop()
    own = {of_text(id)} if id else set()
    for each in numbers:
        own.add(of_text(each.number))
    for form in authority.forms:
        own.add(of_text(form.text))
    if authority.local and (renamed := authority.renamed):
        own.add(of_text(renamed.official.text))
    if heading.text or not own:
        own.add(whole)
    cited, named = set(), set(starts)
    for source, targets, type, _, details, outward, _, _, hidden in references:
        if not outward and (type == SEE or hidden):
            starts = _starts(source)
            named.update(starts)
            cited.add(starts[-1])
        else:
            for other in targets if outward else (source,):
                cited.add(of_text(other.text))
        for other in targets if outward else (source,):
            for number, _ in other.identifiers:
                cited.add(of_text(number))
        if details.parts:
            cited.update(of_text(text) for role, text in details.parts if role == LINE)
    return own, named - own - cited, named & cited, cited - named


def packed(by_role: Iterable[Iterable[int]], n: int) -> list[int]:
    """One integer for each, which sorts by handle, then role, then record."""
    found = []
    for role, some in enumerate(by_role):
        rest = role << _RECORD_BITS | n
        for handle in some:
            found.append(handle << _ROLE_BITS + _RECORD_BITS | rest)
    return found


def between(handle: int, roles: range) -> tuple[int, int]:
    """The bounds of the packed handles with these roles."""
    start = handle << _ROLE_BITS
    return (start + roles.start) << _RECORD_BITS, ((start + roles.stop) << _RECORD_BITS) - 1
