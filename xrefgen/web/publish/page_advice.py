"""Reword a message's advice for the Publish page, whose user cannot give a command's options."""

import re

_TO_UTF_8 = "convert the file to UTF-8, and add it again"

# A pattern for the advice that the command gives, and what the page says in its place.
_PAGE_ADVICE = {
    r"give --whole-file to list them all": (
        "make a report of faults that lists every reference to a missing heading"
    ),
    r"Bibliographic records belong with --used-in": (
        "Remove the file, and add it as your library’s catalogue"
    ),
    r"--used-in needs": "a catalogue needs",
    r"give it to --prefer": "add it as your library’s own terms",
    r"^--prefer\b": "Your table of terms",
    r"give --encoding[^.]*": _TO_UTF_8,
    r"Name its character set with --encoding": f"Please {_TO_UTF_8}",
    r", or give --font-path\. Or leave out .*": ", where xrefgen runs. Or choose HTML, not PDF.",
    r" Try --jobs 1\.": "",
}


def with_page_advice(message: str) -> str:
    """Return the message with advice that can be followed in a browser."""
    for command_advice, page_advice in _PAGE_ADVICE.items():
        message = re.sub(command_advice, page_advice, message)
    return message
