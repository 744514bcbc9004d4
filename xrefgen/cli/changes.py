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
    overrides={"used_in": {"help": "Only headings that these records use."}},
    examples=(
        "changes last-week.xref library.xref -o bulletin.pdf",
        "changes old.mrc new.mrc --used-in catalogue.mrc -o worklist.csv",
    ),
)
def changes(run: Run) -> None:
    """List what an update changed for readers.

    New, renamed and deleted headings, and references added or removed, in filing order.
    """
    if len(run.files) != 2:
        raise click.UsageError("Name two files or folders: OLD and NEW.")
    old, new = run.files
    run_changes(old, new, run.settings.output, run.settings, run.console)
