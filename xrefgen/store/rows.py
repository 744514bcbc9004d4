"""Authorities as rows of the store. This is the part of indexing that workers share."""

import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from xrefgen.filing.collation import filing_for
from xrefgen.filing.keys import key_for, record_key, suffix
from xrefgen.filing.normalise import matching_form
from xrefgen.filing.order import Filing
from xrefgen.intake import Done, Item
from xrefgen.marc.record import Record
from xrefgen.settings import Settings
from xrefgen.store.database import Database, insert, part_file, take_part
from xrefgen.store.packing import pack, pack_gloss
from xrefgen.tracing.details import details
from xrefgen.tracing.dialects import DIALECTS
from xrefgen.tracing.headings import written_out
from xrefgen.tracing.identifiers import other_numbers, squeezed
from xrefgen.tracing.model import AUXILIARY, LINE, NO_GLOSS, SEE, Authority, Heading

Rows = dict[str, list[Any]]  # by table, the values of one row after those of another
Inspector = Callable[[Record, Authority, Settings], Iterable[tuple[str, str, str, str, int]]]

SAME_TEXT = "same_text"  # why an index leaves out a reference that `show` displays

MENTION = "mention"  # the type of the edge for a heading in a complex reference

# In the order in which their values are laid below.
_COLUMNS = {
    "record": "n, key, kind, match, vocabulary, suffix, status, id, organisation, stamp, details,"
    " superseded",
    "edge": "n, field, tag, outward, type, relation, gloss, hidden, key, kind, match",
    "number": "number, organisation, n",
    "former": "number, organisation, successor, successor_organisation, id",
    "cited": "n, key, number, organisation",
    "finding": "n, code, severity, tag, message",
}


def store_rows(db: Database, done: Done, made: Path) -> None:
    file = done.file.encode(errors="replace").decode()  # a name need not be valid Unicode
    insert(db, "batch", "n, file, position", (done.start, file, done.position))
    take_part(db, made)


def make_rows(
    folder: Path,
    detailed: bool,
    inspect: Inspector | None,
    items: Iterator[Item],
    settings: Settings,
) -> Path:
    rows: Rows = {table: [] for table in _COLUMNS}
    filing = filing_for(settings.filing)
    for n, record, authority in items:
        heading, _, id, organisation, stamp, status, vocabulary, _, _, _ = authority
        if status == AUXILIARY:
            for old, new in DIALECTS[authority.dialect].merges(record):
                rows["former"] += (squeezed(old), organisation, squeezed(new), organisation, old)
            continue
        key, match = record_key(authority, filing), matching_form(heading.parts)
        more = pack(details(record, authority)) if detailed else ""
        rows["record"] += (n, key, heading.kind, match, vocabulary, suffix(vocabulary))
        rows["record"] += (status, id, organisation, stamp, more, 0)
        for number, by, merged in other_numbers(record, id, organisation):
            if not merged:
                rows["number"].extend((number, by, n))
            elif id:
                rows["former"].extend((number, by, squeezed(id), organisation, merged))
        if authority.references:
            _add_edges(rows, n, authority, filing, inspect is not None, settings)
        if inspect:
            for fault in inspect(record, authority, settings):
                rows["finding"].extend((n, *fault[:4]))
    path = folder / f"part-{os.urandom(8).hex()}.sqlite"
    with part_file(path) as db:
        for table, values in rows.items():
            insert(db, table, _COLUMNS[table], values)
    return path


def _add_edges(
    rows: Rows, n: int, authority: Authority, filing: Filing, checking: bool, settings: Settings
) -> None:
    edges, own = rows["edge"], authority.heading
    language = authority.language if settings.lang == "record" else ""
    for source, targets, type, relation, gloss, outward, tag, field, hidden in authority.references:
        if hidden == "empty":
            continue
        if language:
            gloss = gloss._replace(language=language)
        packed = "" if gloss is NO_GLOSS else pack_gloss(gloss)
        if gloss.parts:
            edges.extend((n, field, tag, 1, type, "", packed, hidden or "", "", "", ""))
            lines = [_line_as_heading(text) for role, text in gloss.parts if role == LINE]
            for other in (*targets, *lines):
                key, match = key_for(other, filing), matching_form(other.parts)
                edges.extend((n, field, tag, 1, MENTION, "", "", hidden or "", key, "", match))
                _cite(rows, n, key, other)
            continue
        other = targets[0] if outward else source
        key = key_for(other, filing)
        # Only `check` asks whether a variant is like some other heading.
        match = matching_form(other.parts) if type != SEE or checking else ""
        hidden = hidden or (SAME_TEXT if other.text == own.text else "")
        edges += (n, field, tag, +outward, type, relation or "", packed, hidden)
        edges += (key, other.kind, match)
        if other.identifiers and type != SEE:
            _cite(rows, n, key, other)


def _cite(rows: Rows, n: int, key: str, heading: Heading) -> None:
    for number in heading.identifiers:
        rows["cited"].extend((n, key, *number))


def _line_as_heading(line: str) -> Heading:
    return written_out(line)._replace(text=line)
