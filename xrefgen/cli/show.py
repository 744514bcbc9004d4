import sys

from xrefgen.cli.command import command
from xrefgen.cli.options import READING, WORDING
from xrefgen.cli.run import Run
from xrefgen.output import show as display
from xrefgen.output.files import write_text
from xrefgen.search.record_selection import Selection


@command(
    *("output", "heading", "id", "explain", "width", *WORDING, *READING),
    formats=display.FORMATS,
    examples=(
        "show names.mrc",
        'show names.mrc --heading "clemens samuel" --explain',
        "show - --lang fr --phrases see < record.txt",
    ),
)
def show(run: Run) -> None:
    """Show how each record will display, in file order."""
    if run.settings.output is None and sys.stdout.isatty():
        run.console.stop_progress()
    selection = Selection(run.asked["heading"], run.asked["id"])
    with run.output(display.FORMATS) as (out, format):
        batches = run.inputs.batches(selection)
        write_text(display.show(batches, format, selection, run.settings, run.console), out)
