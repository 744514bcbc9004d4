"""Picking records by a heading or a control number, as a person would give them."""

import re
from typing import NamedTuple

from xrefgen.filing import record_hashes
from xrefgen.filing.normalise import search_form
from xrefgen.tracing.identifiers import identifiers, normalise_control_number, other_numbers
from xrefgen.tracing.models import SEE, Authority, Heading

_ELEMENTS = re.compile("[,(]")


class Selection(NamedTuple):
    headings: tuple[str, ...] = ()
    ids: tuple[str, ...] = ()

    def handles(self) -> set[int]:
        """Any record that it takes has one of these. There are none if it takes all."""
        return set(map(record_hashes.of_text, self.headings)).union(
            *map(record_hashes.of_id, self.ids)
        )

    def takes(self, authority: Authority, explain: bool) -> bool:
        """To `explain` is also to take the record that hides a see also from the heading."""
        if not self.headings and not self.ids:
            return True
        wanted = {number for id in self.ids for number, _ in identifiers(id)}
        others = other_numbers(authority) if wanted else []
        own = {
            normalise_control_number(authority.id),
            *(number for number, _, merged in others if not merged),
        }
        if authority.id in self.ids or own & wanted:
            return True
        headings = own_headings(authority)
        headings += [ref.source for ref in authority.references if explain and ref.hidden]
        names = [_squeezed(text) for text in self.headings]
        return any(_is_named(heading, name) for heading in headings for name in names)


def own_headings(authority: Authority) -> list[Heading]:
    """The heading and its variants, hidden ones too: their owner may be asking why they are."""
    variants = (ref.source for ref in authority.references if ref.type == SEE and not ref.outward)
    return [authority.heading, *variants]


def _squeezed(text: str) -> str:
    return search_form(text).replace(" ", "") or text


def _is_named(heading: Heading, name: str) -> bool:
    """The whole heading names it, and so does its start up to a comma, qualifier or subfield."""
    start = ""
    for _, value in heading.parts:
        for element in _ELEMENTS.split(value):
            start += search_form(element).replace(" ", "")
            if start == name:
                return True
            if not name.startswith(start):
                return False
    return heading.text == name
