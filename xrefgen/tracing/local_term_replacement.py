"""Put a library's local terms in place of the official headings in an interpreted record."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from msgspec import structs

from xrefgen.settings import LocalTerm
from xrefgen.tracing import codes
from xrefgen.tracing.facts import with_terms_replaced
from xrefgen.tracing.headings import heading_from_text
from xrefgen.tracing.local_terms import (
    heading_to_use,
    names_record_by_number,
    replaced_form,
    term_form,
)
from xrefgen.tracing.models import (
    DELETED,
    HEADING,
    LINE,
    NO_DETAILS,
    OWN_HEADING_FIELD,
    SEE,
    SUBDIVISION,
    AppliedLocalTerm,
    Authority,
    Heading,
    Reference,
)

HIDDEN_BY_LOCAL_TERM = "local_term"  # a reason for hiding a reference


class _Replacement(NamedTuple):
    """A local term that matches a heading, and what it makes of that heading."""

    term: LocalTerm
    official: Heading
    heading: Heading  # with the term in place
    is_whole: bool  # the term matches all of the heading, and not only its start

    def as_change(self, field: int) -> AppliedLocalTerm:
        """Describe this replacement as made in the field at this position."""
        return AppliedLocalTerm(
            field=field,
            row=self.term.row,
            official=self.official,
            text=self.heading.text,
            is_whole=self.is_whole,
            show=self.term.show,
        )


class TermReplacer:
    """A library's local terms, ready to be applied to one record after another."""

    def __init__(self, terms: Sequence[LocalTerm]) -> None:
        self._term_by_form = {replaced_form(term): term for term in terms}

    def apply(self, authority: Authority, heading_tag: str) -> Authority:
        """Return the record with local terms in its heading and references, and each change listed.

        `heading_tag` is the tag of its heading as recorded.
        """
        own_heading = authority.heading
        changes: list[AppliedLocalTerm] = []
        references: list[Reference] = []
        own_replacement = self._find_own_replacement(authority)
        if own_replacement:
            own_heading = own_replacement.heading
            changes.append(own_replacement.as_change(OWN_HEADING_FIELD))
            if own_heading.text != authority.heading.text:
                references.append(_reference_from_official(authority, own_replacement, heading_tag))

        for reference in authority.references:
            if reference.outward:
                reference = self._replace_targets(reference, changes)
                references.append(structs.replace(reference, source=own_heading))
            else:
                reference = self._replace_source(reference, changes)
                if own_replacement and _is_unwanted_variant(reference, own_replacement):
                    reference = structs.replace(reference, hidden=HIDDEN_BY_LOCAL_TERM)
                references.append(structs.replace(reference, targets=(own_heading,)))
        return structs.replace(
            authority,
            heading=own_heading,
            references=references,
            fields=[with_terms_replaced(field, self._replace_text) for field in authority.fields],
            applied_terms=tuple(changes),
        )

    def _replace_text(self, text: str) -> str:
        replacement = self._find_replacement(structs.replace(heading_from_text(text), text=text))
        return replacement.heading.text if replacement else text

    def _find_own_replacement(self, authority: Authority) -> _Replacement | None:
        replacement = self._find_replacement(authority.heading)
        if replacement is None:
            return None
        # Of two records with one heading, a row may name one by its number.
        is_by_number = replacement.is_whole and replacement.term.official
        if authority.status == DELETED and not replacement.term.show:
            return replacement  # or a search would display the heading that the library hides
        if is_by_number and not names_record_by_number(replacement.term, authority):
            return None
        return replacement

    def _find_replacement(self, official: Heading) -> _Replacement | None:
        """Match the whole heading with a term, or else its longest start before a subdivision."""
        if not official.text:
            return None
        pieces = official.text.split(SUBDIVISION)
        for count in range(len(pieces), 0, -1):
            term = self._term_by_form.get(term_form(SUBDIVISION.join(pieces[:count])))
            if term and (term.kind in ("", official.kind) or not official.kind):
                return _Replacement(
                    term=term,
                    official=official,
                    heading=_with_new_start(official, count, heading_to_use(term)),
                    is_whole=count == len(pieces),
                )
        return None

    def _replace_source(self, reference: Reference, changes: list[AppliedLocalTerm]) -> Reference:
        """Put any local term in the tracing that a reference leads from, and add to `changes`."""
        replacement = self._find_replacement(reference.source)
        # A variant that is itself a replaced heading stays as it is.
        if replacement is None or (reference.type == SEE and replacement.is_whole):
            return reference
        changes.append(replacement.as_change(reference.field))
        return structs.replace(reference, source=replacement.heading)

    def _replace_targets(self, reference: Reference, changes: list[AppliedLocalTerm]) -> Reference:
        """Put local terms in a reference's targets and in its note, and add to `changes`."""

        def replace(official: Heading) -> Heading:
            replacement = self._find_replacement(official)
            if replacement is None:
                return official
            changes.append(replacement.as_change(reference.field))
            return replacement.heading

        targets = tuple(replace(target) for target in reference.targets)
        new_text = {old.text: new.text for old, new in zip(reference.targets, targets, strict=True)}
        parts = []
        for role, text in reference.details.parts:
            if role == HEADING:
                text = new_text[text]
            elif role == LINE:
                text = replace(structs.replace(heading_from_text(text), text=text)).text
            parts.append((role, text))
        details = reference.details
        if parts:
            details = structs.replace(details, parts=tuple(parts))
        return structs.replace(reference, targets=targets, details=details)


@lru_cache(maxsize=4)
def replacer_for(terms: tuple[LocalTerm, ...]) -> TermReplacer:
    """Return the replacer for these terms, which is made only once."""
    return TermReplacer(terms)


def _with_new_start(official: Heading, count: int, start: Heading) -> Heading:
    """Put `start` in place of the first `count` pieces: the main heading and its subdivisions."""
    subdivision_positions = [
        position
        for position, (code, _) in enumerate(official.parts)
        if position > 0 and code in codes.SUBDIVISION_CODES
    ]
    parts = start.parts
    if count <= len(subdivision_positions):
        parts += official.parts[subdivision_positions[count - 1] :]
    kept_pieces = official.text.split(SUBDIVISION)[count:]
    return structs.replace(official, text=SUBDIVISION.join([start.text, *kept_pieces]), parts=parts)


def _reference_from_official(
    authority: Authority, replacement: _Replacement, heading_tag: str
) -> Reference:
    """Return the see reference from a record's official heading to the local term."""
    hidden = None
    if authority.status == DELETED:
        hidden = "deleted"
    elif not replacement.term.show:
        hidden = HIDDEN_BY_LOCAL_TERM
    return Reference(
        source=replacement.official,
        targets=(replacement.heading,),
        type=SEE,
        relation=None,
        details=NO_DETAILS,
        outward=False,
        tag=heading_tag,
        field=authority.fields.index(authority.heading_field),
        hidden=hidden,
    )


def _is_unwanted_variant(reference: Reference, own_replacement: _Replacement) -> bool:
    """Return whether a displayed variant is the new heading, or an official one that is hidden."""
    if reference.type != SEE or reference.hidden:
        return False
    variant = reference.source.text
    if variant.rstrip(".") == own_replacement.heading.text:
        return True
    if own_replacement.term.show:
        return False
    return term_form(variant) == term_form(own_replacement.official.text)
