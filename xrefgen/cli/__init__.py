"""The command line: one module for each command, loaded when it is asked for."""

from importlib import import_module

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


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        return getattr(import_module(f"xrefgen.cli.{name}"), name) if name in COMMANDS else None


@click.group(
    cls=_Commands,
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

    A FILE is ISO 2709, MARCXML, JSON, MarcEdit text, Aleph sequential, a Symphony flat file
    or typed notation; or a folder or archive of them; a stored index; or - for standard input.
    """
