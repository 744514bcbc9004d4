"""Authorities as rows of the store. This is the part of indexing that workers share."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any
from zlib import crc32

from xrefgen.batch_interpreter import InterpretedRecord
from xrefgen.filing import record_hashes
from xrefgen.filing.collation import filing_for
from xrefgen.filing.keys import key_for, record_key
from xrefgen.filing.normalise import coding_of, matching_form
from xrefgen.filing.order import Filing
from xrefgen.marc.record import Record
from xrefgen.settings import Settings
from xrefgen.store.connection import storable, write_part
from xrefgen.store.encoding import pack_details, pack_gloss, to_json
from xrefgen.store.models import Scope
from xrefgen.store.xref import record_blocks
from xrefgen.tracing.dialects import DIALECTS
from xrefgen.tracing.heading_details import read_heading_details
from xrefgen.tracing.headings import written_out
from xrefgen.tracing.identifiers import Number, normalise_control_number, other_numbers
from xrefgen.tracing.models import AUXILIARY, LINE, NO_DETAILS, SEE, Authority, Heading

# By table, the values of one row after those of another, in the order of the schema.
Rows = dict[str, list[Any]]
Inspector = Callable[[Record, Authority, Settings], Iterable[tuple[str, str, str, str, int]]]

SAME_TEXT = "same_text"  # why an index leaves out a reference that `show` displays

MENTION = "mention"  # the type of the edge for a heading in a complex reference


def make_rows(
    folder: Path,
    scope: Scope,
    inspect: Inspector | None,
    items: Iterator[InterpretedRecord],
    settings: Settings,
) -> Path:
    rows: Rows = defaultdict(list)
    filing, records = filing_for(settings.filing), rows["record"]
    kept: list[record_blocks.Kept] = []
    handled: list[int] = []
    run, digest, repeats_kept = ("", 0), 0, settings.keep_duplicates
    for n, record, authority, origin in items:
        heading, references, id, organisation, stamp, status, vocabulary, language = authority[:8]
        numbers = numbers_of(record, authority)
        if scope.kept:
            kept.append((n, record_blocks.as_text(record, origin)))
            digest = 0 if id and not repeats_kept and status != AUXILIARY else _digest(kept[-1][1])
            handled += record_hashes.packed(record_hashes.of_record(authority, numbers), n)
        if status == AUXILIARY:
            for old, new in DIALECTS[authority.dialect].merges(record):
                rows["former"] += (
                    normalise_control_number(old),
                    organisation,
                    normalise_control_number(new),
                    organisation,
                    old,
                    n,
                )
            rows["auxiliary"] += (n, digest)
            continue
        key, match = record_key(authority, filing), matching_form(heading.parts)
        more = pack_details(read_heading_details(authority, numbers)) if scope.complete else ""
        records += (n, key, heading.kind, match, vocabulary, status, id, organisation, stamp, more)
        records += ("" if language == "eng" else language, digest)
        for number, by, merged in numbers:
            if not merged:
                rows["number"] += (number, by, n)
            elif id:
                rows["former"] += (
                    number,
                    by,
                    normalise_control_number(id),
                    organisation,
                    merged,
                    n,
                )
        for form in authority.forms:
            rows["form"] += (n, matching_form(form.parts))
        if authority.local and (renamed := authority.renamed):
            rows["form"] += (n, matching_form(renamed.official.parts))
            rows["local"] += (n, renamed.row, renamed.official.text) * renamed.is_whole
        if references:
            _add_edges(rows, n, authority, filing, inspect is not None)
        if inspect:
            if run != (run := (origin[0], origin[1] - n)):
                rows["run"] += (n, storable(origin[0]), origin[1])
            _add_codings(rows, n, authority)
            for fault in inspect(record, authority, settings):
                rows["finding"] += (n, *fault[:4])
    if kept:
        rows["block"] = [value for block in record_blocks.blocks(kept) for value in block]
        rows["handles"] = [to_json(handled)]
    return write_part(folder, rows)


def _digest(text: str) -> int:
    return crc32(record_blocks.content(text)) + 1


def numbers_of(record: Record, authority: Authority) -> list[Number]:
    if authority.status != AUXILIARY:
        return other_numbers(authority)
    merges = DIALECTS[authority.dialect].merges(record)
    return [Number(normalise_control_number(number), "", "") for pair in merges for number in pair]


def _add_edges(rows: Rows, n: int, authority: Authority, filing: Filing, checking: bool) -> None:
    edges, own = rows["edge"], authority.heading
    for (
        source,
        targets,
        type,
        relation,
        details,
        outward,
        tag,
        field,
        hidden,
    ) in authority.references:
        if hidden == "empty":
            continue
        packed = "" if details is NO_DETAILS else pack_gloss(details)
        if details.parts:
            edges += (n, field, tag, 1, type, "", packed, hidden or "", "", "", "")
            lines = [_line_as_heading(text) for role, text in details.parts if role == LINE]
            for other in (*targets, *lines):
                key, match = key_for(other, filing), matching_form(other.parts)
                edges += (n, field, tag, 1, MENTION, "", "", hidden or "", key, "", match)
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


def _add_codings(rows: Rows, n: int, authority: Authority) -> None:
    traced = {each.field: each.source for each in authority.references if not each.outward}
    for field, heading in {-1: authority.heading, **traced}.items():
        if len(heading.parts) > 1:
            rows["coding"] += (n, field, coding_of(heading.parts))
    if DIALECTS[authority.dialect].terms:
        rows["dialect"] += (n, authority.dialect)


def _cite(rows: Rows, n: int, key: str, heading: Heading) -> None:
    for number in heading.identifiers:
        rows["cited"].extend((n, key, *number))


def _line_as_heading(line: str) -> Heading:
    return written_out(line)._replace(text=line)
