"""Settings from `xrefgen.toml` and from options, checked, with every mistake named."""

import operator
import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

from xrefgen.errors import Error, suggestion
from xrefgen.language import display_constants, po_files
from xrefgen.marc.characters import codec_name, decode_file
from xrefgen.output.files import FORMAT_BY_EXTENSION
from xrefgen.settings import CHOICES, Settings
from xrefgen.tracing import codes
from xrefgen.tracing.dialects import DIALECTS
from xrefgen.tracing.relationship_labels import without_colon
from xrefgen.tracing.unicode_scripts import is_script

FILE_NAME = "xrefgen.toml"
COMMANDS = (
    "show",
    "index",
    "cards",
    "site",
    "check",
    "build",
    "search",
    "changes",
    "serve",
    "opac",
)
CATALOG_KINDS = ("default", "name", "subject", "title")

_FORMATS = tuple(dict.fromkeys(FORMAT_BY_EXTENSION.values()))
_RANGES = {"width": (20, 10_000), "columns": (1, 3), "jobs": (1, 61), "port": (0, 65_535)}
_RANGES |= {"limit": (1, 1_000_000), "volume_pages": (2, 1_000_000)}
_PHRASE_SECTIONS = ("see", "see_also", "codes")


class _Wrong(Exception):
    """What is wrong with a value, and the rest of its key."""

    def __init__(self, problem: str, *key: str) -> None:
        super().__init__(problem)
        self.key = key


def load_settings(
    config: str | os.PathLike[str] | None,
    options: Mapping[str, Any],
    command: str | None = None,
    defaults: Mapping[str, Any] = {},
    name_option: Callable[[str], str] = str,
) -> Settings:
    """Options beat the command's table in the file, which beats the rest of it, and `defaults`."""
    values: dict[str, Any] = dict(defaults)
    origins: dict[str, str] = {}
    if config is not None:
        path = Path(config)
        table = _read(path)
        sections = {name: table.pop(name) for name in COMMANDS if isinstance(table.get(name), dict)}
        for name, section in {"": table, **sections}.items():
            prefix = f"{path}: {name}{'.' * bool(name)}"
            checked = _checked(section, path.parent, partial(operator.add, prefix))
            if command == "check" and not name:  # there it has always been for other commands
                checked.pop("used_in", None)
            if name in ("", command):
                _merge(values, checked)
                origins |= {key: prefix + key for key in checked}
    given = _checked({k: v for k, v in options.items() if v is not None}, Path(), name_option)
    if (output := given.get("output")) and output.suffix.lower() in FORMAT_BY_EXTENSION:
        values.pop("format", None)
    _merge(values, given)
    origins |= {key: name_option(key) for key in given}
    _resolve_languages(values, origins)
    # To turn off what a stored index remembers, it must be known what was asked for.
    given_here = {key for key in origins if key == "prefer" or values.get(key) is False}
    return Settings(**values, _given=frozenset(given_here))


def _merge(values: dict[str, Any], more: dict[str, Any]) -> None:
    for key, value in more.items():
        values[key] = values.get(key, ()) + value if key in ("constants", "labels") else value


def _read(path: Path) -> dict[str, Any]:
    if sys.version_info >= (3, 11):
        import tomllib
    else:
        import tomli as tomllib

    try:
        return tomllib.loads(decode_file(path.read_bytes()))
    except OSError as error:
        raise Error(f"{path}: the settings cannot be read ({error.strerror}).") from None
    except (ValueError, RecursionError) as error:
        is_path = re.search("(?i)hex|escape", str(error))
        hint = " Put a Windows path in single quotes." if is_path else ""
        raise Error(f"{path}: it is not valid TOML: {error}.{hint}") from None


def _checked(table: Mapping[str, Any], folder: Path, name: Callable[[str], str]) -> dict[str, Any]:
    defaults = {field.name: field.default for field in fields(Settings) if field.name[0] != "_"}
    checked = {}
    for written, value in table.items():
        key = "from_" if written == "from" else written.replace("-", "_")
        try:
            if key not in defaults:
                raise _Wrong(f"is not a setting. {suggestion(key, [*defaults, *COMMANDS])}")
            checked[key] = _value(key, value, defaults[key], folder)
        except _Wrong as wrong:
            raise Error(f"{'.'.join([name(written), *wrong.key])} {wrong}") from None
    return checked


def _value(key: str, value: Any, default: Any, folder: Path) -> Any:
    if key == "prefer":
        from xrefgen.local_terms_file import read_terms

        return read_terms(
            folder
            / os.path.expanduser(
                os.fspath(value) if isinstance(value, os.PathLike) else _text(value)
            )
        )
    if key in _TABLES:
        return tuple(_TABLES[key](value))
    if isinstance(default, tuple):
        items = value if isinstance(value, list | tuple) else [value]
        if key == "scripts":
            items = [code.strip() for item in items for code in _text(item).split(",")]
        return tuple(_value(key, item, None, folder) for item in items)
    if isinstance(default, bool):
        if not isinstance(value, bool):
            raise _Wrong("must be true or false, without quotes.")
        return value
    if key in _RANGES:
        low, high = _RANGES[key]
        if type(value) is not int or not low <= value <= high:
            raise _Wrong(f"must be a whole number from {low} to {high:,}.")
        return value
    if key in ("output", "used_in", "templates", "locales", "font_path", "preface"):
        text = os.fspath(value) if isinstance(value, os.PathLike) else _text(value)
        return _path(key, text, folder)
    return _word(key, _text(value))


