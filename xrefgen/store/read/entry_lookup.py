"""Going straight to an entry: by its heading, its number, its page, or its place in the order."""

import re

from xrefgen.filing import keys
from xrefgen.filing.collation import filing_for
from xrefgen.filing.keys import Key
from xrefgen.filing.relators import without_relator
from xrefgen.search import ranking
from xrefgen.store.build import search_tables
from xrefgen.store.models import Entry, RecordSummary
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.identifiers import identifiers, normalise_control_number
from xrefgen.tracing.models import Identifier, plain
from xrefgen.tracing.text_cleaning import clean

_DASH = re.compile(" *(?:--|—) *| +[-–] +")


def led_by(store: Store, text: str) -> list[Entry]:
    """The entries that may have this form or number, in filing order."""
    query = (
        f"SELECT value - ?1 FROM lead WHERE value BETWEEN ?1 AND ?1 + {search_tables.NUMBER_MASK}"
    )
    numbers = store.db.execute(query, (search_tables.lead(text),)).fetchall()
    return sorted(filter(None, (store.numbered(number) for (number,) in numbers)))


def by_heading(store: Store, heading: str) -> list[Entry]:
    """Those with this very text, or else all that differ only by case, accents or punctuation."""
    text, form = heading.strip().replace("—", "--"), ranking.search_key(heading)
    found = [(entry, keys.text_of(entry.key)) for entry in led_by(store, form or text)]
    same = [entry for entry, own in found if plain(own) == text]
    return same or [
        entry
        for entry, own in found
        if form
        and form
        in map(
            ranking.search_key,
            [own, *(r.details.official for r in entry.records if r.details.hides_official)],
        )
    ]


def by_catalogue_heading(store: Store, heading: str) -> tuple[list[Entry], list[str]]:
    """For a heading from a bibliographic record. With any subdivisions that had to be left off."""
    parts = _DASH.split(heading.strip())
    for end in range(len(parts), 0, -1):
        text, tried = "--".join(parts[:end]), None
        while text != tried:
            if found := by_heading(store, text):
                return found, parts[end:]
            text, tried = without_relator(text), text
    return [], []


def by_id(store: Store, id: str) -> list[Entry]:
    """By a number in any spelling. One that is no longer in use gives what replaced it."""
    wanted = [(normalise_control_number(id), ""), *identifiers(id)]
    numbers = dict.fromkeys(number for number, _ in wanted if number)

    def is_wanted(number: str, by: str) -> bool:
        return any(number == n and (by == asked or "" in (by, asked)) for n, asked in wanted)

    found = {
        entry.key: entry
        for number in numbers
        for entry in led_by(store, search_tables.ID + number)
        if any(is_wanted(*each) for record in entry.records for each in _numbers(record))
    }
    if found:
        return [found[key] for key in sorted(found)]
    retired = (gone for number in numbers for gone in store.retired(number=number))
    wanted_ones = [
        gone for gone in retired if is_wanted(normalise_control_number(gone.id), gone.organisation)
    ]
    replacements = {key for gone in wanted_ones for key in gone.replacements}
    return list(filter(None, map(store.entry, sorted(replacements))))


def _numbers(record: RecordSummary) -> list[Identifier]:
    return [(normalise_control_number(record.id), record.organisation), *record.details.numbers]


def by_page(store: Store, digest: str) -> tuple[Entry, RecordSummary] | None:
    for entry in led_by(store, search_tables.PAGE + digest):
        for record in entry.records if keys.has_record(entry.key) else ():
            if record.page(entry.key) == digest:
                return entry, record
    return None


def filing_position(store: Store, text: str) -> Key:
    """Where in the filing order a heading that begins so stands, or would stand."""
    if found := by_heading(store, text):
        return found[0].key
    return filed_at(store, text)


def filed_at(store: Store, text: str) -> Key:
    """How the keys begin of the headings that begin so."""
    filing, text = filing_for(store.location.filing), clean(text).replace("—", "--")
    starts = filing.starts(text)
    # Dates file apart from the words before them, so a name is also tried without.
    for start in (*starts, *filing.starts(",".join(text.split(",")[:2]))):
        if store.key_after(Key(start)).startswith(start):
            return Key(start)
    return Key(starts[0])
