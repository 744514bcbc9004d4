from xrefgen.cli.command import command
from xrefgen.cli.options import INDEXING, READING
from xrefgen.cli.run import Run
from xrefgen.errors import Error
from xrefgen.output.stored import build_stored


@command(
    *("output", *INDEXING, "structure", *READING),
    output={"metavar": "FILE", "help": "The stored index. Required."},
    opens=False,
    examples=(
        "build names.mrc subjects.mrc -o library.xref",
        "build library.xref week42.mrc -o library.xref",
    ),
)
def build(run: Run) -> None:
    """Make or update a stored index.

    Every command takes one as a FILE. To update it, name it first, and then the new records.
    """
    if run.settings.output is None:
        raise Error("A stored index needs a file. Name one with -o, such as library.xref.")
    build_stored(run.files, run.settings.output, run.settings, run.console)
