from pathlib import Path

import click

from xrefgen.cli.console import say
from xrefgen.cli.options import epilog
from xrefgen.cli.run import exit_on_failure
from xrefgen.output.starter_files import starter_files, write_new


@click.command(epilog=epilog("init --examples", "init house-style --copy-templates --catalogue cy"))
@click.argument("folder", metavar="[DIR]", default=".", type=click.Path(path_type=Path))
@click.option("--examples", is_flag=True, help="Also write sample records to try.")
@click.option("--copy-templates", is_flag=True, help="Also write copies of the templates to edit.")
@click.option("--catalogue", metavar="CODE", help="Also write a .po file for this language.")
def init(folder: Path, examples: bool, copy_templates: bool, catalogue: str | None) -> None:
    """Write a commented settings file. Nothing is overwritten."""
    with exit_on_failure():
        written = []
        for name, content in starter_files(examples, copy_templates, catalogue):
            if write_new(folder / name, content):
                written.append(name.partition("/")[0] if name.startswith("templates/") else name)
            else:
                say(f"{folder / name} exists, and was left as it is.")
        for name in dict.fromkeys(written):
            say(f"Wrote {folder / name}.")
