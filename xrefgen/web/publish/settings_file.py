"""Save the page's wording and look as a settings file, and load them from one."""

from pathlib import Path
from typing import Any

import tomli_w

from xrefgen import config
from xrefgen.errors import Error
from xrefgen.settings import COMMANDS, Settings
from xrefgen.web.publish.choices import SETTING_NAMES, Choices, form_values
from xrefgen.web.publish.constants_form import field_text

_FOR_ONE_JOB = ("titles", "whole_file", "structure")


def settings_text(choices: Choices, server: Settings, server_file: str | None) -> str:
    """Return the settings of the server's own file, if it has one, with the chosen ones."""
    table = config.read_toml(Path(server_file)) if server_file else {}
    tables = [table, *(table[command] for command in COMMANDS if command in table)]
    chosen = choices.settings()
    if "hide_facts" in chosen:
        chosen["hide_facts"] = _hidden_facts(tables, chosen["hide_facts"])
    for name, value in chosen.items():
        if name not in _FOR_ONE_JOB and (name, value) != ("paper", "card"):
            for each in tables:
                each.pop(name, None)
                each.pop(name.replace("_", "-"), None)
            if value:
                table[name] = value
    if constants := choices.constants_table(server):
        for each in tables:
            if each is table or "constants" in each:
                each["constants"] = _merged(each.get("constants", {}), constants)
    return "# Settings for xrefgen, saved from its Publish page.\n" + tomli_w.dumps(table)


def load_choices(path: Path, name: str) -> tuple[dict[str, Any], list[str]]:
    """Return the choices in an uploaded file, and the settings that the page has no choice for.

    Those are never looked at, so no path in the file is followed.
    """
    try:
        table = config.read_toml(path)
    except Error as error:
        raise Error(str(error).replace(str(path), name)) from None
    tables = {key: table.pop(key) for key in COMMANDS if isinstance(table.get(key), dict)}
    hidden_facts = _hidden_facts([table, *tables.values()])
    # The form has one value for every product, which is that of an index where they differ.
    for command in ("site", "cards", "index"):
        table = _merged(table, tables.pop(command, {}))
    table = {key.replace("-", "_"): value for key, value in table.items() if value != {}}
    if hidden_facts:
        table["hide_facts"] = hidden_facts
    if isinstance(table.get("catalog_url"), dict):  # one for each kind of heading
        tables["catalog_url"] = table.pop("catalog_url")
    wanted = {key: table.pop(key) for key in (*SETTING_NAMES, "constants") if key in table}
    settings = config.load_settings(None, wanted, name_option=lambda key: f"{name}: {key}")
    choices = {key: value for key, value in form_values(settings).items() if key in wanted}
    constants = choices["constants"] = {}
    for language, constant, text in settings.constants:
        constants.setdefault(language, {})[constant] = field_text(constant, text)
    return choices, [*table, *(f"[{key}]" for key, values in tables.items() if values)]


def _hidden_facts(tables: list[dict[str, Any]], chosen: tuple[str, ...] = ()) -> list[Any]:
    """List what any of the tables hides, since to hide one fact must uncover no other."""
    values = [each[key] for each in tables for key in ("hide_facts", "hide-facts") if key in each]
    names = [name for value in values for name in (value if isinstance(value, list) else [value])]
    return list(dict.fromkeys(map(str, [*names, *chosen])))


def _merged(table: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = dict(table)
    for key, value in changes.items():
        has_tables = isinstance(value, dict) and isinstance(table.get(key), dict)
        merged[key] = _merged(table[key], value) if has_tables else value
    return merged
