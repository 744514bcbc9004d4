"""Hold a stream of RDF to its limits, since no record ends before the file does."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator

from pyoxigraph import Quad

from xrefgen.reading import limits

TOO_DEEP = f"values are nested over {limits.NESTING} deep"
TOO_LONG = f"a text, a URI or a comment is longer than {limits.RECORD_BYTES // 1_000_000} MB"

# Skips what is not a bracket, and ends with one, or else with a token that the text cuts short.
_TURTLE_BRACKET = re.compile(
    rb"""
    (?: [^"'<>\#\\()\[\]{}]+
      | <(?!<) [^>]* >
      | "(?!"") [^"\\]* (?:\\. [^"\\]*)* "(?=.)
      | '(?!'') [^'\\]* (?:\\. [^'\\]*)* '(?=.)
      | "{3} [^"\\]* (?:(?:\\.|"(?!"")) [^"\\]*)* "{3}
      | '{3} [^'\\]* (?:(?:\\.|'(?!'')) [^'\\]*)* '{3}
      | \# [^\r\n]* [\r\n]
      | \\.
    )*
    (?: (?P<opening>[(\[{]|<<) | (?P<closing>[)\]}]|>>) | (?P<unfinished>.*) )
    """,
    re.VERBOSE | re.DOTALL,
)
_COUNTERS = 100_000


class RdfError(Exception):
    """A file is not well formed, is over a limit, or needs something that is not in it."""

    def __init__(self, line: int | None, cause: str) -> None:
        super().__init__(cause.rstrip(". "))
        self.line = line


class SubjectSizes:
    """Counts what is said about each subject, wherever in the file that is.

    Subjects share a fixed number of counters, so that memory does not grow. A billion statements
    about other subjects add about 10,000 to each.
    """

    def __init__(self) -> None:
        self._statements: dict[int, int] = defaultdict(int)
        self._bytes: dict[int, int] = defaultdict(int)

    def add(self, id: str, statements: int, size: int) -> None:
        """Count some more statements and their bytes, and raise `RdfError` if it is too much."""
        counter = hash(id) % _COUNTERS
        self._statements[counter] += statements
        self._bytes[counter] += size
        if (
            self._statements[counter] > limits.RDF_SUBJECT_STATEMENTS
            or self._bytes[counter] > limits.RDF_SUBJECT_BYTES
        ):
            raise RdfError(
                None,
                f"it has more than {limits.RDF_SUBJECT_STATEMENTS:,} statements, or"
                f" {limits.RDF_SUBJECT_BYTES // 1_000_000} MB, about {id[:200]}",
            )


def refuse_repetition(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Pass the blocks on, unless a long stretch ends with text that it has already had.

    It reads ahead, since parsing what is repeated would take far longer.
    """
    stretch: list[bytes] = []
    size = 0
    for block in blocks:
        stretch.append(block)
        size += len(block)
        if size > 2 * limits.RECORD_BYTES:
            if _ends_with_repetition(b"".join(stretch)):
                megabytes = limits.RECORD_BYTES // 1_000_000
                raise RdfError(None, f"it repeats the same text for more than {megabytes} MB")
            yield from stretch
            stretch, size = [], 0
    yield from stretch


def _ends_with_repetition(text: bytes) -> bool:
    middle = len(text) // 2
    return text.find(text[middle:]) < middle


def require_statements(
    parse: Callable[[Iterator[bytes]], Iterator[Quad]], blocks: Iterator[bytes]
) -> Iterator[Quad]:
    """Yield a parser's triples, and stop it if it reads too far without finding one."""
    bytes_since_triple = 0

    def counted_blocks() -> Iterator[bytes]:
        nonlocal bytes_since_triple
        for block in blocks:
            if bytes_since_triple > limits.RDF_BYTES_WITHOUT_STATEMENT:
                megabytes = limits.RDF_BYTES_WITHOUT_STATEMENT // 1_000_000
                raise RdfError(None, f"no statement ends within {megabytes} MB")
            bytes_since_triple += len(block)
            yield block

    for triple in parse(counted_blocks()):
        bytes_since_triple = 0
        yield triple


def check_turtle(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Pass Turtle on, unless it is nested too deep or has a token that is too long.

    This cannot wait for the triples: pyoxigraph crashes on triple terms that are nested very deep.
    """
    depth = 0
    line = 1
    unfinished = b""
    for block in blocks:
        text = unfinished + block
        for match in _TURTLE_BRACKET.finditer(text):
            if match.lastgroup == "unfinished":
                unfinished = match["unfinished"]
                break
            depth += 1 if match.lastgroup == "opening" else -1
            if depth > limits.NESTING:
                raise RdfError(line + text.count(b"\n", 0, match.end()), TOO_DEEP)
        line += text.count(b"\n", 0, len(text) - len(unfinished))
        if len(unfinished) > limits.RECORD_BYTES:
            raise RdfError(line, TOO_LONG)
        yield block
