"""Decide which records the versions with one control number are of, and which version wins.

Versions are taken one at a time, and each decision rests only on the versions that a stored index
keeps. That is why any series of updates gives the same records as one build.
"""

import re
from collections.abc import Callable
from enum import Enum, auto
from itertools import count
from typing import NamedTuple

from msgspec import Struct, structs

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.store.xref.file_format import WITHDRAWN_TIMESTAMP
from xrefgen.tracing.models import DELETED, SUBDIVISION

_END_OF_FIRST_ELEMENT = re.compile(f"[,({SUBDIVISION}]")
_LIKENESS_OF_A_CORRECTION = 90  # per cent


class Identity(NamedTuple):
    """What a version is known by, besides its number. No two in one numbering have the same."""

    id: str  # as the address of its page has it
    organisation: str
    kind: str = ""  # this and the rest count only where there is no 003
    vocabulary: str = ""
    agency: str = ""

    @property
    def address(self) -> tuple[str, str]:
        """The values that its page's address is made from, unless another record has them too."""
        return self.id, self.organisation


class Version(Struct, frozen=True, kw_only=True):
    """The columns of the table `record` that tell versions apart."""

    record_seq: int
    id: str
    number: str
    organisation: str
    agency: str
    numbering: str
    timestamp: str
    status: str
    key: Key
    kind: str
    vocabulary: str
    matching_form: str

    @property
    def identity(self) -> Identity:
        id = keys.id_in_address(self.id)
        if self.organisation:
            return Identity(id=id, organisation=self.organisation)
        return Identity(
            id=id, organisation="", kind=self.kind, vocabulary=self.vocabulary, agency=self.agency
        )

    @property
    def has_heading(self) -> bool:
        """Whether it is more than a deletion by number alone."""
        return bool(keys.text_of(self.key))

    @property
    def is_deletion(self) -> bool:
        """Whether it came as a deleted record, rather than being missed from a full export."""
        return self.status == DELETED and self.timestamp != WITHDRAWN_TIMESTAMP


class RecordState(Struct, frozen=True, kw_only=True):
    current: Version
    last_with_heading: Version | None
    identities: frozenset[Identity]  # of every version that was once current


class Outcome(Enum):
    NEW = auto()  # it is the first version of a record
    SHARES_NUMBER = auto()  # the same, and another record has its page's address
    REPLACES = auto()
    OUTDATED = auto()  # its 005 is earlier than the current version's
    AMBIGUOUS = auto()  # it deletes by a number that several records have


class Addition(NamedTuple):
    outcome: Outcome
    version: Version  # with the numbering that it turned out to belong to
    unrelated: Version | None = None  # one with its number, and a heading that has nothing of its


