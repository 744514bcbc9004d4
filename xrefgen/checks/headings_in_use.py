"""The check for headings in the library's catalogue that are variants, deleted or unestablished."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from xrefgen.checks.messages import counted
from xrefgen.errors import Error
from xrefgen.filing import keys
from xrefgen.filing.catalogue_headings import (
    ComparisonForm,
    includes_vocabulary,
    may_use_vocabulary,
)
from xrefgen.filing.filing_order import is_work
from xrefgen.filing.keys import Key
from xrefgen.filing.normalise import BOUNDARY
from xrefgen.report import Report
from xrefgen.search import ranking
from xrefgen.search.terms import search_key, split_words
from xrefgen.settings import Settings
from xrefgen.store.build.pipeline import searchable_index
from xrefgen.store.read import heading_search
from xrefgen.store.read.catalogue_queries import Candidate, CatalogueHeading, CatalogueQueries
from xrefgen.store.read.check_queries import CheckQueries
from xrefgen.store.read.index_reader import Store
from xrefgen.store.read.search_hits import Hit, see_targets
from xrefgen.tracing import codes
from xrefgen.tracing.models import DELETED, ESTABLISHED, SUBDIVISION, UNESTABLISHED

_VARIANT_IN_USE = "variant-in-use"
_DELETED_IN_USE = "deleted-in-use"
_UNESTABLISHED_IN_USE = "unestablished-in-use"
CODES = (_VARIANT_IN_USE, _DELETED_IN_USE, _UNESTABLISHED_IN_USE)

_TRACED_AS_VARIANT = "variant"  # the status of a candidate whose record only traces the heading
_MAX_EXAMPLE_IDS = 5  # control numbers of titles, in a message
_LONG_HEADING = 10  # characters; a longer heading may have two typos, and not just one
# A full stop after a word, a number or a bracket. One after an initial stays.
_FINAL_FULL_STOP = re.compile(r"(?<=[a-z]{3}|..[\d)])\.$")

_PLURAL_BY_KIND = {  # where the kind's own name is not plain enough
    "genre": "genre or form terms",
    "period": "chronological terms",
    "place": "place names",
    "topic": "topical terms",
    "person": "personal names",
    "body": "corporate names",
    "meeting": "meeting names",
    "title": "uniform titles",
}

_KindAndVocabulary = tuple[str, str]

# A cataloguer may act on a suggestion, so a wrong one is worse than none.
_LEAST_LIKENESS_TO_SUGGEST = 0.8
_MOST_HITS = 10
_NUMBER = re.compile(r"\d+")


class _NotChecked(NamedTuple):
    """A heading that the input can say nothing about."""

    lacking: str  # what the input would need, such as "place names"


class CatalogueFault(NamedTuple):
    """A heading that the catalogue should not use, with the headings to use instead."""

    code: str
    heading: CatalogueHeading
    replacements: list[str]

    @property
    def needs_search(self) -> bool:
        is_unresolved = self.code == _UNESTABLISHED_IN_USE and not self.replacements
        # An author's works are all too alike for a search.
        return is_unresolved and "t" not in self.heading.comparison_form.codes

    @property
    def message(self) -> str:
        """How much the heading is used, what is wrong with it, and how to correct it."""
        usage = _describe_usage(self.heading)
        choices = "; ".join(f'"{text}"' for text in self.replacements)
        if self.code == _UNESTABLISHED_IN_USE:
            if self.replacements:
                return f"{usage}, and has no record. Did you mean {choices}?"
            return f"{usage}, and has no record. Establish it, or use another heading."
        if self.code == _DELETED_IN_USE:
            problem = f"{usage}, but its record is deleted."
        else:
            problem = f"{usage}, but is a form that is not used."
        if not self.replacements:
            return f"{problem} No replacement is given."
        if len(self.replacements) == 1:
            return f"{problem} Use {choices}."
        return f"{problem} Give each title one of these: {choices}."


def in_catalogue(
    store: CheckQueries, settings: Settings, report: Report
) -> Iterator[CatalogueFault]:
    """Yield the faults, those in the most titles first, then warn of the headings not checked."""
    faults, not_checked = _check_headings(CatalogueQueries(store.db))
    faults = [fault for fault in faults if fault.code not in settings.ignore]
    if any(fault.needs_search for fault in faults):
        with searchable_index(store.db, settings, report) as index:
            faults = [_with_near_match(fault, index) for fault in faults]
    yield from sorted(faults, key=lambda fault: (-len(fault.heading.titles), fault.heading.text))
    if not_checked:
        commonest_first = sorted(not_checked, key=lambda key: (-not_checked[key], key))
        reasons = ", ".join(f"no {each} ({not_checked[each]:,})" for each in commonest_first)
        report.warn(
            f"Not checked: {counted(not_checked.total(), 'heading')} in the catalogue, because"
            f" the input has {reasons}. Add those authority records to have them checked."
        )


def _describe_usage(heading: CatalogueHeading) -> str:
    usage = f"It is used in {counted(len(heading.titles), 'title')}"
    if not heading.ids:
        return usage
    examples = ", ".join(heading.ids)
    if len(heading.titles) > len(heading.ids):
        examples += ", …"
    return f"{usage} ({examples})"


def _check_headings(catalogue: CatalogueQueries) -> tuple[list[CatalogueFault], Counter[str]]:
    """Return the faults, and how many headings were not checked, by what the input lacks.

    Each heading counts once, however many titles have it.
    """
    in_input = catalogue.vocabularies()
    faults: dict[object, CatalogueFault] = {}
    not_checked = set()
    for heading in catalogue.headings():
        forms = heading.comparison_form.forms
        result = _check_heading(catalogue, heading, in_input)
        if isinstance(result, _NotChecked):
            not_checked.add((result.lacking, forms))
        elif result is not None:
            identity = (result.code, forms, tuple(result.replacements))
            first_fault = faults.setdefault(identity, result)
            _add_titles(first_fault.heading, heading)
    return list(faults.values()), Counter(lacking for lacking, _ in not_checked)


def _with_near_match(fault: CatalogueFault, index: Store) -> CatalogueFault:
    key = _nearest_heading(index, fault.heading) if fault.needs_search else None
    return fault._replace(replacements=_heading_texts([key])) if key else fault


def _add_titles(heading: CatalogueHeading, same_heading: CatalogueHeading) -> None:
    """Count under `heading` the titles that write or code it a little differently."""
    heading.titles.update(same_heading.titles)
    heading.ids[:] = list(dict.fromkeys(heading.ids + same_heading.ids))[:_MAX_EXAMPLE_IDS]


def _check_heading(
    catalogue: CatalogueQueries, heading: CatalogueHeading, in_input: set[_KindAndVocabulary]
) -> CatalogueFault | _NotChecked | None:
    """Return what is wrong with a heading, or why that cannot be told, or None if it is sound.

    The records that its $0 cites are trusted first. Then its text is matched: whole, and then
    with one subdivision or title after another taken off its end.
    """
    compared = heading.comparison_form
    cited_records = catalogue.by_number(compared.kinds[0], compared.identifiers)
    cited_keys = {record.key for record in cited_records if record.status == ESTABLISHED}
    if cited_records and not cited_keys:
        replacements = _heading_texts(_successor_keys(catalogue, cited_records))
        return CatalogueFault(code=_DELETED_IN_USE, heading=heading, replacements=replacements)
    vocabularies = _vocabularies_of_kind(compared, in_input)
    can_match = any(may_use_vocabulary(compared.vocabulary, code) for code in vocabularies)
    if not can_match and not cited_keys:
        return _not_checked(compared, in_input)

    for length in _lengths_to_match(compared):
        candidates = _candidates(catalogue, compared, length, cited_keys)
        statuses = {candidate.status for candidate in candidates}
        if ESTABLISHED in statuses:
            if _leaves_out_title(compared, length):
                break  # the author is established, but the work is not
            return None
        if statuses & {DELETED, UNESTABLISHED, _TRACED_AS_VARIANT}:
            tracing_keys = [each.key for each in candidates if each.status == _TRACED_AS_VARIANT]
            replacements = _heading_texts(
                tracing_keys + _successor_keys(catalogue, candidates),
                suffix=_unmatched_subdivisions(heading, length),
            )
            code = _DELETED_IN_USE if DELETED in statuses else _VARIANT_IN_USE
            return CatalogueFault(code=code, heading=heading, replacements=replacements)
    if cited_keys or (heading.tag.startswith("69") and not compared.vocabulary):
        return None  # a local subject need not be in any file
    if not includes_vocabulary(vocabularies, compared.vocabulary):
        return _not_checked(compared, in_input)
    suggestions = _heading_texts(_similar_heading(catalogue, compared))
    return CatalogueFault(code=_UNESTABLISHED_IN_USE, heading=heading, replacements=suggestions)


def _vocabularies_of_kind(heading: ComparisonForm, in_input: set[_KindAndVocabulary]) -> set[str]:
    return {vocabulary for kind, vocabulary in in_input if kind in heading.kinds}


def _not_checked(heading: ComparisonForm, in_input: set[_KindAndVocabulary]) -> _NotChecked:
    """Say what the input lacks: the heading's kind, or else its kind in its vocabulary."""
    kind = heading.kinds[0]
    plural = _PLURAL_BY_KIND.get(kind, kind.replace("_", " ") + " headings")
    if not _vocabularies_of_kind(heading, in_input):
        return _NotChecked(lacking=plural)
    if heading.vocabulary == codes.NAMES_VOCABULARY:
        return _NotChecked(lacking=f"{plural} from the name file")
    return _NotChecked(lacking=f'{plural} from "{heading.vocabulary}"')


