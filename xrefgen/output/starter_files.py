"""Make the files that `init` writes for a library to edit."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from xrefgen import resources
from xrefgen.errors import Error
from xrefgen.language import display_constants, po_files
from xrefgen.language.wording import wording_for
from xrefgen.output.templates import render
from xrefgen.settings import Settings

_FOLDERS_NOT_FOR_EDITING = ("preview", "publish", "opac", "init")


def starter_files(
    examples: bool, templates: bool, language: str | None
) -> Iterator[tuple[str, bytes]]:
    """Yield the name and content of the settings file, and then of each file that is asked for."""
    optional_files: dict[str, bytes] = {}
    if language:
        name, content = _translation_file(language)
        optional_files[name] = content
    if examples:
        optional_files |= _editable_files(resources.EXAMPLES)
    if templates:
        optional_files |= _editable_files(resources.TEMPLATES)
    settings_file = render(
        wording_for(Settings(), typeset=False),
        "init/xrefgen.toml",
        sections=_display_constants_by_section(),
        templates=templates,
        locales=bool(language),
    )
    yield "xrefgen.toml", settings_file.encode()
    yield from optional_files.items()


def write_if_absent(path: Path, content: bytes) -> bool:
    """Write a file unless it exists, and return whether it was written."""
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        return False
    return True


def _display_constants_by_section() -> dict[str, list[tuple[str, str]]]:
    """Return each display constant's key and default text, as they are written in TOML."""
    sections = defaultdict(list)
    for name, text in display_constants.default_constants().items():
        section, _, key = name.partition(".")
        toml_key = _toml_string(key) if " " in key else key
        sections[section].append((toml_key, _toml_string(text)))
    return sections


def _toml_string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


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
