"""Pick records by a heading or a control number, as a person would give them."""

import re
from typing import NamedTuple

from xrefgen.filing.lookup_hashes import hash_text, hashes_of_id
from xrefgen.search.terms import search_form
from xrefgen.tracing.identifiers import normalise_control_number, other_numbers, parse_identifiers
from xrefgen.tracing.models import SEE, Authority, Heading

_ELEMENT_END = re.compile("[,(]")


class Selection(NamedTuple):
    headings: tuple[str, ...] = ()
    ids: tuple[str, ...] = ()

    def hashes(self) -> set[int]:
        return set(map(hash_text, self.headings)).union(*map(hashes_of_id, self.ids))

    def takes(self, authority: Authority, explain: bool) -> bool:
        """Say whether a record was asked for.

        Hidden variants count, since the user may be asking why they are hidden. With `explain`, so
        does a hidden see also from the heading.
        """
        if not self.headings and not self.ids:
            return True
        if self.ids and self._has_number(authority):
            return True
        headings = [authority.heading]
        for reference in authority.references:
            is_variant = reference.type == SEE and not reference.outward
            if is_variant or (explain and reference.hidden):
                headings.append(reference.source)
        names = [_without_spaces(text) or text for text in self.headings]
        return any(_is_named(heading, name) for heading in headings for name in names)

    def _has_number(self, authority: Authority) -> bool:
        wanted = {number for id in self.ids for number, _ in parse_identifiers(id)}
        own = {normalise_control_number(authority.id)}
        own.update(other.number for other in other_numbers(authority) if not other.merged_id)
        return authority.id in self.ids or bool(own & wanted)


def _without_spaces(text: str) -> str:
    return search_form(text).replace(" ", "")


def _is_named(heading: Heading, name: str) -> bool:
    """Say whether a name is a heading, or its start up to a comma, qualifier or subfield."""
    start = ""
    for _, value in heading.parts:
        for element in _ELEMENT_END.split(value):
            start += _without_spaces(element)
            if start == name:
                return True
            if not name.startswith(start):
                return False
    return heading.text == name
