import logging
from contextlib import closing

from xrefgen.cli.command import command
from xrefgen.cli.console import say
from xrefgen.cli.options import INDEXING, READING, WORDING
from xrefgen.cli.run import Run


@command(
    *("port", "host", "allow_origin", "title", "catalog_url", "base_url"),
    *(INDEXING + WORDING + READING),
    port={"help": "Listen on this port (default 8022)."},
    base_url={"help": "Its public address, behind a proxy."},
    opens=False,
    examples=("opac library.xref", "opac library.xref --allow-origin https://opac.example.org"),
)
def opac(run: Run) -> None:
    """Serve the site's pages and a look-up API, live and read-only."""
    from xrefgen.web.opac.app import create_app
    from xrefgen.web.opac.served_index import Editions
    from xrefgen.web.server import serve_forever

    logging.basicConfig(format="%(asctime)s %(message)s", level=logging.INFO)
    with closing(Editions(run.files, run.settings, run.console)) as editions:
        run.console.stop_progress()
        app = create_app(editions)
        serve_forever(app, run.settings, lambda at: say(f"The OPAC is at {at} (Ctrl-C stops it)."))
