"""Put a library's own terms in place of the official headings of a record.

A local term is a row of the library's own file: an official heading, and the term to use in its
place. `validate_terms` checks the rows, and `TermReplacer` applies them.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from msgspec import structs

from xrefgen.errors import Error
from xrefgen.reading.record import Field, Subfield, field_data, indicators_of, subfields
from xrefgen.settings import LocalTerm
from xrefgen.tracing import codes, equivalents
from xrefgen.tracing.codes import CLASS_RANGE_TAGS
from xrefgen.tracing.dialects import DIALECTS
from xrefgen.tracing.facts import with_terms_replaced
from xrefgen.tracing.headings import heading_from_text
from xrefgen.tracing.identifiers import normalise_control_number, other_numbers, parse_identifiers
from xrefgen.tracing.models import (
    DELETED,
    HEADING,
    LINE,
    NO_DETAILS,
    OWN_HEADING_FIELD,
    SEE,
    SEE_ALSO,
    SUBDIVISION,
    AppliedLocalTerm,
    Authority,
    Heading,
    Reference,
    plain_text,
)
from xrefgen.tracing.public_notes import PUBLIC_NOTES

# The ways in which people type the dash before a subdivision. An en dash in dates is not one.
_SUBDIVISION_DASH = re.compile(rf" *(?:--|—|{SUBDIVISION}) *| +[-–] +|(?<!\d)–|–(?![\d ]|$)")
_WORD = re.compile(r"[\w&#+@$£€♭♯]+")

TermForm = tuple[str, ...]  # a heading as it is compared: its main part, and then each subdivision

HIDDEN_BY_LOCAL_TERM = "local_term"  # a reason for hiding a reference


class _Replacement(NamedTuple):
    """The local terms that match a heading or its parts, and what they make of that heading."""

    terms: tuple[LocalTerm, ...]
    official: Heading
    heading: Heading  # with the terms in place
    is_whole: bool  # one term matches all of the heading

    @property
    def show(self) -> bool:
        return all(term.show for term in self.terms)

    def as_changes(self, field: int) -> list[AppliedLocalTerm]:
        """Describe what each term did to the field at this position."""
        return [
            AppliedLocalTerm(
                field=field,
                row_name=term.row_name,
                official=self.official,
                text=self.heading.text,
                is_whole=self.is_whole,
                show=self.show,
            )
            for term in self.terms
        ]


class _Match(NamedTuple):
    """A local term that matches some pieces of a heading: its main part, or its subdivisions."""

    term: LocalTerm
    start: int
    end: int


class TermReplacer:
    def __init__(self, terms: Sequence[LocalTerm]) -> None:
        self._term_by_form = {replaced_form(term): term for term in terms}
        self._hides_headings = not all(term.show for term in terms)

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
            changes += own_replacement.as_changes(OWN_HEADING_FIELD)
            if own_heading.text != authority.heading.text:
                references.append(_reference_from_official(authority, own_replacement, heading_tag))

        for reference in authority.references:
            if reference.outward:
                replaced = self._replace_targets(reference, changes)
                replaced = structs.replace(replaced, source=own_heading)
            else:
                replaced = self._replace_source(reference, own_heading, changes)
                if own_replacement and _is_unwanted_variant(replaced, own_replacement):
                    replaced = structs.replace(replaced, hidden=HIDDEN_BY_LOCAL_TERM)
                replaced = structs.replace(replaced, targets=(own_heading,))
            if changes and _joins_merged_headings(reference, replaced):
                replaced = structs.replace(replaced, hidden=HIDDEN_BY_LOCAL_TERM)
            references.append(replaced)
        return structs.replace(
            authority,
            heading=own_heading,
            references=references,
            fields=[self._replace_in_field(field, authority.dialect) for field in authority.fields],
            applied_terms=tuple(changes),
        )

    def _replace_in_field(self, field: Field, dialect: str) -> Field:
        """Put local terms in a field's facts, and take hidden headings out of its other text."""
        tag, data = field
        if self._hides_headings and (tag in PUBLIC_NOTES or tag in CLASS_RANGE_TAGS):
            heading_code = "a" if tag in PUBLIC_NOTES else "c"
            parts = [
                (code, self._replace_if_hidden(value) if code == heading_code else value)
                for code, value in subfields(data)
            ]
            return tag, field_data(indicators_of(data), parts)
        if self._hides_headings and tag in equivalents.KIND_BY_TAG:
            equivalent = equivalents.read_equivalent(tag, data, DIALECTS[dialect].is_punctuated)
            if equivalent and self._replace_if_hidden(equivalent.text) != equivalent.text:
                not_displayed = ("w", equivalents.HIDING_CODES[0])
                return tag, field_data(indicators_of(data), [not_displayed, *subfields(data)])
        return with_terms_replaced(field, self.replace_text)

    def replace_text(self, text: str) -> str:
        replacement = self._find_replacement(structs.replace(heading_from_text(text), text=text))
        return replacement.heading.text if replacement else text

    def _replace_if_hidden(self, text: str) -> str:
        """Put the term in place of a hidden heading, and keep the punctuation that follows it."""
        heading = text.rstrip(" .,;:")
        replacement = self._find_replacement(heading_from_text(heading))
        if replacement is None or replacement.show:
            return text
        return plain_text(replacement.heading.text) + text.removeprefix(heading)

    def _find_own_replacement(self, authority: Authority) -> _Replacement | None:
        replacement = self._find_replacement(authority.heading)
        if replacement is None:
            return None
        if authority.status == DELETED and not replacement.show:
            return replacement  # or a search would display the heading that the library hides
        # Of two records with one heading, a row may name one by its number.
        term = replacement.terms[0]
        if replacement.is_whole and term.official and not names_record_by_number(term, authority):
            return None
        return replacement

    def _find_replacement(self, official: Heading) -> _Replacement | None:
        """Put a term in place of the whole heading, or of its start and its whole subdivisions."""
        if not official.text:
            return None
        forms = [term_form(piece) for piece in official.text.split(SUBDIVISION)]
        matches: list[_Match] = []
        for start in range(len(forms)):
            if matches and start < matches[-1].end:
                continue
            if match := self._longest_match(forms, start, official.kind):
                matches.append(match)
        if not matches:
            return None
        return _Replacement(
            terms=tuple(dict.fromkeys(match.term for match in matches)),
            official=official,
            heading=_with_terms(official, matches),
            is_whole=matches[0].end - matches[0].start == len(forms),
        )

    def _longest_match(self, forms: list[TermForm], start: int, kind: str) -> _Match | None:
        """Find the term that matches the most pieces of a heading, from the one at `start`."""
        for end in range(len(forms), start, -1):
            term = self._term_by_form.get(tuple(chain.from_iterable(forms[start:end])))
            # The kind of a heading is that of its main part, and says nothing of a subdivision.
            if term and (start > 0 or not kind or term.kind in ("", kind)):
                return _Match(term=term, start=start, end=end)
        return None

    def _replace_source(
        self, reference: Reference, own_heading: Heading, changes: list[AppliedLocalTerm]
    ) -> Reference:
        """Put any local term in the tracing that a reference leads from, and add to `changes`."""
        replacement = self._find_replacement(reference.source)
        if replacement is None:
            return reference
        becomes_own_heading = term_form(replacement.heading.text) == term_form(own_heading.text)
        if reference.type == SEE and (replacement.is_whole or becomes_own_heading):
            # A variant that is itself a replaced heading stays as it is, unless that is hidden.
            if replacement.show or reference.hidden == "deleted":
                return reference
            return structs.replace(reference, hidden=HIDDEN_BY_LOCAL_TERM)
        changes += replacement.as_changes(reference.field)
        return structs.replace(reference, source=replacement.heading)

    def _replace_targets(self, reference: Reference, changes: list[AppliedLocalTerm]) -> Reference:
        """Put local terms in a reference's targets and in its note, and add to `changes`."""

        def replace(official: Heading) -> Heading:
            replacement = self._find_replacement(official)
            if replacement is None:
                return official
            changes.extend(replacement.as_changes(reference.field))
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