class VersionHistory:
    def __init__(self, variants_of: Callable[[Version], list[Key]]) -> None:
        """`variants_of` returns the keys of a version's see tracings."""
        self._variants_of = variants_of
        self.records: list[RecordState] = []
        self.needed: list[Version] = []  # the fewest versions that give the same records again

    def add_stored(self, version: Version) -> Addition:
        """Take the next version from a stored index, which knows its numbering."""
        return Addition(outcome=self._add(version), version=version)

    def add_new(self, version: Version, has_own_numbering: bool) -> Addition:
        """Take the next version from a file, which may number its records apart from the others."""
        matches = self._best_matches(self.records, version)
        if len(matches) > 1 and not version.has_heading:
            return Addition(outcome=Outcome.AMBIGUOUS, version=version)
        related = [record for record in matches if self._is_related(record, version)]
        unrelated = next((each.last_with_heading for each in matches if each not in related), None)
        numbering = version.numbering
        if related:
            numbering = related[0].current.numbering
        elif matches and (
            (has_own_numbering and not version.organisation)
            or any(record.current.numbering != numbering for record in matches)
        ):
            taken = {record.current.numbering for record in self.records}
            numbering = next(each for each in map(str, count(2)) if each not in taken)
        version = structs.replace(version, numbering=numbering)
        return Addition(outcome=self._add(version), version=version, unrelated=unrelated)

    def _add(self, version: Version) -> Outcome:
        matches = self._best_matches(_in_numbering_of(version, self.records), version)
        if len(matches) > 1 and not version.has_heading:
            return Outcome.AMBIGUOUS
        if len(matches) != 1:
            address = version.identity.address
            is_taken = any(
                address == each.address for record in self.records for each in record.identities
            )
            self.records.append(_first_state(version))
            self.needed.append(version)
            return Outcome.SHARES_NUMBER if is_taken else Outcome.NEW
        (record,) = matches
        # The later 005 wins. Where either has none, the later in the input does.
        if version.timestamp and version.timestamp < record.current.timestamp:
            return Outcome.OUTDATED
        self.records[self.records.index(record)] = _next_state(record, version)
        self.needed.append(version)
        self._drop_unneeded()
        return Outcome.REPLACES

    def _drop_unneeded(self) -> None:
        """Drop each earlier version without which the rest still give the same records."""
        current = {record.current.record_seq for record in self.records}
        for version in [each for each in self.needed if each.record_seq not in current]:
            rest = [each for each in self.needed if each is not version]
            replayed = self._replay(rest)
            if replayed == self.records or set(replayed) == set(self.records):
                self.needed = rest

    def _replay(self, once_current: list[Version]) -> list[RecordState]:
        records: list[RecordState] = []
        for version in once_current:
            matches = self._best_matches(_in_numbering_of(version, records), version)
            if len(matches) == 1:
                records[records.index(matches[0])] = _next_state(matches[0], version)
            elif not matches or version.has_heading:
                records.append(_first_state(version))
        return records

    def _best_matches(self, records: list[RecordState], version: Version) -> list[RecordState]:
        """List the records that a version most likely belongs to: several if it is ambiguous."""
        identity = version.identity
        if known := [record for record in records if identity in record.identities]:
            return known
        possible = [record for record in records if self._may_be_same(record, version)]
        if len(possible) < 2:
            return possible

        def evidence(record: RecordState) -> tuple[bool, ...]:
            return (
                self._shares_form(record, version),
                record.current.organisation == version.organisation,
                record.current.identity.id == identity.id,
                _same(record.current.kind, version.kind),
                _same(record.current.agency, version.agency),
            )

        best = max(map(evidence, possible))
        return [record for record in possible if evidence(record) == best]

    def _may_be_same(self, record: RecordState, version: Version) -> bool:
        """Say whether a version can be of a record that was not yet known by its identity."""
        current = record.current
        if current.organisation and version.organisation:
            if current.organisation != version.organisation:
                return False
        elif _differ(current.agency, version.agency):
            return False
        elif _differ(current.kind, version.kind) or _differ(current.vocabulary, version.vocabulary):
            return self._shares_form(record, version)
        elif (
            current.organisation
            and version.has_heading
            and not _same(current.agency, version.agency)
        ):
            # A file without 003s that follows one with them is as likely to be another file.
            return self._shares_form(record, version)
        # Case does not count in a control number, but a few systems do tell records apart by it.
        is_spelt_alike = current.identity.id == version.identity.id
        return is_spelt_alike or version.is_deletion or self._shares_form(record, version)

    def _is_related(self, record: RecordState, version: Version) -> bool:
        """Say whether a version reads as one of this record, or either has no heading to go by."""
        earlier = record.last_with_heading
        if earlier is None or not version.has_heading or self._shares_form(record, version):
            return True
        from rapidfuzz.fuzz import ratio

        old, new = (keys.text_of(each.key).casefold() for each in (earlier, version))
        old_start, new_start = (_END_OF_FIRST_ELEMENT.split(text)[0] for text in (old, new))
        return old_start.strip() == new_start.strip() or ratio(old, new) > _LIKENESS_OF_A_CORRECTION

    def _shares_form(self, record: RecordState, version: Version) -> bool:
        """Say whether a record and a version have a heading or a variant in common."""
        earlier = record.last_with_heading
        if earlier is None or not version.has_heading:
            return False
        if earlier.matching_form == version.matching_form:
            return True
        return not self._forms_of(earlier).isdisjoint(self._forms_of(version))

    def _forms_of(self, version: Version) -> set[str]:
        return {
            keys.text_of(key).rstrip(".").casefold()
            for key in [version.key, *self._variants_of(version)]
        }


def _in_numbering_of(version: Version, records: list[RecordState]) -> list[RecordState]:
    return [record for record in records if record.current.numbering == version.numbering]


def _differ(one: str, other: str) -> bool:
    return bool(one and other) and one != other


def _same(one: str, other: str) -> bool:
    return bool(one) and one == other


def _first_state(version: Version) -> RecordState:
    return RecordState(
        current=version,
        last_with_heading=version if version.has_heading else None,
        identities=frozenset({version.identity}),
    )


def _next_state(record: RecordState, version: Version) -> RecordState:
    earlier = record.current
    if not version.has_heading:  # what a deletion by number does not say stays as it was
        version = structs.replace(
            version,
            organisation=version.organisation or earlier.organisation,
            agency=earlier.agency or version.agency,
            kind=earlier.kind,
            vocabulary=earlier.vocabulary,
        )
    identity = version.identity
    identities = record.identities
    if record.last_with_heading is None:  # the earlier versions had only a number
        identities = frozenset(each for each in identities if each.address != identity.address)
    return RecordState(
        current=version,
        last_with_heading=version if version.has_heading else record.last_with_heading,
        identities=identities | {identity},
    )