def _lengths_to_match(heading: ComparisonForm) -> list[int]:
    """Return how many subfields to match: all, then those before each subdivision or title."""
    whole = len(heading.forms)
    shorter = [length for length in range(1, whole) if heading.codes[length] in "vxyzt"]
    return [whole, *reversed(shorter)]


def _leaves_out_title(heading: ComparisonForm, length: int) -> bool:
    return "t" in heading.codes[length:]


def _candidates(
    catalogue: CatalogueQueries, heading: ComparisonForm, length: int, cited_keys: set[Key]
) -> list[Candidate]:
    """Return the records that match a heading's first subfields: only cited ones, if any are."""
    form = BOUNDARY.join(heading.forms[:length])
    matches = [match for kind in heading.kinds for match in catalogue.by_form(kind, form)]
    if cited_keys:
        return [match for match in matches if match.key in cited_keys]
    return [match for match in matches if may_use_vocabulary(heading.vocabulary, match.vocabulary)]


def _unmatched_subdivisions(heading: CatalogueHeading, length: int) -> str:
    """Return the subdivisions after the subfields that matched, to add to a replacement."""
    compared = heading.comparison_form
    if _leaves_out_title(compared, length):
        return ""
    count = sum(code in codes.SUBDIVISION_CODES for code in compared.codes[length:])
    parts = heading.text.split(SUBDIVISION)
    subdivisions = "".join(f"--{part}" for part in parts[len(parts) - count :])
    return _FINAL_FULL_STOP.sub("", subdivisions)


