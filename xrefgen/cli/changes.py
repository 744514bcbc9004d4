from contextlib import ExitStack, closing
from dataclasses import replace

import click

from xrefgen.cli.command import command
from xrefgen.cli.options import READING, WORDING
from xrefgen.cli.run import Run
from xrefgen.output.changes import FORMATS, write_changes
from xrefgen.output.index import check_format
from xrefgen.store.inputs import Inputs, is_database
from xrefgen.store.read.changes import compare
from xrefgen.store.xref.index_settings import IndexSettings


@command(
    *(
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
    ),
    *(WORDING + READING),
    formats=FORMATS,
    files="OLD NEW",
    opens=False,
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
    report, asked = run.console, run.settings
    with ExitStack() as stack:
        # The two are read by one set of settings: those asked for, or else those stored.
        for side in filter(is_database, reversed(run.files)):
            with closing(Inputs([side], asked, report)) as stored:
                asked = stored.settings
        asked = replace(asked, keep_duplicates=False, _given=frozenset(IndexSettings._fields))
        old, new = (
            stack.enter_context(closing(Inputs([side], asked, report))) for side in run.files
        )
        settings, titles = new.settings, run.inputs.titles()
        out, format = stack.enter_context(run.output(FORMATS))
        check_format(format, replace(settings, layout="references"))
        sides = old.batches(), new.batches()
        with compare(*sides, titles, settings, old.settings.prefer, report) as found:
            write_changes(found, format, settings, report, out)
