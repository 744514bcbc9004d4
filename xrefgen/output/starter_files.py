"""The files that `init` writes for a library to edit."""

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

_NOT_FOR_EDITING = ("preview", "opac", "init")


def starter_files(
    examples: bool, templates: bool, language: str | None
) -> Iterator[tuple[str, bytes]]:
    """Each file's name and content."""
    more = dict([_catalogue(language)] if language else [])
    if examples:
        more |= _copies(resources.EXAMPLES)
    if templates:
        more |= _copies(resources.TEMPLATES)
    sections = defaultdict(list)
    for name, text in display_constants.defaults().items():
        section, _, key = name.partition(".")
        sections[section].append((_quoted(key) if " " in key else key, _quoted(text)))
    wording = wording_for(Settings(), False)
    settings = render(
        wording, "init/xrefgen.toml", sections=sections, templates=templates, locales=bool(language)
    )
    yield "xrefgen.toml", settings.encode()
    yield from more.items()


def write_new(path: Path, content: bytes) -> bool:
    """Whether the file was written. One that exists is never touched."""
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        return False
    return True


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _copies(folder: Path) -> dict[str, bytes]:
    files = (path for path in sorted(folder.rglob("*")) if path.is_file())
    files = (path for path in files if path.parent.name not in _NOT_FOR_EDITING)
    return {path.relative_to(folder.parent).as_posix(): path.read_bytes() for path in files}


def _catalogue(language: str) -> tuple[str, bytes]:
    """The built-in catalogue to correct, or a blank one to fill."""
    from babel import localedata

    if not re.fullmatch(r"[A-Za-z]{2,3}(?:[-_][A-Za-z0-9]{2,4}){0,2}", language):
        raise Error(f'"{language}" is not a language code. Use one such as cy or pt_BR.')
    locale = po_files.locale_name(language)
    built_in = resources.LOCALES / f"{locale}.po"
    blank = po_files.blank_catalogue(locale if localedata.exists(locale) else None)
    return f"locales/{locale}.po", built_in.read_bytes() if built_in.exists() else blank
