"""What a record's coded data says, which is the same for thousands of records in a file."""

import re

from xrefgen.marc.record import Field, subfield
from xrefgen.settings import Settings
from xrefgen.tracing import codes
from xrefgen.tracing.dialects.marc21 import Dialect
from xrefgen.tracing.identifiers import normalise_control_number
from xrefgen.tracing.local_terms import terms_for
from xrefgen.tracing.models import ESTABLISHED, NODE, UNESTABLISHED

_ISIL = re.compile(r"(?!us)[a-z]{2}-")


class Context:
    def __init__(
        self,
        leader: str,
        organisation: str,
        fixed: str,
        source: str,
        dialect: Dialect,
        settings: Settings,
    ) -> None:
        """`organisation`, `fixed` and `source` are 003, 008 and 040."""
        agency, self.language, thesaurus = (
            normalise_control_number(subfield(source, code)) for code in "abf"
        )
        self.is_english = self.language in ("", "eng") and dialect.name != "gnd"
        self.terms = terms_for(settings.prefer) if settings.prefer else None
        self.settings = settings
        self.dialect = dialect
        self.deleted = leader[5] in codes.DELETED_STATUSES
        self.organisation = normalise_control_number(organisation) or dialect.organisation
        # Many national agencies omit punctuation without saying so in Leader/18.
        self.punctuated = dialect.punctuated and leader[18] not in "cn" and not _ISIL.match(agency)
        self._fixed = fixed
        named = dialect.vocabulary or thesaurus
        self.vocabularies = {kind: named or self._coded(kind) for kind in codes.KINDS.values()}

    @staticmethod
    def depends_on(leader: str, organisation: str, fixed: str, source: str) -> tuple[str, ...]:
        return leader[5], leader[18], organisation, fixed[9:17], source

    def standing(self, fields: list[Field]) -> str:
        kind = self._fixed[9:10]
        if kind in ("a", "d", "f"):
            return ESTABLISHED
        if kind == codes.NODE_LABEL_RECORD:
            return NODE
        if kind in codes.REFERENCE_RECORDS or not codes.REFERENCE_RECORD_TAGS.isdisjoint(
            dict(fields)
        ):
            return UNESTABLISHED
        return ESTABLISHED

    def _coded(self, kind: str) -> str:
        use = self._fixed[14:15]
        if (kind in codes.NAME_KINDS and use != "b") or (kind == "place" and use == "a"):
            return codes.NAMES
        return codes.THESAURI.get(self._fixed[11:12], "")

    def excludes(self, tag: str = "", restriction: str = "n") -> bool:
        """Whether a field lies outside the reference structure asked for, given its `$w/1`."""
        structure = self.settings.structure
        if structure is None:
            return False
        if restriction in codes.STRUCTURES_BY_CODE:
            return structure not in codes.STRUCTURES_BY_CODE[restriction]
        if self._fixed[9:10] in codes.UNUSED_AS_HEADINGS:
            return structure != ("name" if tag in codes.NAME_REFERENCE_TAGS else "subject")
        position = codes.USE_POSITION[structure]
        return self._fixed[position : position + 1] == "b"
