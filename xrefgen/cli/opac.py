"""The `opac` command, which serves readers' pages and the look-up API."""

import logging
from contextlib import closing

from xrefgen.cli.command_decorator import command
from xrefgen.cli.console import print_message
from xrefgen.cli.options import INDEXING, READING, WORDING
from xrefgen.cli.run import Run


@command(
    options=[
        "port",
        "host",
        "allow_origin",
        "title",
        "catalog_url",
        "base_url",
        *INDEXING,
        *WORDING,
        *READING,
    ],
    overrides={
        "port": {"help": "Listen on this port (default 8022)."},
        "base_url": {"help": "The public address, if the server is behind a proxy."},
    },
    examples=("opac library.xref", "opac library.xref --allow-origin https://opac.example.org"),
)
def opac(run: Run) -> None:
    """Run a web server where readers can look up headings.

    It has the same pages as "xrefgen site" makes, and an API for your catalogue. It never changes
    the records.
    """
    from xrefgen.web.opac.app import create_app
    from xrefgen.web.opac.served_index import IndexSwitcher
    from xrefgen.web.server import serve_forever

    logging.basicConfig(format="%(asctime)s %(message)s", level=logging.INFO)
    with closing(IndexSwitcher(run.files, run.settings, run.console)) as served_index:
        run.console.stop_progress()
        serve_forever(create_app(served_index), run.settings, _announce)


def _announce(url: str) -> None:
    print_message(f"The OPAC is at {url} (Ctrl-C stops it).")
