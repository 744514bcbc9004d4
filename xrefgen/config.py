"""Makes `Settings` from `xrefgen.toml` and from options, and names the key of any mistake."""

import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from xrefgen.errors import Error, suggest_known_name
from xrefgen.language import display_constants, po_files
from xrefgen.output.output_formats import FORMAT_BY_EXTENSION, FORMATS, formats_of
from xrefgen.reading.marc.character_sets import codec_name, decode_file, file_warning
from xrefgen.settings import COMMANDS, REMEMBERED, SETTINGS, LocalTerm, Settings
from xrefgen.tracing import codes
from xrefgen.tracing.dialects import DIALECTS
from xrefgen.tracing.relationship_labels import without_colon
from xrefgen.tracing.unicode_scripts import is_script_code

FILE_NAME = "xrefgen.toml"
_CATALOG_KINDS = ("default", "name", "subject", "title")
_CUMULATIVE_SETTINGS = ("constants", "labels")  # a later value adds to an earlier one
_CAN_BE_EMPTY = ("prefer", "phrases", "catalog_url", "record_url", "home_url", "colour", "logo")
_PHRASE_SECTIONS = ("see", "see_also", "codes")  # the constants that introduce a heading


class _InvalidValue(Exception):
    """What is wrong with a setting's value. `subkeys` lead to the mistake, if it is in a table."""

    def __init__(self, problem: str, *subkeys: str) -> None:
        super().__init__(problem)
        self.subkeys = subkeys


class _PreferTable(NamedTuple):
    path: Path
    terms: tuple[LocalTerm, ...]
    warnings: tuple[str, ...]


class _MergedValues:
    """Checked values, of which a later one beats an earlier one, and where each was set."""

    def __init__(self, defaults: Mapping[str, Any]) -> None:
        self.values = dict(defaults)
        self.origins: dict[str, str] = {}  # each key as a message names it: "--lang"

    def add(self, values: dict[str, Any], describe_key: Callable[[str], str]) -> None:
        for key, value in values.items():
            if key in _CUMULATIVE_SETTINGS:
                self.values[key] = self.values.get(key, ()) + value
            else:
                self.values[key] = value
            self.origins[key] = describe_key(key)


def load_settings(
    config: str | os.PathLike[str] | None,
    options: Mapping[str, Any],
    command: str | None = None,
    defaults: Mapping[str, Any] = {},
    name_option: Callable[[str], str] = str,
) -> Settings:
    """Check the settings file `config` and the `options`, and combine them.

    Options beat the command's table in the file, which beats the rest of it, and `defaults`.
    `name_option` turns a key into the name by which the user knows the option, for messages.
    """
    merged = _MergedValues(defaults)
    loaded_from = []
    warnings = []
    if config is not None:
        _add_settings_file(merged, Path(config), command)
        loaded_from.append(Path(config).absolute())
        if os.path.isfile(config) and (warning := file_warning(Path(config).read_bytes())):
            warnings.append(f"{config}: {warning}.")
    _add_options(merged, options, name_option)
    _resolve_languages(merged)

    values = merged.values
    if command not in ("build", None):
        values.pop("forget", None)
    _forget(merged, options)
    if prefer_table := values.get("prefer"):
        values["prefer"] = prefer_table.terms
        warnings += prefer_table.warnings
        loaded_from.append(prefer_table.path.absolute())
    # To turn off what a stored index remembers, it must be known what was asked for.
    explicit = {
        key for key in merged.origins if key == "prefer" or values.get(key) == SETTINGS[key].default
    }
    # An empty table clears nothing, since `init` writes one for labels and for constants.
    explicit &= set(REMEMBERED).difference(_CUMULATIVE_SETTINGS)
    explicit.update(values.get("forget", ()))
    return Settings(
        **values,
        _explicit=frozenset(explicit),
        _loaded_from=tuple(loaded_from),
        _warnings=tuple(warnings),
    )


