"""The display constants in force: a language, a phrase set and the library's own overrides."""

from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, NamedTuple

from xrefgen.language import display_constants, po_files
from xrefgen.language.display_constants import PLAIN
from xrefgen.language.po_files import BY_RECORD, SOURCE_LANGUAGE, base_language
from xrefgen.settings import Settings
from xrefgen.tracing.models import NOTE, SEE, SUBDIVISION, ReferenceDetails
from xrefgen.tracing.relationship_labels import split_level

if TYPE_CHECKING:
    from babel import Locale

PLACE = "{heading}"


class Pattern(NamedTuple):
    """A display constant, cut at the place for the headings."""

    before: str
    after: str

    @property
    def phrase(self) -> str | None:
        return f"{self.before.strip()} {self.after.strip()}".strip() or None


class Wording:
    def __init__(self, settings: Settings, locale: str, typeset: bool) -> None:
        self.settings = settings
        self.locale = locale
        self.typeset = typeset
        self._translations = po_files.translations(locale, settings.locales)
        self._constants = {
            name: self._translations.pgettext(name.partition(".")[0], text)
            for name, text in display_constants.english(settings.phrases).items()
        }
        dash = (
            display_constants.TYPESET_SUBDIVISION
            if typeset
            else display_constants.TYPED_SUBDIVISION
        )
        self._constants[display_constants.SUBDIVISION] = dash
        for scope in ("", base_language(locale), locale):
            own = {name: text for where, name, text in settings.constants if where == scope}
            renamed = {
                now: own[name] for name, now in display_constants.RENAMED.items() if name in own
            }
            self._constants |= renamed | own
        self.subdivision = self._constants[display_constants.SUBDIVISION]
        self.list_separator = self._constants["punctuation.list"]

    def __call__(self, name: str, **values: object) -> str:
        """A constant with its placeholders filled."""
        text = self._constants[name]
        for placeholder, value in values.items():
            text = text.replace(
                f"{{{placeholder}}}", self.number(value) if isinstance(value, int) else str(value)
            )
        return text

    def subdivided(self, text: str) -> str:
        """Record text with this medium's separator before each subdivision."""
        return text.replace(SUBDIVISION, self.subdivision)

    def count(self, name: str, number: int) -> str:
        text = self._constants.get(f"counts.{name}") or self._translations.npgettext(
            "counts", *display_constants.COUNTS[name], number
        )
        return text.replace("{number}", self.number(number))

    def number(self, number: int) -> str:
        from babel.numbers import format_decimal

        return format_decimal(number, locale=self._babel)

    def script(self, code: str) -> str:
        name: str = self._babel.scripts.get(code, code)
        return name[0].upper() + name[1:]

    @property
    def language(self) -> str:
        """As HTML spells it."""
        return self.locale.replace("_", "-")

    @property
    def direction(self) -> str:
        return "ltr" if self.locale == SOURCE_LANGUAGE else self._babel.text_direction

    @cached_property
    def _babel(self) -> "Locale":
        from babel import Locale, localedata

        known = (
            name for name in (self.locale, base_language(self.locale)) if localedata.exists(name)
        )
        return Locale.parse(next(known, SOURCE_LANGUAGE))

    def of_record(self, language: str) -> "Wording":
        """The wording for a record catalogued in this language, under `--lang record`."""
        if self.settings.lang != BY_RECORD or not language:
            return self
        return wording_for(
            self.settings, self.typeset, po_files.resolve(language, self.settings.locales)
        )

    def label(self, text: str, supplied: bool) -> str:
        """Text that comes from a record is never translated."""
        if not supplied:
            return text
        if f"labels.{text}" in self._constants:
            return self(f"labels.{text}")
        label, level = split_level(text)
        label = self._constants.get(f"labels.{label}", label)
        return f"{label} ({self(f'labels.{level}')})" if level else label

    def pattern(self, type: str, relation: str | None, details: ReferenceDetails) -> Pattern:
        before, _, after = self._constant(type, relation, details).partition(PLACE)
        label = self.label(details.label, details.supplied)
        if details.annotation and relation == "labelled":
            label += f" ({details.annotation})"
        if label.endswith(("?", "!")) and before.startswith("{label}"):
            before = "{label} "
        return Pattern(before.replace("{label}", label), after.replace("{label}", label))

    def _constant(self, type: str, relation: str | None, details: ReferenceDetails) -> str:
        if type == NOTE or (details.parts and not details.led):
            return PLACE
        if relation in ("instruction", "labelled"):
            return self("punctuation.label")
        if relation == "local":
            if constant := self._constants.get(f"codes.{details.label}"):
                return constant
            relation = None
        return self._constants.get(f"{type}.{relation or PLAIN}") or (
            f"{self('symbols.' + symbol_name(type, relation, details))} {PLACE}"
        )


def symbol_name(type: str, relation: str | None, details: ReferenceDetails) -> str:
    if type == SEE:
        return "use"
    if details.parts:
        return "general"
    return relation if relation in ("broader", "narrower") else "related"


@lru_cache(maxsize=64)
def wording_for(settings: Settings, typeset: bool, locale: str | None = None) -> Wording:
    """`typeset` is for HTML and PDF, which have real dashes."""
    default = SOURCE_LANGUAGE if settings.lang == BY_RECORD else settings.lang
    return Wording(settings, locale or default, typeset)
