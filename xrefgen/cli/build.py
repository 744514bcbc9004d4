"""The `build` command, which makes or updates a stored index."""

from xrefgen.cli.command_decorator import command
from xrefgen.cli.options import INDEXING, READING
from xrefgen.cli.run import Run
from xrefgen.jobs.build import run_build


@command(
    options=[
        "output",
        "full_export",
        "allow_withdrawals",
        "forget",
        *INDEXING,
        "structure",
        *READING,
    ],
    overrides={"output": {"help": "The stored index to write. Required."}},
    examples=(
        "build names.mrc subjects.mrc -o library.xref",
        "build library.xref week42.mrc -o library.xref",
        "build library.xref export.mrc --full-export -o library.xref",
    ),
)
def build(run: Run) -> None:
    """Make or update a stored index (a .xref file).

    Other commands can read a stored index in place of the records, and then finish sooner. To
    update one, give it as the first FILE, followed by the files of new records.
    """
    run_build(run.files, run.settings.output, run.settings, run.console)
