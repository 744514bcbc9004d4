"""Decide which vocabularies a heading in the library's catalogue may be from."""

from functools import lru_cache

from xrefgen.marc.record import subfield
from xrefgen.tracing.codes import NAMES_VOCABULARY, THESAURI, is_vocabulary_title
from xrefgen.tracing.equivalents import THESAURUS_BY_INDICATOR
from xrefgen.tracing.identifiers import normalise_code

# The other codes by which a $2 or an 040 $f names a vocabulary.
_USUAL_CODE = {
    "cyac": "lcshac",
    "gnd-carrier": "gnd",
    "gnd-content": "gnd",
    "gnd-music": "gnd",
    "lc": "lcsh",  # in UNIMARC
    "lcnaf": NAMES_VOCABULARY,
    "naf": NAMES_VOCABULARY,
    "nalt": "nal",
    "ram": "rameau",
    "swd": "gnd",  # which it became part of
}
# These leave names to the name file. Others, such as FAST, establish names of their own.
_WITHOUT_OWN_NAMES = frozenset({"cash", "lcsh", "lcshac", "mesh", "nal", "rameau", "sears"})
_WELL_KNOWN = _WITHOUT_OWN_NAMES | {*THESAURI.values(), "bisacsh", "fast", "gnd", "gsafd", "lcgft"}
_CODE_BY_TITLE = {
    "artandarchitecturethesaurus": "aat",
    "facetedapplicationofsubjectterminology": "fast",
    "homosaurus": "homoit",
    "medicalsubjectheadings": "mesh",
}


@lru_cache(maxsize=1000)
def usual_code(code: str) -> str:
    """Return the one code for a vocabulary, however it is spelt, without a language or edition."""
    code = normalise_code(code).partition("/")[0].rstrip(".,;")
    return _USUAL_CODE.get(code) or _CODE_BY_TITLE.get(code, code)


def named_vocabulary(tag: str, data: str) -> str:
    """Return the vocabulary that a field names in its $2 or its second indicator, or ""."""
    named = usual_code(subfield(data, "2"))
    if named or not tag.startswith("6"):
        return named
    return THESAURUS_BY_INDICATOR.get(data[1:2], "")


def may_use_vocabulary(named: str, record_vocabulary: str) -> bool:
    """Say whether a heading whose field names a vocabulary may mean an authority record.

    A field or a record that names none may be of any, and the name file serves them all.
    """
    if not named or usual_code(record_vocabulary) in (named, "", NAMES_VOCABULARY):
        return True
    # A scheme from SKOS has a title and no code, so it may be any but the well-known vocabularies.
    return is_vocabulary_title(record_vocabulary) and named not in _WELL_KNOWN


def includes_vocabulary(record_vocabularies: set[str], named: str) -> bool:
    """Say whether records of these vocabularies are where a heading ought to be established.

    That a heading may use a record is not enough: a FAST name is not at fault for being absent
    from the name file, nor a MeSH term because one record among LCSH's names no vocabulary.
    """
    available = set(map(usual_code, record_vocabularies))
    if not named:
        return bool(available)
    if named in _WITHOUT_OWN_NAMES and NAMES_VOCABULARY in available:
        return True
    return named in available or available - {NAMES_VOCABULARY} == {""}
