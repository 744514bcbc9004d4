"""Choose the words for a reference, by language, phrase set and the library's own overrides."""

import re
from datetime import datetime
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, NamedTuple

from xrefgen.language import display_constants, po_files
from xrefgen.language.display_constants import NO_RELATION
from xrefgen.language.po_files import BY_RECORD, SOURCE_LANGUAGE, base_language
from xrefgen.settings import Settings
from xrefgen.tracing.models import NOTE, SEE, SUBDIVISION, ReferenceDetails
from xrefgen.tracing.relationship_labels import split_level

if TYPE_CHECKING:
    from babel import Locale

_ISO_DATE = re.compile(r"\b([0-9]{3,4})-([0-9]{2})(?:-([0-9]{2}))?\b")

_HEADING_PLACEHOLDER = "{heading}"
_LABEL_PLACEHOLDER = "{label}"


class PhrasePattern(NamedTuple):
    """The words that stand before and after the headings that a reference refers to."""

    before: str
    after: str

    @property
    def phrase(self) -> str | None:
        """The words alone, without the headings, or None if there are none."""
        return f"{self.before.strip()} {self.after.strip()}".strip() or None


class Wording:
    """The display constants in force for one language and medium. Get one from `wording_for`.

    Call it with a constant's name to get that constant's text.
    """

    def __init__(self, settings: Settings, locale: str, typeset: bool) -> None:
        self.settings = settings
        self.locale = locale
        self.typeset = typeset
        self._translations = po_files.load_translations(locale, settings.locales)
        self._constants = self._built_in_constants() | self._overrides()
        self.subdivision = self._constants[display_constants.SUBDIVISION_SEPARATOR]
        self.list_separator = self._constants["punctuation.list"]

    def __call__(self, name: str, **values: object) -> str:
        """Return the constant of this name, with its placeholders filled."""
        text = self._constants[name]
        for placeholder, value in values.items():
            shown = self._format_number(value) if isinstance(value, int) else str(value)
            text = text.replace(f"{{{placeholder}}}", shown)
        return text

    def labelled(self, label: str, text: str | int) -> str:
        return self("punctuation.label", label=label, heading=text)

    def with_separators(self, text: str) -> str:
        return text.replace(SUBDIVISION, self.subdivision)

    def with_dates_in_words(self, text: str) -> str:
        """Return "30 November 1835" for "1835-11-30", as the language writes it."""
        return _ISO_DATE.sub(self._format_date, text)

    def _format_date(self, match: re.Match[str]) -> str:
        from babel.dates import format_date, format_skeleton

        year, month, day = match.groups()
        try:
            value = datetime(int(year), int(month), int(day or 1))
        except ValueError:  # it is a season, or a mistake that a cataloguer should see
            return match.group()
        if day:
            return format_date(value, "long", self._babel_locale)
        return format_skeleton("yMMMM", value, locale=self._babel_locale)

    def count(self, name: str, number: int) -> str:
        """Return a number with its noun, such as "3 entries". `name` is a key of `COUNTS`."""
        text = self._constants.get(f"counts.{name}")
        if not text:
            singular, plural = display_constants.COUNTS[name]
            text = self._translations.npgettext("counts", singular, plural, number)
        return text.replace("{number}", self._format_number(number))

    def _format_number(self, number: int) -> str:
        from babel.numbers import format_decimal

        return format_decimal(number, locale=self._babel_locale)

    def script_name(self, code: str) -> str:
        """Return this language's name for the script with an ISO 15924 code, capitalised."""
        name: str = self._babel_locale.scripts.get(code, code)
        return name[0].upper() + name[1:]

    def language_name(self, tag: str) -> str:
        """Return this language's name for another, capitalised, with any subtags as they are."""
        language, _, subtags = tag.partition("-")
        name: str = self._babel_locale.languages.get(language, "")
        if not name:
            return tag
        return name[0].upper() + name[1:] + (f" ({subtags})" if subtags else "")

    def symbol(self, name: str, hierarchy_kind: str = "") -> str:
        """Return a symbol such as BT. ISO's set adds the kind of hierarchy, as in BTG."""
        has_kind = hierarchy_kind and self.settings.phrases == "iso"
        return self(f"symbols.{name}") + (self(f"symbols.{hierarchy_kind}") if has_kind else "")

    @property
    def language(self) -> str:
        return self.locale.replace("_", "-")

    @property
    def direction(self) -> str:
        if self.locale == SOURCE_LANGUAGE:
            return "ltr"  # without importing Babel
        return self._babel_locale.text_direction

    @cached_property
    def _babel_locale(self) -> "Locale":
        """The nearest locale that Babel has data for."""
        from babel import Locale, localedata

        for name in (self.locale, base_language(self.locale)):
            if localedata.exists(name):
                return Locale.parse(name)
        return Locale.parse(SOURCE_LANGUAGE)

    def for_record_language(self, language: str) -> "Wording":
        """Return the wording for a record that was catalogued in this language.

        It differs from this one only under `--lang record`.
        """
        if self.settings.lang != BY_RECORD or not language:
            return self
        locale = po_files.resolve_locale(language, self.settings.locales)
        return wording_for(self.settings, self.typeset, locale)

    def label(self, text: str, supplied: bool) -> str:
        """Return a relationship label, translated if xrefgen supplied it.

        Text that comes from a record is never translated.
        """
        if not supplied:
            return text
        if f"labels.{text}" in self._constants:
            return self(f"labels.{text}")
        label, level = split_level(text)
        label = self._constants.get(f"labels.{label}", label)
        return f"{label} ({self(f'labels.{level}')})" if level else label

    def pattern(self, type: str, relation: str | None, details: ReferenceDetails) -> PhrasePattern:
        constant = self._reference_constant(type, relation, details)
        before, _, after = constant.partition(_HEADING_PLACEHOLDER)
        label = self.label(details.label, details.is_supplied_label)
        if details.annotation and relation == "labelled":
            label += f" ({details.annotation})"
        if label.endswith(("?", "!")) and before.startswith(_LABEL_PLACEHOLDER):
            before = f"{_LABEL_PLACEHOLDER} "  # no colon after a label's own punctuation
        return PhrasePattern(
            before=before.replace(_LABEL_PLACEHOLDER, label),
            after=after.replace(_LABEL_PLACEHOLDER, label),
        )

    def _built_in_constants(self) -> dict[str, str]:
        constants = {
            name: self._translations.pgettext(display_constants.section_of(name), text)
            for name, text in display_constants.english_constants(self.settings.phrases).items()
        }
        constants[display_constants.SUBDIVISION_SEPARATOR] = (
            display_constants.TYPESET_DASH if self.typeset else display_constants.TYPED_DASH
        )
        return constants

    def _overrides(self) -> dict[str, str]:
        """Return the constants that the settings give.

        One for a region beats one for its language, which beats one for every language.
        """
        overrides: dict[str, str] = {}
        for scope in ("", base_language(self.locale), self.locale):
            in_scope = {
                name: text for language, name, text in self.settings.constants if language == scope
            }
            for old_name, new_name in display_constants.RENAMED.items():
                if old_name in in_scope:
                    in_scope.setdefault(new_name, in_scope[old_name])
            overrides |= in_scope
        return overrides

    def _reference_constant(
        self, type: str, relation: str | None, details: ReferenceDetails
    ) -> str:
        """Return the display constant for a reference, with its placeholders still in it."""
        if type == NOTE or (details.parts and not details.needs_display_constant):
            return _HEADING_PLACEHOLDER  # the record supplies all the words
        if relation in ("instruction", "labelled"):
            return self("punctuation.label")
        if relation == "local":
            if constant := self._constants.get(f"codes.{details.label}"):
                return constant
            relation = None
        if constant := self._constants.get(f"{type}.{relation or NO_RELATION}"):
            return constant
        symbol = self.symbol(symbol_name(type, relation, details), details.hierarchy_kind)
        return f"{symbol} {_HEADING_PLACEHOLDER}"


def symbol_name(type: str, relation: str | None, details: ReferenceDetails) -> str:
    """Return the name of a reference's thesaurus symbol, such as "broader" for BT."""
    if type == SEE:
        return "use"
    if details.parts:
        return "general"
    return relation if relation in ("broader", "narrower") else "related"


@lru_cache(maxsize=64)
def wording_for(settings: Settings, typeset: bool, locale: str | None = None) -> Wording:
    """Return the wording for these settings, in their language unless `locale` gives another.

    `typeset` is for HTML and PDF, which have real dashes.
    """
    default_locale = SOURCE_LANGUAGE if settings.lang == BY_RECORD else settings.lang
    return Wording(settings, locale or default_locale, typeset)
