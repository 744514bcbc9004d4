"""The `check` command, which finds faults in the reference structure."""

from xrefgen.cli.command_decorator import command
from xrefgen.cli.options import READING
from xrefgen.cli.run import Run
from xrefgen.jobs.check import run_check
from xrefgen.output.check_report import FORMATS


@command(
    options=[
        "output",
        "ignore",
        "whole_file",
        "used_in",
        "bom",
        "keep_duplicates",
        "width",
        "templates",
        *READING,
    ],
    formats=FORMATS,
    overrides={"used_in": {"help": "Also check the headings in these bibliographic records."}},
    examples=("check subjects.mrc", "check names.mrc --ignore missing-reciprocal -o faults.csv"),
)
def check(run: Run) -> None:
    """Find faults in headings and references.

    One such fault is a reference to a heading that does not exist. The exit status is 1 if there
    are errors. It is 0 if there are only warnings, or no faults.
    """
    run_check(run.files, run.settings.output, run.settings, run.console)
