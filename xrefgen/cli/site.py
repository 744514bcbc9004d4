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
        "allow_withdrawals",
        *INDEXING,
        *WORDING,
        *READING,
    ],
    overrides={"output": {"metavar": "DIR", "help": "The folder for the site. Required."}},
    examples=(
        "site names.mrc subjects.mrc -o site",
        "site base.mrc updates.mrc --used-in catalogue.mrc -o site",
    ),
)
def site(run: Run) -> None:
    """Make or update a website, with a page for each heading.

    The site is a folder of plain files, which any web server can publish. Readers can search and
    browse it. To update it, run the same command again.
    """
    run_site(run.files, run.settings.output, run.settings, run.console)
