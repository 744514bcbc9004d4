"""Name the type of a file that holds no records, for the error message."""

import re

SQLITE_SIGNATURE = b"SQLite format 3\x00"  # the first bytes of an SQLite file

WHAT_IS_READ = "xrefgen reads MARC records, SKOS and MADS/RDF"

_FILE_TYPE_BY_SIGNATURE = {
    SQLITE_SIGNATURE: "a database",
    b"%PDF": "a PDF document",
    b"{\\rtf": "an RTF document",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"<": "a web page",
    b"{": "JSON",
    b"[": "JSON",
}

# By how their XML begins.
_ADVICE_BY_VOCABULARY_FORMAT = {
    rb"<(?:\w+:)?mads(?:Collection)?[\s>]": (
        "MADS/XML. The Library of Congress has the same records in MARCXML and in MADS/RDF"
    ),
    rb"<(?:Descriptor|Qualifier|Supplemental)RecordSet[\s>]": (
        "MeSH in its own XML. The National Library of Medicine has it in MARC 21 too"
    ),
    rb"<Zthes[\s>]": "Zthes. A program that writes it, such as TemaTres, also writes SKOS",
}
# A zip archive whose first member is a part of .xlsx, or says that it is .ods; or else .xls.
_WORKBOOK = re.compile(
    rb"(?s)PK\x03\x04.{26}(?:(?=\[Content_Types\]|_rels/|docProps/|xl/).*?xl/(?:work|_rels|theme)"
    rb"|mimetype.{0,40}opendocument\.spreadsheet)|\xd0\xcf\x11\xe0"
)


def is_workbook(head: bytes) -> bool:
    return bool(_WORKBOOK.match(head))


def unread_vocabulary_format(sample: bytes) -> str:
    """Say which format of XML a vocabulary is in and what to use instead, or return ""."""
    for start, advice in _ADVICE_BY_VOCABULARY_FORMAT.items():
        if sample.startswith(b"<") and re.search(start, sample[:2000]):
            return f"this is {advice}, which xrefgen reads"
    return ""


def why_not_read(sample: bytes) -> str:
    """Say what kind of file starts like this."""
    return f"this is {_file_type(sample)}, not MARC records in a format that xrefgen reads"


def _file_type(sample: bytes) -> str:
    for signature, file_type in _FILE_TYPE_BY_SIGNATURE.items():
        if sample.startswith(signature):
            return file_type
    return "binary data" if b"\x00" in sample else "text"
