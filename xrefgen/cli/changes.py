from contextlib import closing
from dataclasses import replace

import click

from xrefgen.cli.command import command
from xrefgen.cli.options import READING, WORDING
from xrefgen.cli.run import Run
from xrefgen.output.changes import FORMATS, write_changes
from xrefgen.output.index import check_format
from xrefgen.store.changes import compare
from xrefgen.store.inputs import Inputs


@command(
    *("output", "used_in", "title", "paper", "columns", "font", "font_path", "width", "filing"),
    *(WORDING + READING),
    formats=FORMATS,
    files="OLD NEW",
    used_in={"help": "Only headings that these records use."},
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
    settings, report = replace(run.settings, keep_duplicates=False), run.console
    old, new = (Inputs([side], settings, report) for side in run.files)
    titles = run.inputs.titles() if settings.used_in else None
    with run.output(FORMATS) as (out, format), closing(old), closing(new):
        check_format(format, replace(settings, layout="references"))
        with compare(old.batches(), new.batches(), titles, settings, report) as found:
            write_changes(found, format, settings, report, out)