def read_toml(path: Path) -> dict[str, Any]:
    """Return the tables of a settings file, unchecked."""
    if sys.version_info >= (3, 11):
        import tomllib
    else:
        import tomli as tomllib

    try:
        return tomllib.loads(decode_file(path.read_bytes()))
    except OSError as error:
        raise Error(f"{path}: the settings cannot be read ({error.strerror}).") from None
    except (ValueError, RecursionError) as error:
        is_bad_backslash = re.search("(?i)hex|escape", str(error))
        hint = " Put a Windows path in single quotes." if is_bad_backslash else ""
        raise Error(f"{path}: it is not valid TOML: {error}.{hint}") from None


def choices(key: str, command: str = "") -> tuple[str, ...]:
    """Return the values that a setting may have, or none if it may have any.

    Those that a higher layer lists cannot be in the setting's declaration, and are found here.
    """
    if key == "ignore":
        from xrefgen.checks import CODES

        return tuple(CODES)
    if key == "profile":
        return tuple(DIALECTS)
    if key == "forget":
        return REMEMBERED
    if key == "hide":
        return codes.RELATIONS
    if key == "format":
        return formats_of(command) if command else tuple(FORMATS)
    return SETTINGS[key].choices


def help_text(key: str, command: str = "") -> str:
    """Return a setting's help, for one command or for all, with its choices filled in."""
    text = SETTINGS[key].help_for.get(command, SETTINGS[key].help)
    if "{}" not in text:
        return text
    *others, last = choices(key, command)
    return text.replace("{}", f"{', '.join(others)} or {last}")


def _forget(merged: _MergedValues, options: Mapping[str, Any]) -> None:
    """Put each setting that `forget` names back to its default, whatever the settings file says."""
    for key in merged.values.get("forget", ()):
        if options.get(key) and key in ("hide", "hide_facts"):
            continue  # what is given then replaces what was remembered, and does not add to it
        if options.get(key):
            raise Error(f"{merged.origins[key]} cannot be both given and forgotten.")
        if key == "constants":  # only the phrases of local codes are remembered
            rows = merged.values.get(key, ())
            merged.values[key] = tuple(
                (language, name, text)
                for language, name, text in rows
                if not name.startswith("codes.")
            )
        else:
            merged.values[key] = SETTINGS[key].default


def _add_settings_file(merged: _MergedValues, path: Path, command: str | None) -> None:
    def describe_key(prefix: str, key: str) -> str:
        return f"{path}: {prefix}{key}"

    top_level = read_toml(path)
    command_tables = {
        name: top_level.pop(name) for name in COMMANDS if isinstance(top_level.get(name), dict)
    }
    describe = partial(describe_key, "")
    values = _check_values(top_level, path.parent, describe)
    if command == "check":  # at the top level, `used_in` has always been for other commands
        values.pop("used_in", None)
    merged.add(values, describe)

    for name, table in command_tables.items():
        describe = partial(describe_key, f"{name}.")
        values = _check_values(table, path.parent, describe)
        if name == command:
            merged.add(values, describe)


def _add_options(
    merged: _MergedValues, options: Mapping[str, Any], describe_key: Callable[[str], str]
) -> None:
    given = {key: value for key, value in options.items() if value is not None}
    values = _check_values(given, Path(), describe_key)
    output = values.get("output")
    by_extension = FORMAT_BY_EXTENSION.get(output.suffix.lower()) if output else None
    in_file = merged.values.get("format")
    # The option's extension beats the file's format. One with no extension may go in a .txt.
    if in_file and by_extension and (by_extension != "text" or FORMATS[in_file].extensions):
        del merged.values["format"]
    merged.add(values, describe_key)


