from contextlib import closing
from typing import Any

import click

from xrefgen import checks
from xrefgen.cli.options import READING, examples, files, options
from xrefgen.cli.run import running
from xrefgen.output.files import open_output, write_text
from xrefgen.output.findings import FORMATS, write_findings


@click.command(
    epilog=examples(
        "check subjects.mrc",
        "check names.mrc --ignore missing-reciprocal -o faults.csv",
    )
)
@files()
@options(
    "output",
    "ignore",
    "whole_file",
    "keep_duplicates",
    "width",
    "templates",
    *READING,
    formats=FORMATS,
)
def check(files: tuple[str, ...], **given: Any) -> None:
    """Find faults in the reference structure.

    The exit status is 1 if there are errors, and 0 if there are only warnings.
    """
    with running("check", files, given) as run, open_output(run.settings.output) as out:
        format = run.format(FORMATS)
        with closing(checks.check(run.batches(), run.settings, run.console)) as findings:
            write_text(write_findings(findings, format, run.settings), out)
