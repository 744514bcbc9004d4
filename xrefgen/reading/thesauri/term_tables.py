"""Read the terms of a table, in each of the five shapes that docs/thesauri.md shows."""

import re
from collections.abc import Iterator

from xrefgen.errors import Error
from xrefgen.reading.tables import Row, Table
from xrefgen.reading.thesauri import term_tags as tags
from xrefgen.reading.thesauri.term_list import Statement, Term, TermList, plain
from xrefgen.reading.thesauri.term_tags import Meaning, meaning_of

SEPARATOR = "separator"  # the key in [columns] that is no column's name
_FOOTER = re.compile(r"(?i)(?:grand )?totals?:?[\d., ]*|```")
_WITH_SEVERAL_VALUES = (*tags.LINKS, tags.VARIANT, "skos:hiddenLabel")
# How xrefgen's own CSV files begin. The settings may give their "heading" a meaning.
_OWN_HEADERS = ("heading,established,id,", "code,severity,file,", "change,id,heading,")


class Columns:
    """What headers mean, with the settings' table [columns]."""

    def __init__(self, settings: tuple[tuple[str, str], ...]) -> None:
        self._own = {plain(name).casefold(): meaning for name, meaning in settings}
        separator = self._own.pop(SEPARATOR, "")
        self._separators = re.compile(r"##|[\r\n]|" + (re.escape(separator) or "[;|]"))

    def meanings(self, header: list[str]) -> list[Meaning | None]:
        """A role that the settings give to one column is not also guessed for another."""
        names = [plain(cell) for cell in header]
        own = [self._own.get(name.casefold()) for name in names]
        taken = {meaning_of(name) for name in own if name} & {Meaning(tags.TERM), Meaning(tags.ID)}
        guessed = [meaning if meaning not in taken else None for meaning in map(meaning_of, names)]
        return [
            guess if name is None else meaning_of(name) or Meaning(tags.IGNORED)
            for name, guess in zip(own, guessed, strict=True)
        ]

    def is_header(self, cells: list[str]) -> bool:
        if ",".join(cells).startswith(_OWN_HEADERS):
            return False
        known = [each for each in self.meanings(cells) if each and each.role != tags.IGNORED]
        is_in_settings = any(plain(cell).casefold() in self._own for cell in cells)
        has_terms = any(each.role == tags.TERM or _is_level_column(each) for each in known)
        return has_terms and (len(known) > 1 or is_in_settings)

    def statements(self, meaning: Meaning, text: str, place: str) -> Iterator[Statement]:
        role, language, _, kind = meaning
        if role in _WITH_SEVERAL_VALUES or role.endswith("Match"):
            parts = tuple(filter(None, map(plain, self._separators.split(text))))
            yield from [Statement(role, plain(text), language, place, parts, kind)] if parts else []
        else:
            texts = filter(None, map(plain, text.split("##")))
            yield from (Statement(role, each, language, place) for each in texts)


def read_term_table(name: str, table: Table, columns: Columns) -> TermList:
    return _TableReader(name, table, columns).read()


def advice_on_columns(header: list[str]) -> str:
    """Say what to write in the settings for a table that has these headers, and fits no shape."""
    names = [plain(cell) for cell in header if plain(cell)]
    if {"heading", "use"} <= {name.lower() for name in names}:
        return "this is a table of your own terms, so give it to --prefer"
    lines = (f'"{name}" = "{role}"' for name, role in zip(names, ("term", "BT"), strict=False))
    return (
        f"this table has the columns {', '.join(names[:30])}, and xrefgen cannot tell which has the"
        " terms, or what the others say of them. In xrefgen.toml, write [columns] and under it a"
        f" line for each, such as {' and '.join(lines)}"
    )


def _is_level_column(meaning: Meaning) -> bool:
    return meaning.role == tags.LEVEL and meaning.number is not None