def _resolve_languages(merged: _MergedValues) -> None:
    """Replace language codes with locales. This comes last, since it depends on `locales`."""
    values = merged.values
    folder = values.get("locales")

    def resolve(code: str, origin: str) -> str:
        if locale := po_files.resolve_locale(code, folder):
            return locale
        known = ", ".join(po_files.available_languages(folder))
        raise Error(
            f'{origin}: there are no display constants in "{code}". The languages are {known}.'
        )

    if "lang" in values and values["lang"] != po_files.BY_RECORD:
        values["lang"] = resolve(values["lang"], merged.origins["lang"])
    constants = []
    for language, name, text in values.get("constants", ()):
        if language:
            language = resolve(language, f"{merged.origins['constants']}.{language}")
        constants.append((language, name, text))
    values["constants"] = tuple(constants)


def _check_values(
    table: Mapping[str, Any], folder: Path, describe_key: Callable[[str], str]
) -> dict[str, Any]:
    """Return the table with keys and values as `Settings` has them. Paths start at `folder`."""
    values = {}
    for written_key, value in table.items():
        key = "from_" if written_key == "from" else written_key.replace("-", "_")
        if key == "columns" and isinstance(value, Mapping):  # a number is for the printed page
            key = "column_meanings"
        try:
            values[key] = _check_setting(key, value, folder)
        except _InvalidValue as problem:
            full_key = ".".join([describe_key(written_key), *problem.subkeys])
            raise Error(f"{full_key} {problem}") from None
    return values


def _check_setting(key: str, value: Any, folder: Path) -> Any:
    if key not in SETTINGS:
        raise _InvalidValue(f"is not a setting. {suggest_known_name(key, [*SETTINGS, *COMMANDS])}")
    setting = SETTINGS[key]
    if value == "" and (key in _CAN_BE_EMPTY or (setting.remembered and setting.default is None)):
        return setting.default  # which clears what the file sets, or a stored index remembers
    if key == "prefer":
        from xrefgen.local_terms_file import read_local_terms

        path = folder / os.path.expanduser(_path_text(value))
        table = read_local_terms(path)
        return _PreferTable(path=path, terms=table.terms, warnings=table.warnings)
    if setting.value_type is dict:
        return tuple(_TABLE_CHECKS[key](value))
    if setting.is_list:
        items = value if isinstance(value, list | tuple) else [value]
        if key == "scripts":
            items = [code.strip() for item in items for code in _require_text(item).split(",")]
        values = tuple(_check_single_value(key, item, folder) for item in items)
        return (tuple(dict.fromkeys(values)) or setting.default) if key == "layout" else values
    return _check_single_value(key, value, folder)


def _check_single_value(key: str, value: Any, folder: Path) -> int | Path | str | None:
    setting = SETTINGS[key]
    if setting.value_type is bool:
        if not isinstance(value, bool):
            raise _InvalidValue("must be true or false, without quotes.")
        return value
    if setting.value_type is int:
        low, high = setting.range
        if type(value) is not int or not low <= value <= high:
            raise _InvalidValue(f"must be a whole number from {low} to {high:,}.")
        return value
    if setting.value_type is Path:
        return _check_path(key, _path_text(value), folder)
    text = _require_text(value)
    if key == "forget":
        text = text.replace("-", "_")  # it may be spelt as its flag is
    if key in _TEXT_CHECKS:
        return _TEXT_CHECKS[key](text)
    known = choices(key)
    if known and text not in known:
        raise _InvalidValue(f'cannot be "{text}". {suggest_known_name(text, known)}')
    return text


def _check_path(key: str, text: str, folder: Path) -> Path | None:
    """Return the path, from `folder`. An output of "-", standard output, becomes None."""
    if text == "-":
        return None if key == "output" else Path(text)
    path = folder / os.path.expanduser(text)
    if SETTINGS[key].is_folder and not os.path.isdir(path):
        raise _InvalidValue(f'must be a folder, and "{path}" is not one.')
    return path


def _check_encoding(text: str) -> str:
    if name := codec_name(text):
        return name
    raise _InvalidValue(
        f'"{text}" is not an encoding. Use one such as utf-8, marc-8, utf-16 or cp1252.'
    )


