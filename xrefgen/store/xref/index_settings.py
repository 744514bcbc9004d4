"""The settings that shape an index. A stored one remembers them; all others are free to change."""

from dataclasses import replace
from typing import Any, NamedTuple

from xrefgen.settings import CHOICES, LocalTerm, Settings
from xrefgen.store.connection import Damaged
from xrefgen.tracing.codes import RELATIONS
from xrefgen.tracing.dialects import DIALECTS


class IndexSettings(NamedTuple):
    """Each has the name of its setting. One that is added needs a default, for older files."""

    profile: str | None = None
    structure: str | None = None
    hide: tuple[str, ...] = ()
    labels: tuple[tuple[str, str], ...] = ()
    constants: tuple[tuple[str, str, str], ...] = ()  # only the phrases of local $w/0 codes
    keep_duplicates: bool = False
    filing: str | None = None
    prefer_script: str | None = None
    equivalents: bool = False
    prefer: tuple[LocalTerm, ...] = ()

    @classmethod
    def of(cls, settings: Settings) -> "IndexSettings":
        codes = tuple(row for row in settings.constants if row[1].startswith("codes."))
        return cls(*(getattr(settings, name) for name in cls._fields))._replace(constants=codes)

    @classmethod
    def from_json(cls, values: dict[str, Any]) -> "IndexSettings":
        found = cls(**{name: _frozen(values[name]) for name in cls._fields if name in values})
        found = found._replace(prefer=tuple(map(LocalTerm._make, found.prefer)))
        if (
            found.profile not in (None, *DIALECTS)
            or found.structure not in (None, *CHOICES["structure"])
            or set(found.hide) - set(RELATIONS)
            or not all(len(row) == 2 for row in found.labels)
            or not all(name.startswith("codes.") for _, name, _ in found.constants)
        ):
            raise Damaged
        return found

    def under(self, settings: Settings) -> Settings:
        """The settings, with each of these that they do not give themselves."""
        asked, given = IndexSettings.of(settings)._asdict(), settings._given - {"constants"}
        kept = {
            name: value
            for name, value in self._asdict().items()
            if not asked[name] and name not in given
        }
        kept["constants"] = kept.get("constants", ()) + settings.constants
        return replace(settings, **kept)

    def differences(self, settings: Settings) -> list[str]:
        """The names of the settings that would give another index."""
        own, asked = (
            each._asdict()
            | {
                "hide": set(each.hide),
                "constants": {r[1] for r in each.constants},
                "prefer": {row[:3] for row in each.prefer},
            }
            for each in (self, IndexSettings.of(settings))
        )
        return [name for name in self._fields if own[name] != asked[name]]


def _frozen(value: Any) -> Any:
    if not isinstance(value, list | str | int | None):
        raise Damaged
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
