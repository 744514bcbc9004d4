"""The `init` job: writes a settings file, and other files for a library to edit."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from xrefgen import config, resources
from xrefgen.errors import Error
from xrefgen.language import display_constants, po_files
from xrefgen.language.wording import wording_for
from xrefgen.output.templates import render
from xrefgen.settings import COMMANDS, SETTINGS, Setting, Settings

_FOLDERS_NOT_FOR_EDITING = ("preview", "publish", "opac", "init")


class _Example(NamedTuple):
    """A setting as the settings file shows it."""

    group: str
    help: str
    key: str
    value: str  # in TOML


def run_init(folder: Path, examples: bool, templates: bool, language: str | None) -> Iterator[str]:
    """Write each file unless it exists, and yield what the user should be told."""
    files = {"xrefgen.toml": _settings_file(templates, locales=bool(language)).encode()}
    if language:
        name, content = _translation_file(language)
        files[name] = content
    if examples:
        files |= _editable_files(resources.EXAMPLES)
    if templates:
        files |= _editable_files(resources.TEMPLATES)
    written = []
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with path.open("xb") as file:
                file.write(content)
        except FileExistsError:
            yield f"{path} exists, and was left as it is."
        else:  # the templates are many, so only their folder is named
            written.append("templates" if name.startswith("templates/") else name)
    for name in dict.fromkeys(written):
        yield f"Wrote {folder / name}."


def _settings_file(templates: bool, locales: bool) -> str:
    tables: dict[str, list[_Example]] = {table: [] for table in ("", *COMMANDS)}
    for name, setting in SETTINGS.items():
        if setting.value_type is dict:
            continue  # the template explains each of these
        for table, value in _example_by_table(setting).items():
            help = config.help_text(name, table)
            tables[table].append(
                _Example(setting.group, help, name.rstrip("_"), _toml_value(value))
            )
    return render(
        wording_for(Settings(), typeset=False),
        "init/xrefgen.toml",
        tables=tables,
        in_use={"templates": templates, "locales": locales},
        sections=_display_constants_by_section(),
    )


def _example_by_table(setting: Setting) -> dict[str, Any]:
    """Return a value to show in each table that lists the setting. "" is the file's top level."""
    if isinstance(setting.example, dict):
        return setting.example
    table = setting.commands[0] if len(setting.commands) == 1 else ""
    if setting.example is not None:
        return {table: setting.example}
    if setting.value_type is bool:
        return {table: not setting.default}
    return {table: "" if setting.default is None else setting.default}


def _display_constants_by_section() -> dict[str, list[tuple[str, str]]]:
    """Return each display constant's key and default text, as they are written in TOML."""
    sections = defaultdict(list)
    for name, text in display_constants.default_constants().items():
        section, _, key = name.partition(".")
        toml_key = _toml_value(key) if " " in key else key
        sections[section].append((toml_key, _toml_value(text)))
    return sections


def _toml_value(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)  # for texts, numbers and lists, the same as TOML


def _editable_files(folder: Path) -> dict[str, bytes]:
    """Return the content of a built-in folder's files, by paths that start with its name."""
    return {
        path.relative_to(folder.parent).as_posix(): path.read_bytes()
        for path in sorted(folder.rglob("*"))
        if path.is_file() and path.parent.name not in _FOLDERS_NOT_FOR_EDITING
    }


def _translation_file(language: str) -> tuple[str, bytes]:
    """Return the name and content of the built-in .po file to correct, or a blank one to fill."""
    from babel import localedata

    if not re.fullmatch(r"[A-Za-z]{2,3}(?:[-_][A-Za-z0-9]{2,4}){0,2}", language):
        raise Error(f'"{language}" is not a language code. Use one such as cy or pt_BR.')
    locale = po_files.locale_name(language)
    name = f"locales/{locale}.po"
    built_in = resources.LOCALES / f"{locale}.po"
    if built_in.exists():
        return name, built_in.read_bytes()
    return name, po_files.blank_po_file(locale if localedata.exists(locale) else None)
