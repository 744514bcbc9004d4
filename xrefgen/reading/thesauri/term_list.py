"""Link the terms of a table or a text, and give them as the nodes of a graph in SKOS."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from hashlib import sha256
from typing import NamedTuple

from rapidfuzz import fuzz, process

from xrefgen.reading.record import TERM_ID_PREFIX
from xrefgen.reading.thesauri import term_tags as tags
from xrefgen.reading.thesauri.graph import BLANK_PREFIX, POSITION, TYPE, Literal, Node, Properties

_NODE_LABEL = "iso:ThesaurusArray"
_LIKELY_SPELLING = 80  # per cent alike
_MOST_SPELLINGS_SOUGHT = 200  # each search reads every term
_INVISIBLE = re.compile("[\u200b\ufeff\xad\x1a]")
_YES = ("true", "yes", "y", "x", "1")


class Statement(NamedTuple):
    role: str
    text: str
    language: str = ""
    place: str = ""  # such as 'row 12, column "BT"'
    parts: tuple[str, ...] = ()  # the text split at separators; not used if all of it is one term
    kind: str = ""  # of a broader or narrower term


@dataclass(kw_only=True, eq=False)
class Term:
    """What one row, or one entry of a text, says."""

    text: str
    label: str = ""  # the text without what tells it from a namesake, if it has that
    position: int  # its row or line
    language: str = ""
    statements: list[Statement] = field(default_factory=list)
    parent: "Term | None" = None  # where its place shows that; a parent comes before its children
    is_placed: bool = False  # it is in a table of levels or an indented list
    id: str = ""

    def first(self, role: str) -> str:
        return next((each.text for each in self.statements if each.role == role), "")


class TermList(NamedTuple):
    name: str  # of the file, and perhaps its sheet
    unit: str  # "row" or "line"
    terms: list[Term]
    warnings: list[str]
    title: str = ""


class Doubt(NamedTuple):
    message: str
    unless_term: str = ""  # an id, which another file may have


class LinkedTerms:
    def __init__(self, source: TermList) -> None:
        self._source = source
        self.doubts: list[Doubt] = []
        self._properties: dict[str, Properties] = defaultdict(lambda: defaultdict(list))
        self._ids_by_name: dict[str, set[str]] = defaultdict(set)
        self._ids_by_other_name: dict[str, set[str]] = defaultdict(set)  # translation or notation
        self._text_by_id: dict[str, str] = {}
        self._uses: dict[str, str] = {}  # by variant, the term to use
        preferred = list(filter(_is_preferred, source.terms))
        self._give_ids(preferred)
        for term in preferred:
            self._add_term(term)
        self._own_texts = list(self._text_by_id.values())
        self._spellings_sought = 0
        for term in source.terms:
            for statement in term.statements:
                if statement.role == tags.USE:
                    self._uses[_folded(term.text)] = statement.text
                elif statement.role == tags.VARIANT:
                    self._uses |= dict.fromkeys(
                        map(_folded, statement.parts or [statement.text]), term.text
                    )
        # These two make a term of one that has no row, which the other links may then name.
        first = (tags.NARROWER, tags.USE)
        said = [(term, statement) for term in source.terms for statement in term.statements]
        for term, statement in sorted(said, key=lambda each: each[1].role not in first):
            self._add_statement(term, statement)
        self._gather_members()

    def nodes(self) -> Iterator[Node]:
        if title := self._source.title:
            scheme: Properties = {TYPE: ["skos:ConceptScheme"], "dcterms:title": [Literal(title)]}
            yield Node(id=f"{BLANK_PREFIX}{title}", properties=scheme)
        for id, properties in self._properties.items():
            yield Node(id=id, properties=dict(properties))

    def _give_ids(self, terms: list[Term]) -> None:
        """Name each by its number, or else so that sorting or adding rows changes nothing."""
        paths = _distinguishing_paths([term for term in terms if term.is_placed])
        texts_by_number = defaultdict(set)
        notations_by_text: dict[str, set[str]] = defaultdict(set)
        for term in terms:
            term.id = term.first(tags.ID) or (term.first(tags.NOTATION) if term.is_placed else "")
            texts_by_number[term.id].add(_folded(term.text))
            notations_by_text[term.text].update(filter(None, [term.first(tags.NOTATION)]))
        for term in terms:
            if term.id and len(texts_by_number[term.id]) > 1:
                self._doubt(term, f'"{term.id}" is also the number of another term. Both are kept')
                term.id = _id_from(term.text, term.id)
            elif not term.id:
                has_several = len(notations_by_text[term.text]) > 1
                notation = term.first(tags.NOTATION) if has_several else ""
                term.id = _id_from(term.text, paths.get(term, notation))

    def _add_term(self, term: Term) -> None:
        properties = self._properties[term.id]
        if term.id not in self._text_by_id:
            self._text_by_id[term.id] = term.text
            properties[tags.TERM].append(Literal(term.label or term.text, term.language))
            properties[TYPE].append(_class_of(term))
            properties[POSITION].append(Literal(f"{self._source.unit} {term.position}"))
        if term.parent:
            properties[tags.BROADER].append(term.parent.id)
        translations = [each.text for each in term.statements if each.role == tags.TERM]
        self._ids_by_name[_folded(term.text)].add(term.id)
        for name in filter(None, [*translations, term.first(tags.NOTATION)]):
            self._ids_by_other_name[_folded(name)].add(term.id)

    def _add_statement(self, term: Term, statement: Statement) -> None:
        role = statement.role
        is_one_term = _folded(statement.text) in self._ids_by_name
        for text in [statement.text] if is_one_term or not statement.parts else statement.parts:
            if role == tags.USE:
                self._add_use(term, text, statement)
            elif role in (tags.ID, TYPE, tags.IGNORED):
                continue
            elif not term.id:
                self._doubt(statement, f'"{term.text}" is not preferred, so this is left out')
            elif role in tags.LINKS or role.endswith("Match"):
                target = self._target(term, text, statement)
                self._properties[term.id][role].append(target)
                if statement.kind:
                    name = role.replace("skos:", "iso:") + statement.kind
                    self._properties[term.id][name].append(target)
            elif role == "owl:deprecated":
                self._properties[term.id][role].append(Literal(str(text.lower() in _YES)))
            elif role == tags.VARIANT:
                self._add_variant(term.id, Literal(text, statement.language), statement)
            else:
                self._properties[term.id][role].append(Literal(text, statement.language))

    def _add_use(self, term: Term, text: str, statement: Statement) -> None:
        for each in [text] if _folded(text) in self._ids_by_name else text.split(" + "):
            target = self._target(term, each, statement)
            self._add_variant(target, Literal(term.text, term.language), statement)

    def _add_variant(self, id: str, variant: Literal, statement: Statement) -> None:
        if self._ids_by_name.get(_folded(variant.text), set()) - {id}:
            self._doubt(statement, f'"{variant.text}" is a preferred term too. Change one of them')
        self._properties[id][tags.VARIANT].append(variant)

    def _gather_members(self) -> None:
        """Make the terms under a node label its members, as SKOS has them."""
        labels = {id for id, said in self._properties.items() if _NODE_LABEL in said.get(TYPE, ())}
        for id, properties in self._properties.items() if labels else ():
            if id in labels:
                properties["skos:member"] += properties.pop(tags.NARROWER, [])
            for label in labels.intersection(properties.get(tags.BROADER, ())):
                self._properties[label]["skos:member"].append(id)

    def _target(self, source: Term, text: str, statement: Statement) -> str:
        """Return the id of the term that a link names, and report any doubt about it."""
        if text in self._text_by_id or "://" in text:
            return text
        name = _folded(text)
        found = self._ids_by_name.get(name) or self._ids_by_other_name.get(name) or set()
        if len(found) > 1:  # such as "Turkey" and "turkey"
            found = {id for id in found if self._text_by_id[id] == text} or found
        if len(found) > 1:
            found = found - {source.id}
        if len(found) == 1:
            return min(found)
        id = _id_from(text)
        if found:
            self._doubt(statement, f'"{text}" is several terms. Name one by its number')
            id = _id_from(text, "?")
        elif name in self._uses:
            self._doubt(statement, f'"{text}" is not preferred. Use "{self._uses[name]}"', id)
        else:
            likely = self._likely_spelling(text)
            makes_term = statement.role in (tags.NARROWER, tags.USE)
            if likely or not makes_term:
                advice = f'Did you mean "{likely}"?' if likely else "Add it, or correct it"
                problem = f'"{text}" has no {"row" if self._source.unit == "row" else "entry"}'
                self._doubt(statement, f"{problem}. {advice}", "" if makes_term else id)
            if makes_term:
                new = Term(text=text, position=source.position, language=source.language, id=id)
                self._add_term(new)
                return id
        self._properties[id]["rdfs:label"] = [Literal(text)]  # a heading with no record
        return id

    def _likely_spelling(self, text: str) -> str:
        self._spellings_sought += 1
        if self._spellings_sought > _MOST_SPELLINGS_SOUGHT:
            return ""
        best = process.extractOne(
            text,
            self._own_texts,
            scorer=fuzz.ratio,
            processor=_folded,
            score_cutoff=_LIKELY_SPELLING,
        )
        return best[0] if best else ""

    def _doubt(self, about: Term | Statement, problem: str, unless_term: str = "") -> None:
        unit = self._source.unit
        place = about.place if isinstance(about, Statement) else f"{unit} {about.position}"
        message = f"{self._source.name}, {place}: {problem}{'' if problem[-1] == '?' else '.'}"
        self.doubts.append(Doubt(message, unless_term))


def _is_preferred(term: Term) -> bool:
    """A term with a USE is not, unless it also has what only a preferred one can."""
    roles = {statement.role for statement in term.statements}
    return tags.USE not in roles or not roles.isdisjoint(
        (tags.BROADER, tags.NARROWER, tags.RELATED, tags.VARIANT)
    )


def _class_of(term: Term) -> str:
    if term.text.startswith("<") and term.text.endswith(">"):
        return _NODE_LABEL
    name = re.split("[:#]", term.first(TYPE))[-1]
    return f"skos:{name if name in ('Collection', 'ConceptScheme') else 'Concept'}"


def _folded(text: str) -> str:
    return text.casefold().replace("’", "'")


def plain(text: str) -> str:
    """Return a cell or a line as one line, in one spelling of its accents and spaces."""
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def _id_from(text: str, distinction: str = "") -> str:
    """Return the id from which a page's address is made. People link to it: never change it."""
    slug = re.sub("[^a-z0-9]+", "-", _folded(text))[:30].strip("-")
    digest = sha256(f"{text}|{distinction}".encode(errors="replace")).hexdigest()
    return f"{TERM_ID_PREFIX}{slug}-{digest[:12]}"


def _distinguishing_paths(terms: list[Term]) -> dict[Term, str]:
    """Give a path to each term whose narrower terms differ from those that it has elsewhere."""
    branch_numbers: dict[object, int] = {}
    branch_of: dict[Term, int] = {}
    children: dict[Term | None, set[int]] = defaultdict(set)
    for term in reversed(terms):
        branch = (term.text, frozenset(children[term]))
        branch_of[term] = branch_numbers.setdefault(branch, len(branch_numbers))
        children[term.parent].add(branch_of[term])
    path_of: dict[Term | None, str] = {None: ""}
    first_paths: dict[str, dict[int, str]] = defaultdict(dict)  # by text and branch
    for term in terms:
        path = path_of[term] = sha256(f"{path_of[term.parent]}>{term.text}".encode()).hexdigest()
        by_branch = first_paths[term.text]
        by_branch[branch_of[term]] = min(by_branch.get(branch_of[term], path), path)
    return {
        term: first_paths[term.text][branch_of[term]]
        for term in terms
        if len(first_paths[term.text]) > 1
    }
