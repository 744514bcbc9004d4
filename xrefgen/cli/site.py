"""The `site` command, which builds static OPAC pages."""

from xrefgen.cli.command_decorator import command
from xrefgen.cli.options import INDEXING, READING, WORDING
from xrefgen.cli.run import Run
from xrefgen.jobs.site import run_site


@command(
    options=[
        "output",
        "title",
        "catalog_url",
        "base_url",
        "fragments",
        *INDEXING,
        *WORDING,
        *READING,
    ],
    overrides={"output": {"metavar": "DIR", "help": "The site's folder. Required."}},
    examples=(
        "site names.mrc subjects.mrc -o site",
        "site base.mrc updates.mrc --used-in catalogue.mrc -o site",
    ),
)
def site(run: Run) -> None:
    """Build or update static OPAC reference pages."""
    run_site(run.files, run.settings.output, run.settings, run.console)
