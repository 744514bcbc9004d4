"""The command line: one module for each command, loaded when it is asked for."""

from importlib import import_module
from typing import Any

import click

from xrefgen import __version__

COMMANDS = (
    "show",
    "index",
    "cards",
    "site",
    "check",
    "build",
    "search",
    "changes",
    "serve",
    "opac",
    "init",
)


class _LazyCommands(click.Group):
    """A group that imports a command's module only when that command is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        """Return the commands' names, in the order of the help."""
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        """Import and return the command, which has the same name as its module."""
        if name not in COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"xrefgen.cli.{name}"), name)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        """Run the command, after a choice that must be made before its module loads SQLite."""
        from xrefgen.cli.run import set_sqlite_temporary_folder

        set_sqlite_temporary_folder()
        return super().invoke(ctx)


@click.group(
    cls=_LazyCommands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="""\b
Examples:
  xrefgen init --examples
  xrefgen show examples/names.txt
  xrefgen index examples/subjects.txt --layout thesaurus -o thesaurus.pdf""",
)
@click.version_option(__version__, prog_name="xrefgen", message="%(prog)s %(version)s")
def main() -> None:
    """Turn MARC 21 and UNIMARC authority records into cross references.

    Most commands read one or more FILEs. The format is detected: ISO 2709, MARCXML, JSON, MarcEdit
    text, Aleph sequential, Symphony flat, SKOS, MADS/RDF, or records typed as text. A FILE can also
    be a folder, an archive, a stored index (.xref), or - for standard input.

    To work in your browser, run "xrefgen serve". For the options of a command, run
    "xrefgen COMMAND --help".
    """