class _TableReader:
    def __init__(self, name: str, table: Table, columns: Columns) -> None:
        self._name = name
        self._table = table
        self._columns = columns
        self._meanings = columns.meanings(table.header)
        self._unread: dict[str, None] = {}  # the columns, or the tags, in order
        self._warnings = [f"{name}: {table.warning}."] if table.warning else []
        self._terms: list[Term] = []
        self._path: list[Term] = []  # to the latest term that has a level
        self._term_by_place: dict[tuple[Term | None, str], Term] = {}
        self._top_level: int | None = None
        above = [[*map(plain, cells), "", ""] for cells in table.above]
        self._prefixes = {row[1]: row[2] for row in above if row[0].lower().endswith("prefix")}
        self._title = next((row[1] for row in above if re.match(r"dc\w*:title", row[0])), "")

        known = {at: meaning for at, meaning in enumerate(self._meanings) if meaning}
        levels = sorted((each.number, at) for at, each in known.items() if _is_level_column(each))
        self._level_columns = [at for _, at in levels]
        self._relation_column = self._other_column = -1
        relations = [at for at, each in known.items() if each.role == tags.RELATION]
        if relations and relations[0] + 1 < len(table.header):
            self._relation_column = relations[0]
            self._other_column = relations[0] + 1

    def read(self) -> TermList:
        header = [plain(cell) for cell in self._table.header]
        rows = self._table.rows
        last = next((row for row in reversed(rows) if any(cell.text for cell in row.cells)), None)
        for row in rows:
            texts = [plain(cell.text) for cell in row.cells]
            is_header_again = len(texts) > 1 and texts == header[: len(texts)]
            if row is last and _FOOTER.fullmatch(" ".join(texts).strip()):
                self._warnings.append(f"{self._name}, row {row.number}: it is no term. Ignored.")
            elif not is_header_again:
                self._add_row(row)
        if self._unread:
            self._warnings.append(
                f"{self._name}: not read, and so not published: {', '.join(self._unread)}."
                " [columns] in the settings can say what each means."
            )
        return TermList(self._name, "row", self._terms, self._warnings, self._title)

    def _add_row(self, row: Row) -> None:
        statements = list(self._statements(row))
        levels = [plain(self._text(row, at)) for at in self._level_columns]
        labels = [each for each in statements if each.role == tags.TERM]
        labels.sort(key=lambda label: bool(label.language))
        if any(levels):
            term = self._term_at_end_of(levels, row)
        elif labels:
            statements.remove(labels[0])
            term = Term(text=labels[0].text, language=labels[0].language, position=row.number)
            self._terms.append(term)
        elif statements and self._terms and not any(each.role == tags.ID for each in statements):
            term = self._terms[-1]  # its values go on in the rows below it
        else:
            if any(each.role != tags.ID for each in statements):
                self._warnings.append(f"{self._name}, row {row.number}: it has no term. Ignored.")
            return
        for statement in statements:
            if statement.role == tags.QUALIFIER:
                term.text += f" ({statement.text.strip('()')})"
            elif statement.role == tags.LEVEL:
                self._place(term, statement)
            else:
                term.statements.append(statement)

    def _statements(self, row: Row) -> Iterator[Statement]:
        for at, cell in enumerate(row.cells):
            if at in self._level_columns or at == self._relation_column:
                continue
            if not (cell.error or plain(cell.text)):
                continue
            header = plain(self._table.header[at]) if at < len(self._meanings) else ""
            column = f'column "{header}"' if header else f"column {at + 1}"
            meaning = self._meanings[at] if header else None
            unknown = column
            if at == self._other_column:
                tag = plain(self._text(row, self._relation_column))
                (meaning,) = self._columns.meanings([tag])
                unknown = f'the tag "{tag}"'
            if meaning is None or meaning.role == tags.RELATION:
                self._unread[unknown] = None
            elif meaning.role != tags.IGNORED:
                text = self._text(row, at)
                if meaning.role == tags.ID or meaning.role in tags.LINKS or "Match" in meaning.role:
                    text = self._expanded(text)
                yield from self._columns.statements(meaning, text, f"row {row.number}, {column}")

    def _text(self, row: Row, at: int) -> str:
        if at >= len(row.cells):
            return ""
        cell = row.cells[at]
        if cell.error and not cell.text:  # a note of several lines is only doubtful in other tables
            raise Error(cell.error)
        return cell.text

    def _expanded(self, text: str) -> str:
        """Write out the prefixes that rows above the header declare, and so split at commas."""
        if not self._prefixes:
            return text
        prefixed = re.compile(rf"(?:^|,)\s*({'|'.join(map(re.escape, self._prefixes))}):")
        return prefixed.sub(lambda match: "##" + self._prefixes[match[1]], text)

    def _term_at_end_of(self, levels: list[str], row: Row) -> Term:
        """Follow a row's path. An empty cell before the last means the term in the row above."""
        last = max(depth for depth, text in enumerate(levels) if text)
        for depth, text in enumerate(levels[: last + 1]):
            if text:
                parent = self._path[depth - 1] if depth else None
                if (parent, text) not in self._term_by_place:
                    term = Term(text=text, position=row.number, parent=parent, is_placed=True)
                    self._term_by_place[parent, text] = term
                    self._terms.append(term)
                if self._path[depth : depth + 1] != [self._term_by_place[parent, text]]:
                    self._path[depth:] = [self._term_by_place[parent, text]]
            elif depth >= len(self._path):
                raise Error(f'{self._name}, row {row.number}: no term is above "{levels[last]}".')
        del self._path[last + 1 :]
        return self._path[last]

    def _place(self, term: Term, level: Statement) -> None:
        if not re.fullmatch(r"[0-9]{1,3}(?:[.,]0+)?", level.text):
            raise Error(f'{self._name}, {level.place}: "{level.text}" is not a level\'s number.')
        number = int(re.split("[.,]", level.text)[0])
        if self._top_level is None:
            self._top_level = min(number, 1)
        depth = number - self._top_level
        if not 0 <= depth <= len(self._path):
            raise Error(f'{self._name}, {level.place}: no term is above "{term.text}".')
        term.parent = self._path[depth - 1] if depth else None
        term.is_placed = True
        self._path[depth:] = [term]
