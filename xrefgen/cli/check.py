from contextlib import closing

from xrefgen import checks
from xrefgen.cli.command import command
from xrefgen.cli.options import READING
from xrefgen.cli.run import Run
from xrefgen.output.check_report import FORMATS, write_findings
from xrefgen.output.files import write_text
from xrefgen.store.disk_space import warn_if_disk_is_short


@command(
    *(
        "output",
        "ignore",
        "whole_file",
        "used_in",
        "bom",
        "keep_duplicates",
        "width",
        "templates",
        *READING,
    ),
    formats=FORMATS,
    used_in={"help": "Also check the headings in these records."},
    examples=("check subjects.mrc", "check names.mrc --ignore missing-reciprocal -o faults.csv"),
)
def check(run: Run) -> None:
    """Find faults in the reference structure.

    The exit status is 1 if there are errors, and 0 if there are only warnings.
    """
    warn_if_disk_is_short(run.inputs.listed, run.console)
    titles = run.inputs.titles() if run.settings.used_in else None
    findings = checks.check(run.inputs.batches(), run.settings, run.console, titles)
    with run.output(FORMATS) as (out, format), closing(findings):
        write_text(write_findings(findings, format, run.settings), out)
