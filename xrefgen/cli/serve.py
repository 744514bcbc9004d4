from contextlib import nullcontext
from typing import Any

import click

from xrefgen.cli.console import say
from xrefgen.cli.options import READING, WORDING, examples, files, options
from xrefgen.cli.run import running


@click.command(epilog=examples("serve", "serve names.mrc --port 9000"))
@files(required=False)
@options("port", "host", *WORDING, *READING)
def serve(files: tuple[str, ...], **given: Any) -> None:
    """Preview records in the browser as you type.

    With FILEs, their records can be searched and opened.
    """
    from xrefgen.store.shelf import open_shelf
    from xrefgen.web.server import serve_forever

    with (
        running("serve", files, given) as run,
        open_shelf(run.batches(), run.settings, run.console) if files else nullcontext() as shelf,
    ):
        run.console.stop_progress()
        serve_forever(run.settings, shelf, say)
