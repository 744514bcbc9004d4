"""Gives each command the flags that the settings declare for it, and lists them in groups.

cloup and rich-click can group options too, but importing either would slow every command's start.
`config`, and not click, checks the values, so that a flag and the settings file are treated alike.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from xrefgen import config
from xrefgen.cli.run import flag_name, start_run
from xrefgen.settings import SETTINGS

_GENERAL = "General"  # the group of --config and --help
_METAVAR_BY_TYPE = {int: "N", str: "TEXT", Path: "FILE"}
_CLICK_TYPES: dict[type, Any] = {int: click.INT, Path: click.Path(readable=False)}
_SWITCHES_HELP = """\b
To turn off a switch that the settings file turns on, add "no-": --no-quiet."""


class GroupedOption(click.Option):
    def __init__(self, names: Sequence[str], group: str, **attributes: Any) -> None:
        super().__init__(names, **attributes)
        self.group = group


class JobCommand(click.Command):
    """A command that takes files and settings.

    Its function is called with a `Run`, and with the values of any options of its own.
    """

    def __init__(
        self, name: str, examples: Sequence[str], files: str = "FILE...", **attributes: Any
    ) -> None:
        """`files` is what the usage line calls them. In brackets, they may be left out."""
        super().__init__(
            name, epilog=f"{_SWITCHES_HELP}\n\n{examples_help(*examples)}", **attributes
        )
        self._own_options = [str(option.name) for option in self.params]
        self.params += [
            click.Argument(
                ["files"],
                nargs=-1,
                # With --titles there may be none, which the job decides.
                required=not files.startswith("[") and name not in SETTINGS["titles"].commands,
                metavar=files,
                type=click.Path(readable=False, allow_dash=True),
            ),
            GroupedOption(
                ["--config"],
                _GENERAL,
                metavar="FILE",
                type=click.Path(readable=False),
                help="The settings file (default ./xrefgen.toml).",
            ),
        ]
        for key, setting in SETTINGS.items():
            if name in setting.commands:
                self.params += _options_for(key, name)

    def invoke(self, ctx: click.Context) -> None:
        assert self.callback
        options = dict(ctx.params)
        files = options.pop("files")
        own = {name: options.pop(name) for name in self._own_options}
        for name in options.keys() & SETTINGS.keys():
            if SETTINGS[name].value_type is bool:
                is_turned_off = options.pop(f"no_{name}")
                # If neither form was given, the settings file decides.
                options[name] = False if is_turned_off else options[name] or None
        with start_run(str(self.name), files, options) as run:
            self.callback(run, **own)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups: dict[str, list[tuple[str, str]]] = {each.group: [] for each in SETTINGS.values()}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (row := parameter.get_help_record(ctx)):
                groups[getattr(parameter, "group", _GENERAL)].append(row)
        # The flags are padded to one width, so that the descriptions line up in all sections.
        width = max(len(flags) for rows in groups.values() for flags, _ in rows)
        for title, rows in groups.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl([(flags.ljust(width), text) for flags, text in rows])


def examples_help(*examples: str) -> str:
    """Return the examples that end a command's help, marked so that click does not rewrap them."""
    return "\n".join(["\b", "Examples:", *(f"  xrefgen {example}" for example in examples)])


def _options_for(key: str, command: str) -> Iterator[click.Option]:
    """Yield a setting's option, and for a switch, the hidden one that turns it off."""
    setting = SETTINGS[key]
    names = [*filter(None, [setting.short_flag]), flag_name(key), key]
    help = config.help_text(key, command)
    if setting.value_type is bool:
        yield GroupedOption(names, setting.group, is_flag=True, help=help)
        yield click.Option([flag_name(f"no_{key}")], is_flag=True, hidden=True)
        return

    def complete(context: click.Context, option: click.Parameter, typed: str) -> list[str]:
        return [choice for choice in config.choices(key, command) if choice.startswith(typed)]

    yield GroupedOption(
        names,
        setting.group,
        help=help,
        metavar=setting.metavar
        or ("DIR" if setting.is_folder else _METAVAR_BY_TYPE[setting.value_type]),
        type=_CLICK_TYPES.get(setting.value_type, click.STRING),
        multiple=setting.is_list,
        shell_complete=None if setting.value_type is Path else complete,
    )
