"""The settings that decide what is in an index. A stored index remembers these, and no others."""

from dataclasses import fields, replace
from typing import Any

from msgspec import ValidationError, convert

from xrefgen.settings import CHOICES, REMEMBERED, SETTINGS, Settings
from xrefgen.store.connection import Damaged
from xrefgen.tracing.codes import RELATIONS
from xrefgen.tracing.dialects import DIALECTS

_LOCAL_CODES = "codes."  # how the display constant for a local $w/0 code begins
# The names in a stored index's JSON, with their types. `used_in` is remembered as its records.
_TYPE_BY_NAME = {
    field.name: field.type
    for field in fields(Settings)
    if field.name in REMEMBERED and field.name != "used_in"
}


class IndexSettings(Settings):
    """The settings that are declared as remembered, with the default for every other.

    Of the `constants`, it has only the phrases of local $w/0 codes.
    """

    @classmethod
    def of(cls, settings: Settings) -> "IndexSettings":
        values = {name: getattr(settings, name) for name in _TYPE_BY_NAME}
        values["constants"] = tuple(
            (language, name, text)
            for language, name, text in settings.constants
            if name.startswith(_LOCAL_CODES)
        )
        return cls(**values)

    @classmethod
    def from_json(cls, values: dict[str, Any]) -> "IndexSettings":
        try:
            known = values.keys() & _TYPE_BY_NAME.keys()  # an older index has fewer
            read = cls(**{name: convert(values[name], _TYPE_BY_NAME[name]) for name in known})
        except ValidationError:
            raise Damaged from None
        if (
            read.profile not in (None, *DIALECTS)
            or read.structure not in (None, *CHOICES["structure"])
            or set(read.hide) - set(RELATIONS)
            or not all(name.startswith(_LOCAL_CODES) for _, name, _ in read.constants)
        ):
            raise Damaged
        return read

    def fill_in(self, settings: Settings) -> Settings:
        """Return the settings, with the remembered value for each that they do not give."""
        asked = IndexSettings.of(settings).as_json()
        turned_off = (settings._explicit - {"constants"}).union(settings.forget)
        remembered = {
            name: value
            for name, value in self.as_json().items()
            if asked[name] == SETTINGS[name].default and name not in turned_off
        }
        for name in {"hide", "hide_facts"} - turned_off:  # to hide one thing uncovers no other
            remembered[name] = tuple(dict.fromkeys(getattr(self, name) + asked[name]))
        remembered["constants"] = remembered.get("constants", ()) + settings.constants
        return replace(settings, **remembered)

    def differences(self, settings: Settings) -> list[str]:
        own = self._comparable()
        asked = IndexSettings.of(settings)._comparable()
        return [name for name in _TYPE_BY_NAME if own[name] != asked[name]]

    def as_json(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _TYPE_BY_NAME}

    def _comparable(self) -> dict[str, object]:
        """Leave out what makes no difference to an index: order, wording and row numbers."""
        return self.as_json() | {
            "vocabulary_lang": None,  # it is for the updates; the records have their headings
            "hide": set(self.hide),
            "hide_facts": set(self.hide_facts),
            "constants": {name for _, name, _ in self.constants},
            "prefer": {(term.heading, term.use, term.show) for term in self.prefer},
        }