def _successor_keys(catalogue: CatalogueQueries, candidates: list[Candidate]) -> list[Key]:
    return [
        key
        for record in candidates
        if record.status in (DELETED, UNESTABLISHED)
        for key in catalogue.successors(record.record_seq)
    ]


def _heading_texts(heading_keys: list[Key], suffix: str = "") -> list[str]:
    """Return headings as a message quotes them, in filing order and without repeats."""
    return list(dict.fromkeys(keys.plain_text_of(key) + suffix for key in sorted(heading_keys)))


def _similar_heading(catalogue: CatalogueQueries, heading: ComparisonForm) -> list[Key]:
    """Return the established heading that was probably meant, in a list of at most one.

    It differs by a typo or two, or else it only adds subfields, such as dates. A subdivision or a
    title would make it another thing.
    """
    from rapidfuzz import process
    from rapidfuzz.distance import OSA

    main_heading = _main_heading_form(heading)
    # Of a work, only the title can tell: all its author's works begin alike.
    author = ""
    if "t" in heading.codes:
        author = BOUNDARY.join(heading.forms[: heading.codes.index("t")]) + BOUNDARY
    key_by_form = {
        neighbour.matching_form.removeprefix(author): neighbour.key
        for neighbour in catalogue.neighbours(heading.kinds[0], main_heading)
        if may_use_vocabulary(heading.vocabulary, neighbour.vocabulary)
        and neighbour.matching_form.startswith(author)
    }
    wanted = main_heading.removeprefix(author)

    max_typos = 2 if len(wanted) > _LONG_HEADING else 1
    closest = process.extractOne(
        wanted, list(key_by_form), scorer=OSA.distance, score_cutoff=max_typos
    )
    if closest:
        closest_form, _distance, _index = closest
        return [key_by_form[closest_form]]
    fuller_forms = [
        form
        for form, key in key_by_form.items()
        if form.startswith(wanted + BOUNDARY)
        and SUBDIVISION not in keys.text_of(key)
        and (author or not is_work(keys.filing_form(key)))
    ]
    if fuller_forms:
        return [key_by_form[min(fuller_forms, key=len)]]
    return []


