"""Write the see references in Solr's synonym format, which OpenSearch reads too."""

import re
from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import partial
from typing import IO
from unicodedata import normalize

from xrefgen.filing import keys
from xrefgen.filing.normalise import SPECIAL_LETTERS
from xrefgen.output.files import write_text
from xrefgen.output.sections import map_in_workers
from xrefgen.report import Report
from xrefgen.search.synonym_rules import LeftOut, is_searchable
from xrefgen.settings import Settings
from xrefgen.store.read.index_reader import SECTION_ROWS, Store
from xrefgen.store.synonym_tables import Synonym, SynonymTables
from xrefgen.views.synonym_forms import SectionForms, read_section

_HEADER = "# Synonyms made by xrefgen, for use at query time: variant => variant, heading\n"

# The manual's analysers drop the same marks, and fold the same letters.
_MARK = re.compile("['\u2018\u2019\u02b9-\u02bf\u0300-\u036f\ufe20-\ufe2f]")
_PLAIN_LETTERS = str.maketrans(
    {
        change_case(letter): change_case(plain)
        for letter, plain in SPECIAL_LETTERS.items()
        for change_case in (str.lower, str.capitalize)
        if plain.isascii() and plain and len(change_case(letter)) == 1
    }
)
_SYNTAX = re.compile(r"[\\,#]|=(?=>)|(?<==)>")


def write_synonyms(store: Store, settings: Settings, report: Report, out: IO[bytes]) -> None:
    write_text([_HEADER], out)
    rule_count = 0
    for synonym in _synonyms(store, settings, report):
        rule_count += 1
        write_text([_rule(synonym)], out)
    report.counts["synonyms"] += rule_count
    report.counts[LeftOut.HIDDEN.value] = report.counts["hidden"]
    if not rule_count:
        report.warn("No see reference makes a synonym, so the file has no rules.")


def _synonyms(store: Store, settings: Settings, report: Report) -> Iterator[Synonym]:
    with closing(SynonymTables()) as tables:
        for forms in _read_forms(store, settings, report):
            tables.add_headings(forms.headings, forms.word_counts)
            tables.add_variants(forms.variants)
            report.counts.update(forms.left_out)
            yield from forms.local_terms
        report.progress("Comparing", 0, None, "")
        report.counts.update(tables.judge())
        yield from tables.synonyms()


def _read_forms(store: Store, settings: Settings, report: Report) -> Iterator[SectionForms]:
    """Read the whole index, even for an excerpt: what is outside it can make a variant mislead."""
    whole = store.whole
    read = partial(read_section, scripts=settings.scripts, headings=True, is_wanted=whole is store)
    yield from map_in_workers(read, whole.sections(), whole, settings.jobs, report)
    if whole is not store:
        read = partial(read_section, scripts=settings.scripts, headings=False, is_wanted=True)
        yield from map_in_workers(read, store.sections(), store, settings.jobs, report)
    if whole.has_catalogue():
        yield from _read_unused_headings(whole)


def _read_unused_headings(store: Store) -> Iterator[SectionForms]:
    forms = SectionForms()
    for key, _ in store.unused_records():
        if keys.is_established(key):
            forms.add_heading(key, officials=[])
        if len(forms.headings) >= SECTION_ROWS:
            yield forms
            forms = SectionForms()
    yield forms


def _rule(synonym: Synonym) -> str:
    """Return the line by which a variant finds both itself and its heading."""
    typed = [*synonym.variants, *_without_accents(synonym.variants)]
    return f"{_terms(typed)} => {_terms([*typed, *synonym.recorded, *synonym.headings])}\n"


def _without_accents(texts: list[str]) -> Iterator[str]:
    """Yield what Solr makes of each text, composed or not, since it does not fold this file."""
    for text in texts:
        if not text.isascii() or "'" in text:
            bare = normalize("NFC", _MARK.sub("", normalize("NFD", text)))
            forms = (
                "".join(map(_plain_if_latin, _MARK.sub("", text))),
                bare.translate(_PLAIN_LETTERS),
            )
            yield from filter(is_searchable, forms)


def _plain_if_latin(letter: str) -> str:
    plain = _MARK.sub("", normalize("NFD", letter)).translate(_PLAIN_LETTERS)
    return plain if plain.isascii() else letter


def _terms(texts: Iterable[str]) -> str:
    """Join texts with commas, each once. A subdivision mark, like any white space, is one space."""
    escaped = (_SYNTAX.sub(r"\\\g<0>", " ".join(text.split())) for text in texts)
    return ", ".join(dict.fromkeys(escaped))
