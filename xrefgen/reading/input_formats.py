"""The formats that records can be read from. Each is a module that fits `Format`."""

from collections.abc import Iterator
from typing import Any, Protocol

from xrefgen.reading.marc import aleph, iso2709, marcjson, marcxml, mrk, symphony, typed
from xrefgen.reading.record import Record
from xrefgen.reading.thesauri import lc_lines, rdf_syntaxes


class Format(Protocol):
    """The three functions that a format's module has.

    A "piece" is one record that has been cut out of its file but not decoded. Each format chooses
    its own type for it, which must be cheap to pickle.
    """

    def recognises(self, head: bytes) -> bool:
        """Tell whether a file that starts like this is in the format."""

    def split(self, blocks: Iterator[bytes]) -> Iterator[Any]:
        """Cut a file into one piece for each record, cheaply: one process does all of this."""

    def decode(self, piece: Any, encoding: str | None) -> Record:
        """Read a piece, or raise `DamagedRecord`. Worker processes share this work."""


ISO_2709 = "ISO 2709"
_LC_LINES = "the Library of Congress's JSON-LD"

# Tried in this order.
FORMATS: dict[str, Format] = {
    ISO_2709: iso2709,
    "MARCXML": marcxml,
    _LC_LINES: lc_lines,
    "MARC-in-JSON": marcjson,
    "MarcEdit text": mrk,
    "Aleph sequential": aleph,
    "Symphony flat file": symphony,
    "typed notation": typed,
}


def format_of(sample: bytes) -> str | None:
    name = next((name for name, format in FORMATS.items() if format.recognises(sample)), None)
    if name and FORMATS[name] is typed and not typed.has_unmistakable_field(sample):
        from xrefgen.reading.thesauri.term_files import is_table_or_tagged

        name = None if is_table_or_tagged(sample) else name  # a term may begin with a number
    # Whatever starts with "<" passes for MARCXML, and Turtle can pass for typed notation.
    return name if name in (ISO_2709, _LC_LINES) else rdf_syntaxes.rdf_syntax(sample) or name
