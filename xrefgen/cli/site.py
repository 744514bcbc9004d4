from xrefgen.cli.command import command
from xrefgen.cli.options import INDEXING, READING, WORDING
from xrefgen.cli.run import Run
from xrefgen.errors import Error
from xrefgen.output.site import write_site
from xrefgen.output.site.folder import open_folder
from xrefgen.store.models import COMPLETE


@command(
    *("output", "title", "catalog_url", "base_url", "fragments", *INDEXING, *WORDING, *READING),
    output={"metavar": "DIR", "help": "The site's folder. Required."},
    examples=(
        "site names.mrc subjects.mrc -o site",
        "site base.mrc updates.mrc --used-in catalogue.mrc -o site",
    ),
)
def site(run: Run) -> None:
    """Build or update static OPAC reference pages."""
    if run.settings.output is None:
        raise Error("A site needs a folder. Name one with -o.")
    with run.store(COMPLETE) as store, open_folder(run.settings.output, run.console) as folder:
        write_site(store, folder, run.settings, run.console)
