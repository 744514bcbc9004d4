"""Making a command of a function that takes a `Run`."""

from collections.abc import Callable
from typing import Any

import click

from xrefgen.cli.options import OPTIONS, SHORT, choice, epilog, flag_name
from xrefgen.cli.run import Run, running

_OFF = "Each switch has a --no-… form, to overrule the settings file."


def command(
    *names: str,
    examples: tuple[str, ...],
    formats: tuple[str, ...] = (),
    files: str = "FILE...",
    opens: bool = True,
    **changed: dict[str, Any],
) -> Callable[[Callable[[Run], None]], click.Command]:
    """`names` are its options, and `changed` has what differs in them for this command."""
    table = OPTIONS | {"format": choice("NAME", formats)} if formats else OPTIONS
    path = click.Path(readable=False, allow_dash=True)
    params = [
        click.Argument(["files"], nargs=-1, required=files[0] != "[", metavar=files, type=path),
        *(
            click.Option([*SHORT.get(n, []), flag_name(n), n], **table[n] | changed.get(n, {}))
            for n in ("format",) * bool(formats) + names
        ),
        *(
            click.Option([flag_name(f"no_{n}"), f"no_{n}"], is_flag=True, hidden=True)
            for n in names
            if table[n].get("is_flag")
        ),
    ]

    def decorate(job: Callable[[Run], None]) -> click.Command:
        def call(files: tuple[str, ...], **given: Any) -> None:
            for name in (name for name in names if f"no_{name}" in given):
                given[name] = False if given.pop(f"no_{name}") else given[name] or None
            with running(job.__name__, files, given, opens) as run:
                job(run)

        texts: dict[str, Any] = {"help": job.__doc__, "epilog": f"{_OFF}\n\n{epilog(*examples)}"}
        return click.Command(job.__name__, callback=call, params=params, **texts)

    return decorate