@lru_cache(maxsize=20_000)
def term_form(text: str) -> TermForm:
    """Split a heading at its subdivisions, and drop its case, accents and punctuation."""
    decomposed = unicodedata.normalize("NFKD", text)
    unaccented = "".join(char for char in decomposed if not unicodedata.combining(char))
    parts = _SUBDIVISION_DASH.split(unaccented.casefold())
    return tuple(" ".join(_WORD.findall(part)) for part in parts)


def replaced_form(term: LocalTerm) -> TermForm:
    """Return the comparison form of the official heading that a local term replaces."""
    return term_form(term.official or term.heading)


def may_be_a_number(term: LocalTerm) -> bool:
    """Return whether the term's row may give a control number in place of a heading."""
    return any(map(str.isdigit, term.heading)) and len(term.heading.split()) <= 3


def names_record_by_number(term: LocalTerm, authority: Authority) -> bool:
    record_numbers = [(normalise_control_number(authority.id), authority.organisation)]
    record_numbers += [
        (other.number, other.organisation)
        for other in other_numbers(authority)
        if not other.merged_id
    ]
    for term_number, term_organisation in parse_identifiers(term.heading):
        for number, organisation in record_numbers:
            is_unknown = not organisation or not term_organisation
            if number == term_number and (is_unknown or organisation == term_organisation):
                return True
    return False


