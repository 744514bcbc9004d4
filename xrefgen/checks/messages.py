"""The severities, and what the checks share in making and wording their faults."""

from xrefgen.filing import keys
from xrefgen.reading.record import shown_id
from xrefgen.store.index_types import Fault
from xrefgen.store.read.check_queries import Tracing

ERROR = "error"
WARNING = "warning"

_THESAURUS_WORDS = {
    "is not an established heading. Establish it,": "is not a preferred term. Add it,",
    "is not established here": "is not a preferred term here",
    "is also established by": "is also the preferred term of",
    "is the established heading of record": "is the preferred term of",
    "is the established heading of": "is the preferred term of",
    "of another record": "of another concept",
    "Merge the records, or qualify one heading": "Merge the two, or qualify one",
    "make it a 5XX": "make it an RT",
    "the record's own heading": "the term itself",
    "punctuation. Remove it.": "punctuation. Remove it, or make it a hidden label.",
    "is not established, but is a variant": "is a non-preferred term",
    "Correct its $0, or remove it": "Remove it",
    "is traced twice": "is given twice",
    "Remove or recode one of these tracings": "Remove one of these links",
}


def fault_in(tracing: Tracing, code: str, severity: str, message: str) -> Fault:
    return Fault(
        code=code,
        severity=severity,
        tag=tracing.tag,
        message=message,
        record_seq=tracing.record_seq,
        other_key=tracing.key,
    )


def quoted(key: keys.Key) -> str:
    return f'"{keys.plain_text_of(key)}"'


def record_name(id: str | None) -> str:
    return f"record {id}" if shown_id(id) else "another record"


def in_thesaurus_words(message: str) -> str:
    """Reword a message for the editor of a thesaurus, who sees no MARC."""
    for marc_words, own_words in _THESAURUS_WORDS.items():
        message = message.replace(marc_words, own_words)
    return message


def counted(number: int, noun: str) -> str:
    """Return a number with its noun, as in "1 title" and "2,500 titles"."""
    return f"{number:,} {noun}s" if number > 1 else f"{number} {noun}"
