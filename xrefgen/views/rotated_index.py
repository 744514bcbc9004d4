"""The rotated index: each term, preferred or not, under each of its significant words."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from msgspec import json

from xrefgen.filing import keys
from xrefgen.filing.icu_collation import filing_for
from xrefgen.filing.keys import Key
from xrefgen.language.wording import Wording
from xrefgen.reading.thesauri.languages import UNDETERMINED, marc_code
from xrefgen.search.terms import search_form
from xrefgen.search.word_forms import word_forms
from xrefgen.store.index_types import Entry, RecordSummary, Section
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.models import SEE
from xrefgen.views.entries import Presenter, anchor, disambiguation_suffix, is_variant
from xrefgen.views.references import Span

# In a text whose letters have become "a" and whose digits "0". Hyphens part words, as in a search.
_WORD = re.compile(r"(?:[a0]|(?<=0)[.,](?=0)|(?<=a)['’](?=a))+(?:[+#]+(?![a0]))?")
_ELISION = re.compile(r"(\w+)['’]")


class RotatedLine(NamedTuple):
    """A term under one of its words."""

    word: str
    before: str  # the term is these three
    keyword: str
    after: str
    variant: bool
    use: list[Span]  # what to use instead
    link: str  # to its entry in a book
    lang: str  # if it is untranslated
    letter: str = ""  # set where a new letter begins
    is_first: bool = False  # under its word


class _Shapes(dict[int, str]):
    """A table for `str.translate`. A pattern's own class of letters lacks the vowel signs."""

    def __missing__(self, code_point: int) -> str:
        category = unicodedata.category(chr(code_point))
        self[code_point] = "a" if category[0] in "LM" or category == "Cf" else chr(code_point)
        if category[0] == "N":
            self[code_point] = "0"
        return self[code_point]


_SHAPES = _Shapes()
_decode_line = json.Decoder(RotatedLine).decode


def rotated_rows(store: Store, section: Section, wording: Wording) -> list[tuple[bytes, str]]:
    """Return a section's lines, encoded, each with the filing form of its word."""
    entries = [entry for entry in store.entries(section) if not keys.is_node_label(entry.key)]
    uses = {entry.key: _terms_to_use(entry) for entry in entries}
    targets = {key for use in uses.values() for key in use}
    records = store.whole.first_records(targets, with_details=True)
    links = None
    if "thesaurus" in wording.settings.layout:
        links = {key: "#" + anchor(key) for key in [*uses, *store.keys_with_entries(targets)]}
    presenter = Presenter(wording, links)
    filing = filing_for(store.location.filing)
    rows = []
    for entry in entries:
        key = entry.key
        text = presenter.text(key)
        use = uses[key]
        sources = [*entry.records, *(records[each] for each in use if each in records)]
        word_by_form: dict[str, slice] = {}
        for word in _significant_words(text, _small_words(sources, wording)):
            word_by_form.setdefault(filing.leading_words(text[word]) or "0", word)
        for form, word in word_by_form.items():
            line = RotatedLine(
                word=text[word].capitalize() if text[word].islower() else text[word],
                before=text[: word.start],
                keyword=text[word],
                after=text[word.stop :] + disambiguation_suffix(key, wording),
                variant=is_variant(entry),
                use=[presenter.heading(each) for each in use],
                link=presenter.link(key),
                lang=keys.untranslated_language(key),
            )
            rows.append((form.encode(), json.encode(line).decode()))
    return rows


def rotated_lines(store: Store, rows: Iterable[tuple[bytes, str]]) -> Iterator[RotatedLine]:
    """Decode sorted rows, and mark where each word and each letter begins."""
    previous_form = b""
    word = letter = ""
    for form, encoded in rows:
        line = _decode_line(encoded)
        if form != previous_form:
            previous_form, word = form, line.word
            own_letter = store.letter(form.decode())
            line = line._replace(is_first=True, letter="" if own_letter == letter else own_letter)
            letter = own_letter
        yield line._replace(word=word)


def _terms_to_use(entry: Entry) -> list[Key]:
    if not is_variant(entry):
        return []
    see = [reference for reference in entry.references if reference.type == SEE]
    return sorted({key for reference in see for key in reference.targets if key})


def _small_words(records: list[RecordSummary], wording: Wording) -> frozenset[str]:
    """Return those of the records' languages, or else of the reader's."""
    languages = {record.details.language or "eng" for record in records} - {UNDETERMINED}
    return word_forms(frozenset(languages or [marc_code(wording.language)])).small_words


def _significant_words(text: str, small_words: frozenset[str]) -> list[slice]:
    """Find the words that are not small. A term that has none files under all of itself."""
    words = []
    for match in _WORD.finditer(text.translate(_SHAPES)):
        start, end = match.span()
        if (elided := _ELISION.match(text, start, end)) and search_form(elided[1]) in small_words:
            start = elided.end()
        if search_form(text[start:end]) not in small_words:
            words.append(slice(start, end))
    return words or [slice(0, len(text))]
