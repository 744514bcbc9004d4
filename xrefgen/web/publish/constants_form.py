"""Render the form of display constants and its sample."""

from collections.abc import Iterable
from dataclasses import replace

from markupsafe import Markup

from xrefgen import config, resources
from xrefgen.errors import Error
from xrefgen.language import display_constants
from xrefgen.language.wording import wording_for
from xrefgen.output.templates import render
from xrefgen.reading import reader
from xrefgen.report import SilentReport
from xrefgen.settings import Settings
from xrefgen.store.build.pipeline import build_index
from xrefgen.store.index_types import COMPLETE
from xrefgen.store.read.index_reader import EVERYTHING
from xrefgen.views.entries import Presenter, read_section_entries
from xrefgen.views.thesaurus import term_views
from xrefgen.web.publish.choices import Choices

# The sections that the form offers, with their captions.
_SECTIONS = {
    "see": "See references",
    "see_also": "See also references",
    "symbols": "Thesaurus symbols",
    "punctuation": "Punctuation",
    "text": "Other words in print",
    "captions": "Captions",
    "facts": "Facts about a heading",
    "site": "Other words on the website",
}
_SAMPLE_RECORDS = resources.TEMPLATES / "publish" / "sample-records.txt"
_SAMPLE_VALUES = {
    "heading": "Cats",
    "corrected": "cat",
    "language": "French",
    "first": 1,
    "last": 2,
    "query": "cats",
    "label": "Related",
    "number": 2,
    "total": 5,
}
_NOT_IN_INDEX = ("Cats", "Kittens", "Sri Lanka")  # to keep the sample short


def wording_settings(server: Settings, choices: Choices) -> Settings:
    """Return the server's wording with the chosen one over it. Raise `Error` for a mistake."""
    options = {
        "lang": choices.lang or server.lang,
        "phrases": server.phrases if choices.phrases is None else choices.phrases,
        "constants": choices.constants_table(server),
        "locales": server.locales,
    }
    try:
        chosen = config.load_settings(None, options)
    except Error as error:
        raise Error(_with_typed_text(str(error), choices)) from None
    return replace(
        chosen, constants=server.constants + chosen.constants, templates=server.templates
    )


def render_form(settings: Settings, sections: Iterable[str]) -> str:
    """Return a field for each constant in the sections. Its label is the English text."""
    wording = wording_for(settings, typeset=True)
    english = display_constants.english_constants(settings.phrases)
    labels = {name: _without_heading(text) for name, text in english.items()} | {
        display_constants.SUBDIVISION_SEPARATOR: "Before a subdivision",
        "punctuation.list": "Between headings in a list",
        "punctuation.label": "A relationship and its heading",
    }
    groups = {
        _SECTIONS[section]: [
            {"name": name, "label": label, "text": field_text(name, wording(name))}
            for name, label in labels.items()
            if display_constants.section_of(name) == section
            and name not in display_constants.UNUSED
        ]
        for section in sections
    }
    return render(wording, "publish/constants.html", groups=groups)


def render_sample(settings: Settings, changed: Iterable[str]) -> str:
    """Return a few entries of an index and of a thesaurus, in the wording of these settings.

    The entries cannot use every constant, so each `changed` one is also shown by itself.
    """
    wording = wording_for(settings, typeset=True)
    in_form = display_constants.english_constants(settings.phrases)
    report = SilentReport()
    batches = reader.read_batches([_SAMPLE_RECORDS], None, report)
    with build_index(batches, COMPLETE, settings, report) as store:
        contents = read_section_entries(store, EVERYTHING, linked=False)
        presenter = Presenter(wording, contents.links)
        entries = [
            entry._replace(letter="")
            for entry in presenter.entries(contents)
            if entry.references and entry.heading not in _NOT_IN_INDEX
        ]
        index = render(wording, "html/references.html", entries=entries, part=None)
        terms = [
            term._replace(letter="", anchor="")
            for term in term_views(store, presenter, contents)
            if term.heading == "Cats"
        ]
        thesaurus = render(wording, "html/thesaurus.html", entries=terms, part=None)
    return render(
        wording,
        "publish/sample.html",
        index=Markup(index),
        thesaurus=Markup(thesaurus),
        changes=[wording(name, **_SAMPLE_VALUES) for name in changed if name in in_form],
    )


def _with_typed_text(message: str, choices: Choices) -> str:
    """Name a constant in a message by what was typed, since the form does not show its key."""
    for language, texts in choices.constants.items():
        for name, text in texts.items():
            key = ".".join(filter(None, ["constants", language, name]))
            message = message.replace(f"{key} ", f"Your text “{text}” ")
    return message


def field_text(name: str, text: str) -> str:
    """Return a constant as its field shows it. `config` puts {heading} back after a phrase."""
    return _without_heading(text) if name.startswith(("see.", "see_also.")) else text


def _without_heading(text: str) -> str:
    return text.removesuffix(" {heading}")