def _check_base_url(text: str) -> str:
    if not re.fullmatch(r"https?://[^\s?#<>\"]+", text):
        raise _InvalidValue("must be a web address, such as https://library.example.org/headings/.")
    return text.rstrip("/") + "/"


def _check_script(text: str) -> str:
    if not is_script_code(text.title()):
        raise _InvalidValue(
            f'"{text}" is not a script. Use an ISO 15924 code, such as Latn or Cyrl.'
        )
    return text.title()


def _check_language_tag(text: str) -> str:
    if not re.fullmatch(r"[a-z]{2,3}(?:[-_][a-z0-9]{1,8})*", text, re.IGNORECASE | re.ASCII):
        raise _InvalidValue(f'"{text}" is not a language. Use a code such as de or pt-BR.')
    return text


def _check_origin(text: str) -> str:
    """Return the site as a browser's Origin header gives it: lower case, with no default port."""
    if not re.fullmatch(r"\*|https?://[\w.:\[\]-]+/?", text, re.ASCII):
        raise _InvalidValue("must be * or a site with no path, such as https://opac.example.org.")
    origin = text.rstrip("/").lower()
    default_port = ":443" if origin.startswith("https:") else ":80"
    return origin.removesuffix(default_port)


def _check_link(text: str) -> str:
    if not re.fullmatch(r"(?:https?://|/)[^\s<>\"]*", text):
        raise _InvalidValue("must be a web address, such as https://library.example.org/.")
    return text


def _check_record_url(text: str) -> str:
    if set(po_files.placeholders(_check_link(text))) not in ({"{id}"}, {"{system_id}"}):
        raise _InvalidValue(
            "must have either {id} or {system_id} in it, and nothing else in braces."
        )
    return text


def _check_colour(text: str) -> str:
    digits = text.strip().lower().removeprefix("#")
    if not re.fullmatch("[0-9a-f]{3}|[0-9a-f]{6}", digits):
        raise _InvalidValue(f'"{text}" is not a colour. Give it in hexadecimal, such as #00594f.')
    return "#" + (digits if len(digits) == 6 else "".join(2 * digit for digit in digits))


def _check_call_number(text: str) -> str:
    field = re.sub(r"[\s$]", "", text)
    if not re.fullmatch("[0-9]{3}[a-z0-9]+", field):
        raise _InvalidValue('must be a tag and subfields, such as "949a" or "852 $h $i".')
    return field


# The texts that need more of a check than their declaration can give.
_TEXT_CHECKS: dict[str, Callable[[str], str]] = {
    "encoding": _check_encoding,
    "base_url": _check_base_url,
    "prefer_script": _check_script,
    "vocabulary_lang": _check_language_tag,
    "scripts": _check_script,
    "allow_origin": _check_origin,
    "home_url": _check_link,
    "record_url": _check_record_url,
    "colour": _check_colour,
    "call_number": _check_call_number,
}


def _path_text(value: Any) -> str:
    return os.fspath(value) if isinstance(value, os.PathLike) else _require_text(value)


def _require_text(value: Any, *subkeys: str) -> str:
    if not isinstance(value, str):
        raise _InvalidValue("must be text, in quotes.", *subkeys)
    if not re.fullmatch("[^\x00-\x1f\x7f-\x9f\ud800-\udfff]*", value):
        raise _InvalidValue("must not have control characters or line breaks.", *subkeys)
    return value


