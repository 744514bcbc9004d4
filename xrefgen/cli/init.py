"""The `init` command, which writes a settings file and other files to edit."""

from pathlib import Path

import click

from xrefgen.cli.console import print_message
from xrefgen.cli.options import examples_help
from xrefgen.cli.run import exit_on_failure
from xrefgen.output.starter_files import starter_files, write_if_absent


@click.command(
    epilog=examples_help("init --examples", "init house-style --copy-templates --catalogue cy")
)
@click.argument("folder", metavar="[DIR]", default=".", type=click.Path(path_type=Path))
@click.option("--examples", is_flag=True, help="Also write sample records to try.")
@click.option("--copy-templates", is_flag=True, help="Also write copies of the templates to edit.")
@click.option(
    "--catalogue", metavar="CODE", help="Also write a translation file (.po) for this language."
)
def init(folder: Path, examples: bool, copy_templates: bool, catalogue: str | None) -> None:
    """Write a settings file for you to edit.

    The file is xrefgen.toml, in DIR or in the current folder. Its comments explain the settings.
    No existing file is changed.
    """
    with exit_on_failure():
        written = []
        for name, content in starter_files(examples, copy_templates, catalogue):
            if not write_if_absent(folder / name, content):
                print_message(f"{folder / name} exists, and was left as it is.")
            elif name.startswith("templates/"):
                written.append("templates")  # they are many, so only their folder is named
            else:
                written.append(name)
        for name in dict.fromkeys(written):
            print_message(f"Wrote {folder / name}.")
