"""The `changes` command, which lists what an update changed."""

import click

from xrefgen.cli.command_decorator import command
from xrefgen.cli.options import READING, WORDING
from xrefgen.cli.run import Run
from xrefgen.jobs.changes import run_changes
from xrefgen.output.changes import FORMATS


@command(
    options=[
        "output",
        "used_in",
        "title",
        "paper",
        "columns",
        "font",
        "font_path",
        "width",
        "filing",
        "bom",
        *WORDING,
        *READING,
    ],
    formats=FORMATS,
    files_metavar="OLD NEW",
    overrides={"used_in": {"help": "Only the headings that these bibliographic records use."}},
    examples=(
        "changes last-week.xref library.xref -o bulletin.pdf",
        "changes old.mrc new.mrc --used-in catalogue.mrc -o worklist.csv",
    ),
)
def changes(run: Run) -> None:
    """List the changes between two sets of records.

    The list has the headings that are new, renamed or deleted, and the references that were added
    or removed. OLD and NEW are files, folders or stored indexes. Each must have all the records,
    not only an update.
    """
    if len(run.files) != 2:
        raise click.UsageError("Name two files or folders: OLD and NEW.")
    old, new = run.files
    run_changes(old, new, run.settings.output, run.settings, run.console)
