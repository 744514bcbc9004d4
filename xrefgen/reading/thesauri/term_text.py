"""Read the terms of tagged text, such as xrefgen's own thesaurus, or of an indented list."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from xrefgen.reading.thesauri import term_tags as tags
from xrefgen.reading.thesauri.concept import NOTE_FIELDS
from xrefgen.reading.thesauri.term_list import Statement, Term, TermList, plain
from xrefgen.reading.thesauri.term_tags import Meaning, meaning_of

# A tag in capitals, or any name before a colon.
_TAGGED = (
    re.compile(r"(?P<tag>[A-Z]{2,3}[+\d]?|D)(?: ?:|\.? |$) ?(?P<text>.*)"),
    re.compile(r"(?P<tag>[^:]{1,30}?) ?: ?(?P<text>.*)"),
)
_ONLY_IN_TABLES = (tags.ID, tags.QUALIFIER, tags.LEVEL, tags.RELATION, "rdf:type")
_UNKNOWN_TAG = re.compile(r"(?P<tag>[^\W\d][\w ]{0,29}): .*")
_RULE = re.compile(r"[-_=]{5,}")
_NOTES = [f"skos:{name}" for name in NOTE_FIELDS]
_UNREAD_TAGS = ("EQ", "BM", "NM", "RM", "SA", "SC")
_BULLET = re.compile(r"^[-*•] ")
_NOTATION = re.compile(r"\S*\d\S* .+")  # a line that begins with one

# In xrefgen's own thesaurus.
_OUR_TAG = re.compile(r" {2}(?: {2})?(?:[A-Z]{2} {3}|[A-Z]{3} {2})\S")
_NEVER_OURS = re.compile(r"\t| *[A-Z]{2,3}[+\d]? ?:")
_OUR_LANGUAGE = re.compile(r" {2}(?: {2})?([a-z]{2,3}(?= {2})|[a-z]{2,3}-[A-Z]{2}(?= ))")
_OUR_DASHES = re.compile("^(?:-- )+")
_OUR_REMARK = re.compile(r" (?:\(May Subd Geog\)|\[Former heading\])")
_OUR_DISAMBIGUATION = re.compile(r" \[[^\[\]]+\]$")


class _Line(NamedTuple):
    number: int
    indent: int
    text: str
    language: str = ""  # that begins it, if it is a translation in our own layout


class _Tagged(NamedTuple):
    meaning: Meaning
    tag: str
    text: str


def is_tagged_text(text: str) -> bool:
    lines = _lines(text)
    tagged = [_tagged(line.text) for line in lines[1:] if line.indent or ":" in line.text]
    roles = [each.meaning.role for each in tagged if each]
    links = sum(role in (*tags.LINKS, tags.VARIANT) for role in roles)
    return links > 0 and len(roles) > sum(not line.indent for line in lines) / 5


def may_be_own_output(text: str) -> bool:
    """Say whether xrefgen may have written it. It never indents with tabs, or writes "BT:"."""
    return not _most_links_match(_NEVER_OURS, text)


def is_indented_list(text: str) -> bool:
    """Say whether some lines are indented, and nearly all could be terms."""
    lines = _lines(text)
    prose = sum(bool(re.search(r": |[{}=$]|[.,;:]$|.{120}", line.text)) for line in lines)
    return any(line.indent for line in lines) and not lines[0].indent and prose <= len(lines) / 10


def read_tagged_text(name: str, text: str) -> TermList:
    lines = _lines(text)
    rules = [at for at, line in enumerate(lines) if _RULE.fullmatch(line.text)]
    # A lone rule, before any entry, ends a title or TemaTres's metadata.
    if len(rules) == 1 and not any(_tagged(line.text) for line in lines[: rules[0]] if line.indent):
        lines = lines[rules[0] :]
    lines = [line for line in lines if not _RULE.fullmatch(line.text)]
    is_ours = _most_links_match(_OUR_TAG, text)
    if is_ours:
        lines = list(_unwrapped(_after_front_matter(lines, text)))
    terms: list[Term] = []
    unread: Counter[str] = Counter()
    doubtful: list[_Line] = []
    current: _Tagged | None = None
    tag_indent = 0
    for line in lines:
        found = _tagged(line.text) if line.indent or ":" in line.text else None
        if found and current and _is_further_value(line, found, current, tag_indent):
            found = None
            doubtful.append(line)
        if not (line.indent or found) or not terms:
            terms.append(Term(text=line.text, position=line.number))
            current = None
            continue
        if not found and line.indent <= tag_indent and (unknown := _UNKNOWN_TAG.match(line.text)):
            found = _Tagged(Meaning(tags.IGNORED), unknown["tag"], "")
        if found or current is None:
            tag_indent = line.indent
        statements = terms[-1].statements
        is_in_note = current is not None and current.meaning.role in _NOTES
        if found is None and is_in_note and statements:
            statements[-1] = statements[-1]._replace(
                text=f"{statements[-1].text} {line.text}".strip()
            )
            continue
        current = found or current or _Tagged(Meaning(tags.IGNORED), "no tag", "")
        value = found.text if found else line.text
        role, language, level, kind = current.meaning
        if role == tags.IGNORED or (level or 0) > 1:  # an NT2 is another term's narrower term
            unread[current.tag] += current.tag != "TT"
        elif value or role in _NOTES:
            place = f"line {line.number}, {current.tag}"
            statements.append(Statement(role, value, language, place, kind=kind))
    if is_ours:
        _drop_disambiguations(terms)
    counts = ", ".join(f"{tag} {count:,}" for tag, count in (+unread).most_common())
    warnings = [f"{name}: lines that were not read: {counts}."] if counts else []
    warnings += (
        f'{name}, line {line.number}: "{line.text}" is taken to continue the line above. If it'
        " begins with a tag, put a colon after that."
        for line in doubtful
    )
    return TermList(name, "line", terms, warnings)


def _is_further_value(line: _Line, found: _Tagged, above: _Tagged, tag_indent: int) -> bool:
    """Say whether a line only begins like a tag, as "EM waves" does under another variant."""
    is_surely_tag = (
        found.meaning.number
        or found.tag in (above.tag, "BT", "NT", "RT", "UF", "USE")
        or ":" in line.text.removesuffix(found.text)
    )
    return line.indent > tag_indent + len(above.tag) and not is_surely_tag


def read_indented_list(name: str, text: str) -> TermList:
    lines = [line._replace(text=_BULLET.sub("", line.text)) for line in _lines(text)]
    has_notations = all(_NOTATION.fullmatch(line.text) for line in lines)
    terms = []
    path: list[tuple[int, Term]] = []
    for line in lines:
        path = [(indent, term) for indent, term in path if indent < line.indent]
        parent = path[-1][1] if path else None
        term = Term(text=line.text, position=line.number, parent=parent, is_placed=True)
        if has_notations:
            notation, term.text = line.text.split(" ", 1)
            term.statements.append(Statement(tags.NOTATION, notation))
        terms.append(term)
        path.append((line.indent, term))
    return TermList(name, "line", terms, [])


def _most_links_match(pattern: re.Pattern[str], text: str) -> bool:
    links = [
        line
        for line in text.splitlines()
        if (found := _tagged(plain(line))) and found.meaning.role in (*tags.LINKS, tags.VARIANT)
    ]
    return sum(bool(pattern.match(line)) for line in links) > len(links) / 2


def _lines(text: str) -> list[_Line]:
    """Return the lines that are not blank. The least indented of them are flush left."""
    lines = [
        _Line(number, len(line) - len(line.lstrip()), plain(line), _our_language(line))
        for number, line in enumerate(text.expandtabs(4).splitlines(), 1)
        if plain(line)
    ]
    margin = min((line.indent for line in lines), default=0)
    return [line._replace(indent=line.indent - margin) for line in lines]


def _our_language(line: str) -> str:
    match = _OUR_LANGUAGE.match(line)
    return match[1] if match else ""


def _tagged(text: str) -> _Tagged | None:
    for match in filter(None, (pattern.fullmatch(text) for pattern in _TAGGED)):
        tag = match["tag"]
        meaning = Meaning(tags.IGNORED) if tag in _UNREAD_TAGS else meaning_of(tag)
        if meaning and meaning.role not in _ONLY_IN_TABLES:
            return _Tagged(meaning, tag, match["text"])
    return None


def _after_front_matter(lines: list[_Line], text: str) -> list[_Line]:
    """Skip any title and preface. Two blank lines follow them, and one precedes a first term."""
    if lines[0].number > 1 or not (gap := re.search(r"(?:\r?\n){3}", text)):
        return lines
    first_number = text.count("\n", 0, gap.end())
    return [line for line in lines if line.number > first_number]


def _unwrapped(lines: list[_Line]) -> Iterator[_Line]:
    """Give each value of our own layout one line and a tag. A line's indent says what it is."""
    done: list[_Line] = []
    heading: list[str] = []
    inset = 0
    tag = ""
    for line in lines:
        indent = line.indent - inset
        dashes = (len(line.text) - len(_OUR_DASHES.sub("", line.text))) // 3
        tagged = _tagged(line.text)
        if not line.indent or (dashes and line.indent == 2):
            inset, tag = 2 if dashes else 0, ""
            heading[dashes:] = [line.text[3 * dashes :]]
            done.append(_Line(line.number, 0, "--".join(heading)))
        elif indent == 2 and line.language:
            # A regional spelling would be preferred to the term, whose language is not given.
            tag = "EQ" if "-" in line.language else f"term@{line.language}"
            done.append(line._replace(text=f"{tag}:{line.text.removeprefix(line.language)}"))
        elif indent == 2 and tagged:
            tag = tagged.tag
            done.append(line._replace(text=f"{tag}: {tagged.text}"))
        elif indent == 2 and (tag or line.text.endswith(":")):  # a relation that is named in words
            tag = "SA"
        elif indent == 7:
            done.append(line._replace(text=f"{tag}: {line.text}"))
        elif indent == 4 and (tagged or tag != "SN" or done[-1].text.startswith("CC")):
            tag = "SN"
            is_notation = re.fullmatch(r"\[.*\]", line.text)
            text = f"CC: {line.text[1:-1]}" if is_notation else f"SN: {line.text}"
            done.append(line if tagged else line._replace(text=text))
        else:
            done[-1] = done[-1]._replace(text=_joined(done[-1].text, line.text))
            if not tag:
                heading[-1] = _joined(heading[-1], line.text)
    return (line._replace(text=_OUR_REMARK.sub("", line.text)) for line in done)


def _joined(start: str, rest: str) -> str:
    return start + rest if start.endswith("--") else f"{start} {rest}"


def _drop_disambiguations(terms: list[Term]) -> None:
    bare = [_OUR_DISAMBIGUATION.sub("", term.text) for term in terms]
    counts = Counter(bare)
    for term, text in zip(terms, bare, strict=True):
        term.label = text if counts[text] > 1 else ""