def _require_table(value: Any, *subkeys: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise _InvalidValue("must be a table of names and values.", *subkeys)
    return value


def _check_labels(value: Any) -> Iterator[tuple[str, str]]:
    for label, reciprocal in _require_table(value).items():
        yield without_colon(_require_text(label)), without_colon(_require_text(reciprocal, label))


def _check_columns(value: Any) -> Iterator[tuple[str, str]]:
    from xrefgen.reading.thesauri.term_tables import SEPARATOR
    from xrefgen.reading.thesauri.term_tags import meaning_of

    for name, meaning in _require_table(value).items():
        if _require_text(meaning, name) and name != SEPARATOR and not meaning_of(meaning):
            advice = 'Use "term", "id", a tag such as "BT" or "SN@fr", or "" to leave it out.'
            raise _InvalidValue(f'cannot be "{meaning}". {advice}', name)
        yield name, meaning


def _check_catalog_urls(value: Any) -> Iterator[tuple[str, str]]:
    """Yield each kind of heading with its address template. A lone text is the default."""
    if isinstance(value, str):
        yield "default", _check_catalog_url(value)
        return
    for kind, url in _require_table(value).items():
        if kind not in _CATALOG_KINDS:
            advice = suggest_known_name(kind, _CATALOG_KINDS)
            raise _InvalidValue(f"is not a kind of heading. {advice}", kind)
        yield kind, _check_catalog_url(url, kind)


def _check_catalog_url(value: Any, *subkeys: str) -> str:
    url = _require_text(value, *subkeys)
    placeholders = set(po_files.placeholders(url))
    unknown_placeholders = placeholders - {"{heading}", "{official}", "{id}"}
    if not placeholders or unknown_placeholders or not re.match("https?://|/", url):
        rule = 'must begin with "https://", "http://" or "/", and have {heading} or {id} in it.'
        raise _InvalidValue(rule, *subkeys)
    return url


def _check_constants(value: Any, language: str = "") -> Iterator[tuple[str, str, str]]:
    built_in = display_constants.default_constants()
    sections = [*dict.fromkeys(name.partition(".")[0] for name in built_in), "codes"]
    parent_keys = [language] if language else []
    for section, contents in _require_table(value, *parent_keys).items():
        subkeys = [*parent_keys, section]
        table = _require_table(contents, *subkeys)
        has_subtables = any(isinstance(item, Mapping) for item in table.values())
        if section in sections:
            for name, text in table.items():
                checked_text = _check_constant(section, name, text, built_in, [*subkeys, name])
                yield language, f"{section}.{name}", checked_text
        elif has_subtables and not language:  # then it is no section, but a language
            yield from _check_constants(table, language=section)
        else:
            advice = suggest_known_name(section, sections)
            raise _InvalidValue(f"is not a section of the constants. {advice}", *subkeys)


def _check_constant(
    section: str, name: str, value: Any, built_in: dict[str, str], subkeys: list[str]
) -> str:
    text = _require_text(value, *subkeys)
    full_name = f"{section}.{name}"
    if section == "codes":
        if not re.fullmatch("[a-z0-9]", name) or name in {*codes.DEFINED_W_CODES[0], "n"}:
            raise _InvalidValue(
                "must be one letter or digit that the standard does not use in $w/0.", *subkeys
            )
    elif full_name not in built_in and section != "labels":
        prefix = f"{section}."
        names = [known.removeprefix(prefix) for known in built_in if known.startswith(prefix)]
        raise _InvalidValue(
            f"is not a display constant. {suggest_known_name(name, names)}", *subkeys
        )

    if section in _PHRASE_SECTIONS and not po_files.placeholders(text):
        text = f"{text.rstrip()} {{heading}}".lstrip()
    model_text = "{heading}" if section == "codes" else built_in.get(full_name, "")
    required = po_files.placeholders(model_text)
    if po_files.placeholders(text) != required:
        raise _InvalidValue(f"must have {' and '.join(required) or 'nothing'} in braces.", *subkeys)
    return text


_TABLE_CHECKS: dict[str, Callable[[Any], Iterator[tuple[str, ...]]]] = {
    "labels": _check_labels,
    "column_meanings": _check_columns,
    "catalog_url": _check_catalog_urls,
    "constants": _check_constants,
}
