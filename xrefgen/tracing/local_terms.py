"""A library's own terms, put in place of the official headings as a record is interpreted."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from xrefgen.errors import Error
from xrefgen.settings import LocalTerm
from xrefgen.tracing import codes
from xrefgen.tracing.headings import written_out
from xrefgen.tracing.identifiers import identifiers, normalise_control_number, other_numbers
from xrefgen.tracing.models import (
    DELETED,
    HEADING,
    LINE,
    NO_DETAILS,
    SEE,
    SUBDIVISION,
    Applied,
    Authority,
    Heading,
    Reference,
)

HIDDEN = "local_term"
OWN = -1  # stands for the field of a record's own heading
_DASH = re.compile(rf" *(?:--|—|{SUBDIVISION}) *| +[-–] +|(?<!\d)–|–(?![\d ]|$)")
_WORD = re.compile(r"[\w&#+@$£€♭♯]+")
Form = tuple[str, ...]


@lru_cache(maxsize=20_000)
def comparison_form(text: str) -> Form:
    """By subdivision, and without case, accents or punctuation."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return tuple(" ".join(_WORD.findall(part)) for part in _DASH.split(bare.casefold()))


def may_be_a_number(term: LocalTerm) -> bool:
    return any(map(str.isdigit, term.heading)) and len(term.heading.split()) <= 3


def names_by_number(term: LocalTerm, authority: Authority) -> bool:
    own = [(normalise_control_number(authority.id), authority.organisation)]
    own += [each[:2] for each in other_numbers(authority) if not each.merged]
    return any(
        number == wanted and (by == asked or "" in (by, asked))
        for wanted, asked in identifiers(term.heading)
        for number, by in own
    )


def check(terms: Sequence[LocalTerm], name: str) -> None:
    """Raises `Error` for two rows that disagree, a chain or a circle."""
    by_heading: dict[Form, LocalTerm] = {}
    for term in terms:
        other = by_heading.setdefault(comparison_form(term.official or term.heading), term)
        if (_as_heading(other.use).text, other.show) != (_as_heading(term.use).text, term.show):
            raise Error(
                f'{name}: rows {other.row} and {term.row} disagree about "{term.heading}". Keep'
                f" one."
            )
    for term in by_heading.values():
        path = [term]
        while (
            following := by_heading.get(comparison_form(path[-1].use))
        ) and following not in path:
            path.append(following)
        if len(path) > 1:
            what = "circle" if following and following is not path[-1] else "chain"
            rows = ", ".join(str(each.row) for each in path[:-1]) + f" and {path[-1].row}"
            raise Error(
                f'{name}: rows {rows} make a {what}: "{term.use}" is itself replaced. Give each'
                f" heading its final term."
            )


def _as_heading(use: str) -> Heading:
    return written_out("--".join(_DASH.split(use)).replace("–", "-"))


class Terms:
    def __init__(self, terms: Sequence[LocalTerm]) -> None:
        self._by_form = {comparison_form(term.official or term.heading): term for term in terms}

    def _renamed(self, heading: Heading) -> tuple[Heading, LocalTerm, bool] | None:
        """By the longest start that has a row. Says whether that is all of it."""
        pieces = heading.text.split(SUBDIVISION)
        starts = [
            at
            for at, (code, _) in enumerate(heading.parts)
            if at and code in codes.SUBDIVISION_CODES
        ]
        for end in range(len(pieces), 0, -1):
            term = self._by_form.get(comparison_form(SUBDIVISION.join(pieces[:end])))
            if term and (term.kind in ("", heading.kind) or not heading.kind):
                use, rest = (
                    _as_heading(term.use),
                    heading.parts[starts[end - 1] :] if end <= len(starts) else (),
                )
                text = SUBDIVISION.join([use.text, *pieces[end:]])
                return (
                    heading._replace(text=text, parts=(*use.parts, *rest)),
                    term,
                    end == len(pieces),
                )
        return None

    def apply(self, authority: Authority, tag: str) -> Authority:
        """`tag` is that of its heading, as it is recorded."""
        official = own = authority.heading
        applied, references = list[Applied](), list[Reference]()
        found = self._renamed(official) if official.text else None
        # Of two records with one heading, a row may name one by its number.
        if found and not (
            found[2] and found[1].official and not names_by_number(found[1], authority)
        ):
            own, term, is_whole = found
            applied.append(Applied(OWN, term.row, official, own.text, is_whole, term.show))
            if own.text != official.text:
                hidden = "deleted" if authority.status == DELETED else None if term.show else HIDDEN
                at = authority.fields.index(authority.heading_field)
                references.append(
                    Reference(official, (own,), SEE, None, NO_DETAILS, False, tag, at, hidden)
                )
        for reference in authority.references:
            references.append(self._reference(reference, own, applied))
        return authority._replace(heading=own, references=references, local=tuple(applied))

    def _reference(self, reference: Reference, own: Heading, applied: list[Applied]) -> Reference:
        is_variant = reference.type == SEE and not reference.outward

        def shown(heading: Heading) -> Heading:
            found = self._renamed(heading) if heading.text else None
            if not found or (is_variant and found[2]):
                return heading
            applied.append(
                Applied(
                    reference.field, found[1].row, heading, found[0].text, found[2], found[1].show
                )
            )
            return found[0]

        if not reference.outward:
            source, hidden = shown(reference.source), reference.hidden
            mine = applied[0] if applied and applied[0].field == OWN else None
            if mine and is_variant and not hidden:
                is_official = not mine.show and comparison_form(source.text) == comparison_form(
                    mine.official.text
                )
                hidden = HIDDEN if is_official or source.text.rstrip(".") == own.text else None
            return reference._replace(source=source, targets=(own,), hidden=hidden)
        targets = tuple(map(shown, reference.targets))
        texts = {was.text: now.text for was, now in zip(reference.targets, targets, strict=True)}
        parts = tuple(
            (
                role,
                texts[text]
                if role == HEADING
                else shown(written_out(text)._replace(text=text)).text
                if role == LINE
                else text,
            )
            for role, text in reference.details.parts
        )
        details = reference.details._replace(parts=parts) if parts else reference.details
        return reference._replace(source=own, targets=targets, details=details)


terms_for = lru_cache(maxsize=4)(Terms)
