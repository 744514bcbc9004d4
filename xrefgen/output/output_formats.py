"""The formats that the commands write, with one row for each.

The command line, the settings file and the library all take their formats from this table. It
imports no writer, so that a command loads only its own.
"""

from typing import NamedTuple


class Format(NamedTuple):
    extensions: tuple[str, ...]  # those of a file's name that choose it
    commands: tuple[str, ...] = ("index",)  # those that write it
    # The function that writes an index in it, as "module:name", if templates do not draw it. It is
    # called with a `Store`, `Settings`, a `Report` and a binary stream.
    index_writer: str = ""
    is_vocabulary: bool = False  # it has all that the records say, whatever the layout


_WRITING_JSON = ("show", "index", "check", "search", "changes")

FORMATS = {
    "text": Format((".txt",), ("show", "index", "cards", "check", "search", "changes")),
    "html": Format((".html", ".htm"), ("show", "index", "cards", "check", "changes")),
    "pdf": Format((".pdf",), ("index", "cards", "changes")),
    "docx": Format((".docx",), ("index", "changes")),
    "json": Format((".json",), _WRITING_JSON, index_writer="xrefgen.output.index:write_json_lines"),
    "jsonl": Format(
        (".jsonl", ".ndjson"), _WRITING_JSON, index_writer="xrefgen.output.index:write_json_lines"
    ),
    "csv": Format(
        (".csv",), ("index", "check", "changes"), index_writer="xrefgen.output.index:write_csv"
    ),
    "skos": Format(
        (".ttl",), index_writer="xrefgen.output.skos_turtle:write_skos", is_vocabulary=True
    ),
    "synonyms": Format(
        (), index_writer="xrefgen.output.synonyms:write_synonyms", is_vocabulary=True
    ),
}
FORMAT_BY_EXTENSION = {
    extension: name for name, format in FORMATS.items() for extension in format.extensions
}


def formats_of(command: str) -> tuple[str, ...]:
    """Return the names of the formats that a command writes. The first is its default."""
    return tuple(name for name, format in FORMATS.items() if command in format.commands)
