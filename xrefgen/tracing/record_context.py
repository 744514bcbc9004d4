"""Read what a record's leader, 003, 008 and 040 say about how to interpret its other fields."""

import re

from xrefgen.reading.record import Field, subfield
from xrefgen.settings import Settings
from xrefgen.tracing import codes
from xrefgen.tracing.dialects.marc21 import CodedData, Dialect
from xrefgen.tracing.identifiers import URI, normalise_code
from xrefgen.tracing.local_terms import replacer_for
from xrefgen.tracing.models import DELETED, ESTABLISHED, NODE, UNESTABLISHED
from xrefgen.tracing.text_cleaning import clean_text

_ISIL_OUTSIDE_US = re.compile(r"(?!us)[a-z]{2}-")  # an agency's code that begins with its country


class RecordContext:
    """The settings, dialect and coded data under which a record's fields are interpreted.

    Thousands of records in a file share one, so it holds nothing else of a record. Any further
    position that it comes to read must be added to the cache key in `context_for`.
    """

    def __init__(self, coded_data: CodedData, dialect: Dialect, settings: Settings) -> None:
        agency = normalise_code(subfield(coded_data.cataloguing_source, "a"))
        thesaurus = _thesaurus(coded_data)
        self._fixed_data = coded_data.fixed_data
        self._kind_of_record = coded_data.fixed_data[9:10]

        self.settings = settings
        self.dialect = dialect
        self.term_replacer = replacer_for(settings.prefer) if settings.prefer else None
        self.agency = agency
        self.language = normalise_code(subfield(coded_data.cataloguing_source, "b"))
        self.is_english = self.language in ("", "eng") and dialect.name != "gnd"
        self.is_deleted = coded_data.leader[5] in codes.DELETED_STATUSES
        self.organisation = normalise_code(coded_data.organisation) or dialect.organisation
        self.is_punctuated = (
            dialect.is_punctuated
            and coded_data.leader[18] not in codes.PUNCTUATION_OMITTED
            # Many national agencies omit punctuation without saying so in Leader/18.
            and not _ISIL_OUTSIDE_US.match(agency)
        )
        self.vocabulary_by_kind = {
            kind: dialect.vocabulary or thesaurus or self._vocabulary_in_008(kind)
            for kind in codes.KIND_BY_TAG_ENDING.values()
        }

    def status(self, fields: list[Field]) -> str:
        if self.is_deleted:
            return DELETED
        if self._kind_of_record in codes.ESTABLISHED_RECORDS:
            return ESTABLISHED
        if self._kind_of_record == codes.NODE_LABEL_RECORD:
            return NODE
        if self._kind_of_record in codes.REFERENCE_RECORDS:
            return UNESTABLISHED
        if any(tag in codes.REFERENCE_RECORD_TAGS for tag, _ in fields):
            return UNESTABLISHED
        return ESTABLISHED

    def is_outside_structure(self, tag: str = "", restriction: str = "n") -> bool:
        """Return whether a field lies outside the reference structure that the settings ask for.

        Give the `tag` of a reference note, or the `restriction` in a tracing's `$w/1`.
        """
        structure = self.settings.structure
        if structure is None:
            return False
        if restriction in codes.STRUCTURES_BY_CODE:
            return structure not in codes.STRUCTURES_BY_CODE[restriction]
        if self._kind_of_record in codes.UNUSED_AS_HEADINGS:
            return structure != ("name" if tag in codes.NAME_REFERENCE_TAGS else "subject")
        return self._heading_use(structure) == codes.NOT_APPROPRIATE

    def _heading_use(self, structure: str) -> str:
        position = codes.USE_POSITION[structure]
        return self._fixed_data[position : position + 1]

    def _vocabulary_in_008(self, kind: str) -> str:
        use_as_name = self._heading_use("name")
        if kind in codes.NAME_KINDS and use_as_name != codes.NOT_APPROPRIATE:
            return codes.NAMES_VOCABULARY
        if kind == "place" and use_as_name == codes.APPROPRIATE:
            return codes.NAMES_VOCABULARY
        return codes.THESAURI.get(self._fixed_data[11:12], "")


def _thesaurus(coded_data: CodedData) -> str:
    """Return the code in 040 $f, or the title that a concept from SKOS has there."""
    thesaurus = subfield(coded_data.cataloguing_source, "f")
    is_concept = normalise_code(coded_data.organisation) == URI
    return clean_text(thesaurus) if is_concept else normalise_code(thesaurus)


def context_for(
    coded_data: CodedData,
    dialect: Dialect,
    settings: Settings,
    cache: dict[object, RecordContext] | None,
) -> RecordContext:
    """Return the context for this coded data, from the cache if an earlier record had the same.

    The cache must hold only contexts with these settings. It saves 9% of `index` on names, and 20%
    on subjects.
    """
    if cache is None:
        return RecordContext(coded_data, dialect, settings)
    key = (
        dialect,
        coded_data.leader[5],
        coded_data.leader[18],
        coded_data.organisation,
        coded_data.fixed_data[9:17],
        coded_data.cataloguing_source,
    )
    if key not in cache:
        cache[key] = RecordContext(coded_data, dialect, settings)
    return cache[key]
