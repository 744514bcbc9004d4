"""The `show` command, which displays records one by one."""

from xrefgen.cli.command_decorator import command
from xrefgen.cli.options import READING, WORDING
from xrefgen.cli.run import Run
from xrefgen.jobs.show import run_show
from xrefgen.output.show import FORMATS


@command(
    options=["output", "heading", "id", "explain", "width", *WORDING, *READING],
    formats=FORMATS,
    examples=(
        "show names.mrc",
        'show names.mrc --heading "clemens samuel" --explain',
        "show - --lang fr --phrases see < record.txt",
    ),
)
def show(run: Run) -> None:
    """Show the references that each record makes.

    The records are shown one by one, in the same order as in the files.
    """
    run_show(
        run.files,
        run.settings.output,
        run.settings,
        run.console,
        headings=run.search_terms["heading"],
        ids=run.search_terms["id"],
    )