def _path(key: str, text: str, folder: Path) -> Path | None:
    if text == "-":
        return None if key == "output" else Path(text)
    path = folder / os.path.expanduser(text)
    if key in ("templates", "locales", "font_path") and not os.path.isdir(path):
        raise _Wrong(f'must be a folder, and "{path}" is not one.')
    return path


def _word(key: str, text: str) -> str:
    if key == "encoding":
        if name := codec_name(text):
            return name
        raise _Wrong(
            f'"{text}" is not an encoding. Use one such as utf-8, marc-8, utf-16 or cp1252.'
        )
    if key == "base_url":
        if not re.fullmatch(r"https?://[^\s?#<>\"]+", text):
            raise _Wrong("must be a web address, such as https://library.example.org/headings/.")
        return text.rstrip("/") + "/"
    if key in ("prefer_script", "scripts"):
        if not is_script(text.title()):
            raise _Wrong(f'"{text}" is not a script. Use an ISO 15924 code, such as Latn or Cyrl.')
        return text.title()
    if key == "allow_origin":
        if not re.fullmatch(r"\*|https?://[\w.:\[\]-]+/?", text, re.ASCII):
            raise _Wrong("must be * or a site with no path, such as https://opac.example.org.")
        return re.sub(r"^(https://.*):443$|^(http://.*):80$", r"\1\2", text.rstrip("/").lower())
    known = _choices(key)
    if known and text not in known:
        raise _Wrong(f'cannot be "{text}". {suggestion(text, known)}')
    return text


def _choices(key: str) -> tuple[str, ...]:
    if key == "ignore":
        from xrefgen.checks import CODES

        return tuple(CODES)
    others = {"profile": tuple(DIALECTS), "hide": codes.RELATIONS, "format": _FORMATS}
    return (CHOICES | others).get(key, ())


def _text(value: Any, *key: str) -> str:
    if not isinstance(value, str):
        raise _Wrong("must be text, in quotes.", *key)
    if not re.fullmatch("[^\x00-\x1f\x7f-\x9f\ud800-\udfff]*", value):
        raise _Wrong("must not have control characters or line breaks.", *key)
    return value


def _table(value: Any, *key: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise _Wrong("must be a table of names and values.", *key)
    return value


def _labels(value: Any) -> Iterator[tuple[str, str]]:
    for label, back in _table(value).items():
        yield without_colon(_text(label)), without_colon(_text(back, label))


def _catalog_urls(value: Any) -> Iterator[tuple[str, str]]:
    for kind, url in ({"default": value} if isinstance(value, str) else _table(value)).items():
        key = () if isinstance(value, str) else (kind,)
        if kind not in CATALOG_KINDS:
            raise _Wrong(f"is not a kind of heading. {suggestion(kind, CATALOG_KINDS)}", *key)
        found = set(po_files.placeholders(_text(url, *key)))
        if (
            not found
            or found - {"{heading}", "{official}", "{id}"}
            or not re.match("https?://|/", url)
        ):
            rule = 'must begin with "https://", "http://" or "/", and have {heading} or {id} in it.'
            raise _Wrong(rule, *key)
        yield kind, url


def _constants(value: Any, language: str = "") -> Iterator[tuple[str, str, str]]:
    known = display_constants.defaults()
    sections = [*dict.fromkeys(name.partition(".")[0] for name in known), "codes"]
    where = (language,) * bool(language)
    for section, rows in _table(value, *where).items():
        nested = any(isinstance(row, Mapping) for row in _table(rows, *where, section).values())
        if nested and not language and section not in sections:
            yield from _constants(rows, section)
        elif section not in sections:
            advice = suggestion(section, sections)
            raise _Wrong(f"is not a section of the constants. {advice}", *where, section)
        else:
            for name, text in rows.items():
                yield language, f"{section}.{name}", _constant(text, known, *where, section, name)


def _constant(value: Any, known: dict[str, str], *key: str) -> str:
    text, (section, name) = _text(value, *key), key[-2:]
    if section == "codes":
        if not re.fullmatch("[a-z0-9]", name) or name in {*codes.DEFINED[0], "n"}:
            raise _Wrong(
                "must be one letter or digit that the standard does not use in $w/0.", *key
            )
    elif f"{section}.{name}" not in known and section != "labels":
        names = [each.partition(".")[2] for each in known if each.startswith(section + ".")]
        raise _Wrong(f"is not a display constant. {suggestion(name, names)}", *key)
    if section in _PHRASE_SECTIONS and not po_files.placeholders(text):
        text = f"{text.rstrip()} {{heading}}".lstrip()
    english = known.get(f"{section}.{name}", "{heading}" * (section == "codes"))
    wanted = po_files.placeholders(english)
    if po_files.placeholders(text) != wanted:
        raise _Wrong(f"must have {' and '.join(wanted) or 'nothing'} in braces.", *key)
    return text


_TABLES: dict[str, Callable[[Any], Iterator[Any]]] = {
    "labels": _labels,
    "catalog_url": _catalog_urls,
    "constants": _constants,
}


def _resolve_languages(values: dict[str, Any], origins: dict[str, str]) -> None:
    """Last, because the languages depend on the `locales` folder."""
    folder = values.get("locales")

    def resolved(code: str, where: str) -> str:
        if locale := po_files.resolve(code, folder):
            return locale
        known = ", ".join(po_files.languages(folder))
        raise Error(
            f'{where}: there are no display constants in "{code}". The languages are {known}.'
        )

    if values.get("lang", po_files.BY_RECORD) != po_files.BY_RECORD:
        values["lang"] = resolved(values["lang"], origins["lang"])
    values["constants"] = tuple(
        (language and resolved(language, f"{origins['constants']}.{language}"), name, text)
        for language, name, text in values.get("constants", ())
    )