def validate_terms(terms: Sequence[LocalTerm], name: str) -> None:
    """Raise `Error` for two rows that disagree, or for rows that make a chain or a circle.

    `name` is that of the file, for the message.
    """
    term_by_form: dict[TermForm, LocalTerm] = {}
    for term in terms:
        earlier = term_by_form.setdefault(replaced_form(term), term)
        if _heading_to_use(earlier).text != _heading_to_use(term).text or earlier.show != term.show:
            raise Error(
                f'{name}: {_name_rows([earlier, term])} disagree about "{term.heading}". Keep one.'
            )
    for term in term_by_form.values():
        _refuse_chain(term, term_by_form, name)


@lru_cache(maxsize=4)
def replacer_for(terms: tuple[LocalTerm, ...]) -> TermReplacer:
    return TermReplacer(terms)


def _heading_to_use(term: LocalTerm) -> Heading:
    parts = _SUBDIVISION_DASH.split(term.use)
    return heading_from_text("--".join(parts).replace("–", "-"))


def _name_rows(terms: list[LocalTerm]) -> str:
    has_sheets = any(term.sheet for term in terms)
    *others, last = [term.row_name if has_sheets else str(term.row) for term in terms]
    names = f"{', '.join(others)} and {last}"
    return names if has_sheets else f"rows {names}"


def _refuse_chain(term: LocalTerm, term_by_form: dict[TermForm, LocalTerm], file_name: str) -> None:
    """Raise `Error` if another row replaces the heading that this term says to use."""
    chain = [term]
    following = term_by_form.get(term_form(term.use))
    while following and following not in chain:
        chain.append(following)
        following = term_by_form.get(term_form(following.use))
    if len(chain) > 1:
        shape = "circle" if following and following is not chain[-1] else "chain"
        raise Error(
            f'{file_name}: {_name_rows(chain)} make a {shape}: "{term.use}" is itself replaced.'
            " Give each heading its final term."
        )


def _with_terms(official: Heading, matches: list[_Match]) -> Heading:
    """Return a heading with each term in place of the pieces that it matches."""
    pieces = official.text.split(SUBDIVISION)
    parts_by_piece = _parts_by_piece(official)
    for match in reversed(matches):
        new = _heading_to_use(match.term)
        parts = list(new.parts)
        if match.start > 0:  # it stays the same kind of subdivision
            code, _ = parts_by_piece[match.start][0]
            _, value = parts[0]
            parts[0] = (code, value)
        pieces[match.start : match.end] = [new.text]
        parts_by_piece[match.start : match.end] = [parts]
    return structs.replace(
        official, text=SUBDIVISION.join(pieces), parts=tuple(chain.from_iterable(parts_by_piece))
    )


def _parts_by_piece(heading: Heading) -> list[list[Subfield]]:
    """Group a heading's subfields: those of its main part, and then those of each subdivision."""
    groups: list[list[Subfield]] = []
    for code, value in heading.parts:
        if not groups or code in codes.SUBDIVISION_CODES:
            groups.append([])
        groups[-1].append((code, value))
    main, *subdivisions = heading.text.split(SUBDIVISION)
    if len(groups) == 1 + len(subdivisions):
        return groups
    # A heading that is written out in a note has no subfields of its own.
    return [[("a", main)], *([("x", piece)] for piece in subdivisions)]


def _joins_merged_headings(recorded: Reference, replaced: Reference) -> bool:
    """Return whether a see also reference is between two headings that now have one term."""
    if replaced.type != SEE_ALSO or replaced.hidden or replaced.details.parts:
        return False
    source, target = replaced.source, replaced.targets[0]
    return (
        source.kind == target.kind
        and term_form(source.text) == term_form(target.text)
        and term_form(recorded.source.text) != term_form(recorded.targets[0].text)
    )


def _reference_from_official(
    authority: Authority, replacement: _Replacement, heading_tag: str
) -> Reference:
    hidden = None
    if authority.status == DELETED:
        hidden = "deleted"
    elif not replacement.show:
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
    if own_replacement.show:
        return False
    return term_form(variant) == term_form(own_replacement.official.text)