def _main_heading_form(heading: ComparisonForm) -> str:
    for position, code in enumerate(heading.codes):
        if position > 0 and code in codes.SUBDIVISION_CODES:
            return BOUNDARY.join(heading.forms[:position])
    return BOUNDARY.join(heading.forms)


def _nearest_heading(store: Store, heading: CatalogueHeading) -> Key | None:
    """Return the established heading that a heading is in another form, or is very like.

    Subdivisions count only for the first: headings that share a main heading are all alike.
    """
    compared = heading.comparison_form
    main_heading, _, subdivisions = heading.text.partition(SUBDIVISION)
    if subdivisions:
        for hit in _close_hits(store, heading.text, compared.kinds, near=False):
            if key := _usable_heading(hit, compared):
                return key
    for hit in _close_hits(store, main_heading, compared.kinds, near=True):
        key = _usable_heading(hit, compared)
        if key and _may_stand_for(keys.text_of(key), main_heading):
            return key
    return None


def _close_hits(store: Store, text: str, kinds: tuple[str, ...], near: bool) -> Iterator[Hit]:
    """Yield the hits that are all of a text in another form, and with `near` those very like it."""
    try:
        query = ranking.parse_query(text)
    except Error:
        return  # it is too long to search for
    found = heading_search.search(store, query, _MOST_HITS, kinds, near=near)
    if near or not found.corrected:
        for hit in found.hits:
            has_same_words = set(split_words(hit.access_point)) == set(found.query.words)
            if has_same_words or hit.rank <= ranking.SHORT_FORM:
                yield hit
    yield from (hit for hit in found.near if hit.likeness >= _LEAST_LIKENESS_TO_SUGGEST)


def _usable_heading(hit: Hit, heading: ComparisonForm) -> Key | None:
    """Return the heading that a hit leads to, if it leads to just one that the field may use."""
    usable = [
        key
        for key in see_targets(hit.entry) or {hit.entry.key}
        if keys.is_established(key)
        and keys.kind_of(key) in heading.kinds
        and not is_work(keys.filing_form(key))
        and may_use_vocabulary(heading.vocabulary, keys.vocabulary_of(key))
    ]
    return usable[0] if len(usable) == 1 else None


def _may_stand_for(text: str, main_heading: str) -> bool:
    """Say whether a text is neither a subdivision of a heading nor someone with other dates."""
    start, _, subdivisions = text.partition(SUBDIVISION)
    if subdivisions and search_key(start) == search_key(main_heading):
        return False
    numbers = set(_NUMBER.findall(text))
    wanted = set(_NUMBER.findall(main_heading))
    return numbers <= wanted or wanted <= numbers
