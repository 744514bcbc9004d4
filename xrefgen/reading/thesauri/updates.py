"""Merge changed concepts with those of a stored index, as if all the files were one graph.

A stored record has the links that other concepts state of it, so those are carried over or amended.
Whatever else would need the stored files' triples stops the run.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import PurePath
from typing import NamedTuple

from msgspec import Struct, msgpack, structs

from xrefgen.errors import Error
from xrefgen.reading.record import (
    RECORD_STATUS,
    URI_ORGANISATION,
    WANTED_LANGUAGE_SUBFIELD,
    Record,
    subfield,
)
from xrefgen.reading.thesauri.concept import (
    NARROWER,
    Concept,
    Link,
    heading_in,
    in_tag_order,
    link_field,
    namespace_of,
    read_link,
)
from xrefgen.reading.thesauri.languages import as_tag, base_language
from xrefgen.reading.thesauri.options import Row, Table
from xrefgen.reading.thesauri.saved_graph import ThesaurusFile, is_relative


class Mention(Struct, frozen=True, kw_only=True):
    """A node that has no label in the new files, though it may be a stored concept."""

    id: str
    links: list[Link]
    has_own_statements: bool


class _Stored(NamedTuple):
    record: Record
    file: str

    @property
    def id(self) -> str:
        return self.record.first("001")

    @property
    def is_deprecated(self) -> bool:
        return self.record.leader[RECORD_STATUS] == "d"

    @property
    def links(self) -> list[Link]:
        return [read_link(self.id, data) for tag, data in self.record.fields if tag == "550"]

    @property
    def languages(self) -> set[str]:
        """The languages of its preferred labels."""
        codes = [subfield(self.record.first("040"), "b")]
        for tag, data in self.record.fields:
            if tag == "750" and subfield(data, "4") == "exactMatch" and not subfield(data, "0"):
                codes.append(subfield(data, "2"))
        return {base_language(as_tag(code)) for code in codes if code}


class _Change(NamedTuple):
    concept: Concept | None
    mention: Mention | None


class ConceptUpdate:
    """Give it the new files' concepts and mentions with `add`, and then read its `results`."""

    def __init__(
        self,
        stored: Iterable[tuple[Record, str]],
        files: list[ThesaurusFile],
        old: Table,
        new: Table,
    ) -> None:
        """`stored` has each record with the file that it came from. The tables are empty."""
        self._files = files
        self._old = old
        self._new = new
        self._languages = {base_language(tag) for file in files for tag in file.label_languages}
        self._schemes: dict[str, Counter[str]] = defaultdict(Counter)  # by namespace
        self.heading_languages: Counter[str] = Counter()  # wanted for the stored concepts
        old.add(self._rows(stored))
        old.sort()

    def _rows(self, stored: Iterable[tuple[Record, str]]) -> Iterator[Row]:
        for record, file in stored:
            if record.first("003") == URI_ORGANISATION and (id := record.first("001")):
                source = record.first("040")
                wanted = subfield(record.first("150"), WANTED_LANGUAGE_SUBFIELD)
                self.heading_languages[as_tag(wanted or subfield(source, "b"))] += 1
                self._schemes[namespace_of(id)][subfield(source, "f")] += 1
                yield id, 0, msgpack.encode(_Stored(record, file.encode(errors="replace").decode()))

    def add(self, file: int, item: Concept | Mention) -> None:
        change = _Change(item, None) if isinstance(item, Concept) else _Change(None, item)
        self._new.add([(item.id, file, msgpack.encode(change))])

    def results(self) -> Iterator[tuple[int, Concept | Mention | Record]]:
        """Yield the new concepts, the mentions of unknown ones, and stored records that change."""
        self._new.sort()
        for id, file, saved in self._new:
            concept, mention = msgpack.decode(saved, type=_Change)
            stored = self._stored(id)
            if concept:
                yield file, self._renewed(concept, stored, file)
            elif mention and not stored:
                yield file, mention
            elif mention and mention.has_own_statements:
                raise self._refusal(file, f"it adds to {id}, but does not give all of it")
        for id, _, saved in self._old:
            stored = msgpack.decode(saved, type=_Stored)
            concept, mention = self._change(id)
            if not (concept or stored.is_deprecated) and stored == self._stored(id):
                yield from self._amended(stored, mention.links if mention else [])

    def _renewed(self, concept: Concept, stored: _Stored | None, file: int) -> Concept:
        schemes = self._schemes.get(namespace_of(concept.id))
        scheme = schemes.most_common(1)[0][0] if schemes else ""
        if stored:
            self._refuse_other_concept(concept, stored, file)
            scheme = subfield(stored.record.first("040"), "f")
        links = self._merged(concept.id, stored.links if stored else [], concept.links, file)
        return structs.replace(
            concept,
            scheme=concept.scheme or scheme,
            links=links,
            replaced_by=list(map(self._up_to_date, concept.replaced_by)),
        )

    def _refuse_other_concept(self, concept: Concept, stored: _Stored, file: int) -> None:
        """Stop unless a concept is a whole new version of the stored one."""
        is_same_file = PurePath(stored.file).name == PurePath(self._files[file].name).name
        if is_relative(concept.id) and not is_same_file:
            raise self._refusal(file, f"its relative IRI {concept.id} is also in {stored.file}")
        languages = {base_language(label.language) for label in concept.preferred} - {""}
        if not concept.is_deprecated and stored.languages:
            lacking = stored.languages - (
                self._languages if languages & stored.languages else set()
            )
            if lacking:
                names = ", ".join(sorted(lacking))
                raise self._refusal(file, f"it lacks a language of {concept.id} ({names})")

    def _amended(self, stored: _Stored, stated_anew: list[Link]) -> Iterator[tuple[int, Record]]:
        old_links = stored.links
        file = len(self._files) - 1
        links = self._merged(stored.id, old_links, stated_anew, file)
        if set(links) != set(old_links):
            fields = [field for field in stored.record.fields if field[0] != "550"]
            fields += [link_field(stored.id, link) for link in links]
            yield file, stored.record._replace(fields=in_tag_order(fields))

    def _merged(self, id: str, old: list[Link], new: list[Link], file: int) -> list[Link]:
        """Return the new links, and the old ones that a concept with no new version states."""
        links = {(link.relation, link.target): link for link in new}
        for link in old + new:
            if link.relation == NARROWER and self._is_renewed(id) != self._is_renewed(link.target):
                raise self._refusal(file, f"it changes a part of a collection, at {link.target}")
        for link in old:
            again = links.get((link.relation, link.target))
            staying = {each for each in link.stated_by if not self._is_renewed(each)}
            if staying:
                stated_by = tuple(sorted(staying.union(again.stated_by if again else ())))
                kind = (again and again.kind) or link.kind
                links[link.relation, link.target] = structs.replace(
                    link, stated_by=stated_by, kind=kind
                )
            elif not link.stated_by and not again:  # a release before 2.0 stored it
                renewed_ends = self._is_renewed(id) + self._is_renewed(link.target)
                if renewed_ends == 1:
                    raise self._refusal(file, f"it may have dropped a link of {id}")
                if renewed_ends == 0:
                    links[link.relation, link.target] = link
        return [self._up_to_date(links[key]) for key in sorted(links)]

    def _up_to_date(self, link: Link) -> Link:
        """Return a link with its target's present heading. A deprecated target hides it."""
        concept, _ = self._change(link.target)
        if concept and not concept.is_node_label:
            is_hidden = concept.is_deprecated or (link.is_hidden and self._was_current(link))
            return structs.replace(link, label=concept.heading or link.label, is_hidden=is_hidden)
        if not link.label and (stored := self._stored(link.target)):
            label = heading_in(stored.record.first("150"))
            return structs.replace(link, label=label, is_hidden=stored.is_deprecated)
        return link

    def _was_current(self, link: Link) -> bool:
        stored = self._stored(link.target)
        return not (stored and stored.is_deprecated)

    def _is_renewed(self, id: str) -> bool:
        return self._change(id).concept is not None

    def _change(self, id: str) -> _Change:
        rows = self._new.rows(id)
        return msgpack.decode(rows[-1][2], type=_Change) if rows else _Change(None, None)

    def _stored(self, id: str) -> _Stored | None:
        rows = self._old.rows(id)  # an index keeps some earlier versions
        return msgpack.decode(rows[-1][2], type=_Stored) if rows else None

    def _refusal(self, file: int, cause: str) -> Error:
        return Error(
            f"{self._files[file].name}: {cause}, so it cannot update a stored index. Give the whole"
            " vocabulary to xrefgen build, with --full-export."
        )
