"""Choose the language tags of a SKOS concept's labels and notes."""

import re
from functools import lru_cache

from xrefgen.language.po_files import locale_name
from xrefgen.language.wording import Wording
from xrefgen.store.models import RecordSummary
from xrefgen.tracing.heading_details import UNKNOWN_LANGUAGE
from xrefgen.tracing.unicode_scripts import NO_SCRIPT, is_written_in, script_of

_LANGUAGE_BY_VOCABULARY = {"lcsh": "en", "rvm": "fr", "gnd": "de"}


class LanguageTagger:
    """The language tags for the texts of one concept.

    The record's language goes on what is in that language's usual script. `wording` gives the
    language where there is no record, or it does not say.
    """

    def __init__(self, heading: str, record: RecordSummary | None, wording: Wording) -> None:
        self.language = _record_language(record) or wording.language
        self._script = _usual_script(self.language) or script_of(heading)
        self._language_by_equivalent = {}
        if record:
            self._language_by_equivalent = {
                wording.with_separators(equivalent.text): _source_language(equivalent.source)
                for equivalent in record.details.equivalents
            }
        # The heading is the record's own, even if another vocabulary spells it alike.
        self._language_by_equivalent.pop(heading, None)

    def for_label(self, label: str) -> str:
        """Return a label's tag. An equivalent is in the language of its source."""
        return self._language_by_equivalent.get(label) or self._by_script(label)

    def for_note(self, note: str) -> str:
        """Return a note's tag. What it quotes in another script does not change its language."""
        if any(is_written_in(word, self._script) for word in note.split()):
            return self.language
        return self._by_script(note)

    def _by_script(self, text: str) -> str:
        script = script_of(text)
        if script == NO_SCRIPT or is_written_in(text, self._script):
            return self.language
        return _tag_in_other_script(self.language, script)


def _record_language(record: RecordSummary | None) -> str:
    """Return the tag for a record's language of cataloguing, or "" if that is not known."""
    if record is None or record.details.language == UNKNOWN_LANGUAGE:
        return ""
    return _language_tag(record.details.language or "eng")


@lru_cache(maxsize=1000)
def _usual_script(language: str) -> str:
    """Return the script that a language tag names or makes likely, or "" if Babel knows none."""
    from babel.core import get_global

    locale = locale_name(language)
    likely = get_global("likely_subtags")
    for name in (locale, likely.get(locale, ""), likely.get(locale.partition("_")[0], "")):
        if script := re.search("_([A-Z][a-z]{3})", name):
            return script[1]
    return ""


@lru_cache(maxsize=1000)
def _tag_in_other_script(language: str, script: str) -> str:
    """Return a tag such as "sr-Latn" if the language is written so too, or else "und-Latn"."""
    from babel import localedata

    base, _, _ = locale_name(language).partition("_")
    if localedata.exists(f"{base}_{script}"):
        return f"{base}-{script}"
    return f"{UNKNOWN_LANGUAGE}-{script}"


def _language_tag(code: str) -> str:
    """Return the tag for a language code, or "" for text that cannot be one."""
    return locale_name(code) if re.fullmatch("[a-z]{2,3}", code) else ""


def _source_language(source: str) -> str:
    """Return the language of a 7XX's source, as in "yso/swe". UNIMARC gives the language alone."""
    tag = _language_tag(source.rpartition("/")[2])
    if "/" in source or len(tag) == 2:
        return tag
    return _LANGUAGE_BY_VOCABULARY.get(source, "")
