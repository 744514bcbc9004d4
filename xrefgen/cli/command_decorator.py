"""The decorator that turns a function of a `Run` into a click command."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import click

from xrefgen.cli.grouped_help import GroupedHelpCommand
from xrefgen.cli.options import OPTIONS, SHORT_FLAGS, choice, examples_help, flag_name
from xrefgen.cli.run import Run, start_run

_SWITCHES_HELP = """\b
To turn off a switch that the settings file turns on, add "no-": --no-quiet."""


def command(
    *,
    options: Sequence[str],
    examples: Sequence[str],
    formats: tuple[str, ...] = (),
    files_metavar: str = "FILE...",
    files_required: bool = True,
    overrides: Mapping[str, dict[str, Any]] = {},
) -> Callable[[Callable[[Run], None]], click.Command]:
    """Make a command that has the function's name, and its docstring as help.

    `options` are keys of `OPTIONS`, and `overrides` has what differs in any of them for this
    command. A command with `formats` also takes --format.
    """
    definitions = {"format": choice("NAME", formats, "The format: {}.")} if formats else {}
    for name in options:
        definitions[name] = OPTIONS[name] | overrides.get(name, {})
    switches = [name for name, definition in definitions.items() if definition.get("is_flag")]

    path_type = click.Path(readable=False, allow_dash=True)
    parameters: list[click.Parameter] = [
        click.Argument(
            ["files"], nargs=-1, required=files_required, metavar=files_metavar, type=path_type
        )
    ]
    for name, definition in definitions.items():
        flags = [*SHORT_FLAGS.get(name, []), flag_name(name)]
        parameters.append(click.Option([*flags, name], **definition))
    for name in switches:
        negation = f"no_{name}"
        parameters.append(click.Option([flag_name(negation), negation], is_flag=True, hidden=True))

    def decorate(function: Callable[[Run], None]) -> click.Command:
        def callback(files: tuple[str, ...], **values: Any) -> None:
            for name in switches:
                if values.pop(f"no_{name}"):
                    values[name] = False
                elif not values[name]:
                    values[name] = None  # neither form was given, so the settings file decides
            with start_run(function.__name__, files, values) as run:
                function(run)

        return GroupedHelpCommand(
            function.__name__,
            callback=callback,
            params=parameters,
            help=function.__doc__,
            epilog=f"{_SWITCHES_HELP}\n\n{examples_help(*examples)}",
        )

    return decorate
