"""Collect the forms of the headings and variants in a section of the index, for synonyms."""

from collections import Counter

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.search import synonym_rules
from xrefgen.search.synonym_rules import LeftOut
from xrefgen.search.terms import search_key, short_forms
from xrefgen.store.index_types import Entry, Section
from xrefgen.store.read.index_reader import Store
from xrefgen.store.synonym_tables import (
    OFFICIAL,
    OTHER,
    RECORDED,
    UNDATED,
    HeadingForm,
    Synonym,
    VariantForm,
)
from xrefgen.tracing.models import SEE
from xrefgen.tracing.unicode_scripts import is_in_scripts


class SectionForms:
    """The forms of some headings and variants, and a count of the references that make none."""

    def __init__(self) -> None:
        self.headings: list[HeadingForm] = []
        self.word_counts: Counter[str] = Counter()
        self.variants: list[VariantForm] = []
        self.local_terms: list[Synonym] = []  # each leads to the official headings that it replaced
        self.left_out: Counter[str] = Counter()

    def add_heading(self, key: Key, officials: list[str]) -> None:
        """Add an established heading, with the official ones that it stands for."""
        text = keys.text_of(key)
        kind = keys.kind_of(key)
        heading = _identity(text)
        searched = dict.fromkeys(synonym_rules.undated_forms(text, kind), UNDATED)
        searched |= dict.fromkeys(officials, OFFICIAL) | {text: RECORDED}
        rows = [
            HeadingForm(
                form=search_key(each),
                heading=heading,
                role=role,
                text=each if synonym_rules.is_searchable(each) else "",
            )
            for each, role in searched.items()
        ]
        typed = {search_key(each) for each in synonym_rules.typed_forms(text, kind)}
        others = (typed | short_forms(text)) - {row.form for row in rows}
        rows += [HeadingForm(form=form, heading=heading, role=OTHER, text="") for form in others]
        self.headings += rows
        self.word_counts.update(set(search_key(text).split()))

    def add_variant(self, variant: str, kind: str, heading: str, is_wanted: bool) -> None:
        """Add a variant. Even one that makes no synonym can make others ambiguous."""
        reason = synonym_rules.reason_to_leave_out(variant, kind, heading)
        if reason and is_wanted:
            self.left_out[reason.value] += 1
        for text in synonym_rules.typed_forms(variant, kind):
            form = search_key(text)
            is_sound = not reason and (
                text == variant or not synonym_rules.reason_to_leave_out(text, "", heading)
            )
            row = VariantForm(
                form=form,
                heading=_identity(heading),
                text=text,
                variant=variant,
                only_word=synonym_rules.only_word(form),
                is_wanted=is_wanted and is_sound,
            )
            self.variants.append(row)

    def add_references(self, entry: Entry, scripts: tuple[str, ...], is_wanted: bool) -> None:
        """Add an entry's see references, and those that the library's own terms imply."""
        text = keys.text_of(entry.key)
        kind = keys.kind_of(entry.key)
        for reference in entry.references:
            if reference.type != SEE:
                continue
            if not reference.details.parts and keys.is_established(reference.targets[0]):
                self.add_variant(text, kind, keys.text_of(reference.targets[0]), is_wanted)
            elif is_wanted:
                self.left_out[LeftOut.COMPLEX.value] += 1
        if not _is_listed_heading(entry):
            return
        for hidden in {form for record in entry.records for form in record.details.hidden_forms}:
            if not scripts or is_in_scripts(hidden, scripts):
                self.add_variant(hidden, kind, text, is_wanted)
        officials = list(filter(synonym_rules.is_searchable, _officials(entry)))
        if is_wanted and officials and synonym_rules.is_searchable(text):
            self.local_terms.append(Synonym(variants=[text], headings=officials, recorded=[]))


def read_section(
    store: Store, section: Section, scripts: tuple[str, ...], headings: bool, is_wanted: bool
) -> SectionForms:
    """Read a section's see references, and with `headings` its established headings too."""
    forms = SectionForms()
    for entry in store.entries(section):
        if headings and keys.is_established(entry.key):
            forms.add_heading(entry.key, _officials(entry))
        forms.add_references(entry, scripts, is_wanted)
    return forms


def _is_listed_heading(entry: Entry) -> bool:
    """Say whether an entry is an established heading that the catalogue, if given, uses."""
    return keys.is_established(entry.key) and entry.titles != 0


def _officials(entry: Entry) -> list[str]:
    return sorted({record.details.official for record in entry.records} - {""})


def _identity(heading: str) -> str:
    return heading.casefold().rstrip(".")
