"""Write the page's wording as an `xrefgen.toml`, for the user to download."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from xrefgen import config
from xrefgen.language.po_files import BY_RECORD
from xrefgen.web.publish.choices import Choices


def constants_table(choices: Choices) -> dict[str, Any]:
    """Return the changed constants as the table [constants], for the chosen language only."""
    sections: dict[str, dict[str, str]] = {}
    for full_name, text in choices.constants.items():
        section, _, name = full_name.partition(".")
        sections.setdefault(section, {})[name] = text
    if not sections or choices.lang == BY_RECORD:
        return sections
    return {choices.lang: sections}


def settings_text(choices: Choices, server_file: str | None) -> str:
    """Return the settings of the server's own file, if it has one, with the chosen wording."""
    table = config.read_toml(Path(server_file)) if server_file else {}
    wording: dict[str, Any] = {"lang": choices.lang, "phrases": choices.phrases}
    if choices.constants:
        wording["constants"] = constants_table(choices)
    lines = _table_lines(_merged(table, wording), parents=())
    return "\n".join(["# Settings for xrefgen, saved from its Publish page.", *lines, ""])


def _merged(table: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Return a table with the changes laid over it, at every depth."""
    merged = dict(table)
    for key, value in changes.items():
        merged[key] = _merged(table.get(key, {}), value) if isinstance(value, dict) else value
    return merged


def _table_lines(table: dict[str, Any], parents: tuple[str, ...]) -> Iterator[str]:
    """Yield a table as TOML. A setting's texts, numbers and lists are spelt as in JSON."""
    values = {key: value for key, value in table.items() if not isinstance(value, dict)}
    if values and parents:
        yield f"\n[{'.'.join(map(_key, parents))}]"
    for key, value in values.items():
        yield f"{_key(key)} = {json.dumps(value, ensure_ascii=False)}"
    for key, value in table.items():
        if key not in values:
            yield from _table_lines(value, (*parents, key))


def _key(key: str) -> str:
    return key if re.fullmatch(r"[\w-]+", key, re.ASCII) else json.dumps(key, ensure_ascii=False)
