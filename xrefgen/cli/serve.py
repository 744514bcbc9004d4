from contextlib import nullcontext

from xrefgen.cli.command import command
from xrefgen.cli.console import say
from xrefgen.cli.options import READING, WORDING
from xrefgen.cli.run import Run


@command(
    *("port", "host", *WORDING, *READING),
    files="[FILE]...",
    examples=("serve", "serve names.mrc --port 9000"),
)
def serve(run: Run) -> None:
    """Preview records in the browser as you type.

    With FILEs, their records can be searched and opened, and an edit is shown among them.
    """
    from xrefgen.store.models import STORED
    from xrefgen.web.preview.app import create_app
    from xrefgen.web.server import serve_forever

    with run.store(STORED) if run.files else nullcontext() as store:
        run.console.stop_progress()
        app = create_app(run.settings, store)
        serve_forever(
            app, run.settings, lambda at: say(f"The preview is at {at} (Ctrl-C stops it).")
        )
