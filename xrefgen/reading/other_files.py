"""Name the type of a file that holds no records, for the error message."""

import re

SQLITE_SIGNATURE = b"SQLite format 3\x00"  # the first bytes of an SQLite file

WHAT_IS_READ = "xrefgen reads MARC records, SKOS and MADS/RDF"
THESAURUS_ADVICE = (
    f"{WHAT_IS_READ}. Export it as SKOS, or if it lists your own terms, give it to --prefer"
)

_FILE_TYPE_BY_SIGNATURE = {
    SQLITE_SIGNATURE: "a database",
    b"%PDF": "a PDF document",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"{\\rtf": "an RTF document",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"<": "a web page",
    b"{": "JSON",
    b"[": "JSON",
}

# The words for a thesaurus's relations, in full or as the usual tags of English, French and German.
_RELATION_TAGS = rb"BT\d?|NT\d?|RT|UF|USE|SN|TT|TG|TS|TA|EP|EM|OB|UB|VB|BF|BS"
_COLUMN_NAME = re.compile(
    rb'(?:^|[,;\t])\s*"?(?:skos:)?(?:' + _RELATION_TAGS + rb"|(?:broader|narrower|related|used? for"
    rb"|scope ?note|(?:pref|alt)\w* ?(?:label|term)|non-?preferred)[^,;\t]*)\"?\s*(?=[,;\t]|$)",
    re.IGNORECASE,
)
_TAGGED_LINE = re.compile(rb"^[ \t]*(?:" + _RELATION_TAGS + rb")(?:[:.]\s*|[ \t]+)\S", re.MULTILINE)


def why_not_read(sample: bytes) -> str:
    """Say what kind of file starts like this, and what to do about it."""
    if thesaurus := _kind_of_thesaurus(sample):
        return f"this is a thesaurus {thesaurus}. {THESAURUS_ADVICE}"
    return f"this is {_file_type(sample)}, not MARC records in a format that xrefgen reads"


def _kind_of_thesaurus(sample: bytes) -> str:
    first_line = sample[:2000].splitlines()[0]
    if re.search(rb"[,;\t]", first_line) and _COLUMN_NAME.search(first_line):
        return "in a table"
    return "in tagged text" if len(_TAGGED_LINE.findall(sample)) >= 2 else ""


def _file_type(sample: bytes) -> str:
    for signature, file_type in _FILE_TYPE_BY_SIGNATURE.items():
        if sample.startswith(signature):
            return file_type
    return "binary data" if b"\x00" in sample else "text"
