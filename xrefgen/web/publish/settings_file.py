"""Write the page's wording as an `xrefgen.toml`, for the user to download."""

from pathlib import Path
from typing import Any

import tomli_w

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
    comment = "# Settings for xrefgen, saved from its Publish page.\n"
    return comment + tomli_w.dumps(_merged(table, wording))


def _merged(table: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Return a table with the changes laid over it, at every depth."""
    merged = dict(table)
    for key, value in changes.items():
        merged[key] = _merged(table.get(key, {}), value) if isinstance(value, dict) else value
    return merged
