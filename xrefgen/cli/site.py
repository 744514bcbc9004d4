from typing import Any

import click

from xrefgen.cli.options import INDEXING, OPTIONS, READING, WORDING, examples, files, options
from xrefgen.cli.run import running
from xrefgen.errors import Error
from xrefgen.output.site import write_site
from xrefgen.output.site.folder import open_folder
from xrefgen.store.model import WHOLE


@click.command(
    epilog=examples(
        "site names.mrc subjects.mrc -o site",
        "site base.mrc updates.mrc --used-in catalogue.mrc -o site",
    )
)
@files()
@options(
    *("output", "title", "catalog_url", "base_url", "fragments"),
    *INDEXING,
    *WORDING,
    *READING,
    output=OPTIONS["output"] | {"metavar": "DIR", "help": "The site's folder. Required."},
)
def site(files: tuple[str, ...], **given: Any) -> None:
    """Build or update static OPAC reference pages."""
    with running("site", files, given) as run:
        if run.settings.output is None:
            raise Error("A site needs a folder. Name one with -o.")
        with run.store(WHOLE) as store, open_folder(run.settings.output, run.console) as folder:
            write_site(store, folder, run.settings, run.console)
