import sys
from typing import Any

import click

from xrefgen.cli.options import READING, WORDING, examples, files, options
from xrefgen.cli.run import running
from xrefgen.filing.selection import Selection
from xrefgen.output import show as display
from xrefgen.output.files import open_output, write_text


@click.command(
    epilog=examples(
        "show names.mrc",
        'show names.mrc --heading "clemens samuel" --explain',
        "show - --lang fr --phrases see < record.txt",
    )
)
@files()
@options("output", "heading", "id", "explain", "width", *WORDING, *READING, formats=display.FORMATS)
def show(
    files: tuple[str, ...], heading: tuple[str, ...], id: tuple[str, ...], **given: Any
) -> None:
    """Show how each record will display, in file order."""
    with running("show", files, given) as run, open_output(run.settings.output) as out:
        if run.settings.output is None and sys.stdout.isatty():
            run.console.stop_progress()
        format = run.format(display.FORMATS)
        write_text(
            display.show(run.batches(), format, Selection(heading, id), run.settings, run.console),
            out,
        )
