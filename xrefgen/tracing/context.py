"""What interpreting one field needs to know about the rest of its record."""

from typing import NamedTuple

from xrefgen.settings import Settings
from xrefgen.tracing import codes
from xrefgen.tracing.model import Heading


class Context(NamedTuple):
    heading: Heading
    is_family: bool
    fixed: str  # 008
    deleted: bool
    punctuated: bool
    organisation: str
    fact_codes: tuple[str, ...]
    settings: Settings

    def excludes(self, tag: str, restriction: str = "n") -> bool:
        """Whether a field lies outside the reference structure asked for, given its `$w/1`."""
        structure = self.settings.structure
        if structure is None:
            return False
        if restriction in codes.STRUCTURES_BY_CODE:
            return structure not in codes.STRUCTURES_BY_CODE[restriction]
        if self.fixed[9:10] in codes.UNUSED_AS_HEADINGS:
            return structure != ("name" if tag in codes.NAME_REFERENCE_TAGS else "subject")
        position = codes.USE_POSITION[structure]
        return self.fixed[position : position + 1] == "b"
