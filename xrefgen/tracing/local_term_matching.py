"""Match a library's local terms with official headings, and check that the terms agree.

A local term is a row of the library's own file: an official heading, and the term to use in its
place. `local_term_replacement` makes the change.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from xrefgen.errors import Error
from xrefgen.settings import LocalTerm
from xrefgen.tracing.headings import heading_from_text
from xrefgen.tracing.identifiers import normalise_control_number, other_numbers, parse_identifiers
from xrefgen.tracing.models import SUBDIVISION, Authority, Heading

# The ways in which people type the dash before a subdivision. An en dash in dates is not one.
_SUBDIVISION_DASH = re.compile(rf" *(?:--|—|{SUBDIVISION}) *| +[-–] +|(?<!\d)–|–(?![\d ]|$)")
_WORD = re.compile(r"[\w&#+@$£€♭♯]+")

TermForm = tuple[str, ...]  # a heading as it is compared: its main part, and then each subdivision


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


def heading_to_use(term: LocalTerm) -> Heading:
    """Return the heading that a local term puts in place of the official one."""
    parts = _SUBDIVISION_DASH.split(term.use)
    return heading_from_text("--".join(parts).replace("–", "-"))


def may_be_a_number(term: LocalTerm) -> bool:
    """Return whether the term's row may give a control number in place of a heading."""
    return any(map(str.isdigit, term.heading)) and len(term.heading.split()) <= 3


def names_record_by_number(term: LocalTerm, authority: Authority) -> bool:
    """Return whether the term's row gives one of this record's control numbers."""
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
        if heading_to_use(earlier).text != heading_to_use(term).text or earlier.show != term.show:
            raise Error(
                f'{name}: {_name_rows([earlier, term])} disagree about "{term.heading}". Keep one.'
            )
    for term in term_by_form.values():
        _refuse_chain(term, term_by_form, name)


def _name_rows(terms: list[LocalTerm]) -> str:
    """Name two rows or more, for a message."""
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
