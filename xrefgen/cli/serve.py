"""The `serve` command, which serves the cataloguer's two pages."""

from contextlib import closing, nullcontext

from xrefgen.cli.command_decorator import command
from xrefgen.cli.console import print_message
from xrefgen.cli.options import READING, WORDING
from xrefgen.cli.run import Run, find_settings_file


@command(
    options=["port", "host", *WORDING, *READING],
    files_metavar="[FILE]...",
    files_required=False,
    examples=("serve", "serve names.mrc --port 9000"),
)
def serve(run: Run) -> None:
    """Preview records and publish them, in the browser.

    If you give FILEs, you can search their records, try changes to them, and publish them.
    """
    from xrefgen.store.inputs import Inputs
    from xrefgen.store.models import STORED
    from xrefgen.store.open_index import open_index
    from xrefgen.web.preview.app import create_app
    from xrefgen.web.publish.routes import add_publish_page
    from xrefgen.web.publish.tasks import Startup
    from xrefgen.web.publish.workspaces import open_workspaces
    from xrefgen.web.server import serve_forever

    with (
        closing(Inputs(run.files, run.settings, run.console)) as inputs,
        open_index(inputs, STORED) if run.files else nullcontext() as store,
        open_workspaces() as workspaces,
    ):
        run.console.stop_progress()
        app = create_app(inputs.settings, store)
        startup = Startup(
            files=run.files,
            settings_file=find_settings_file(run.options["config"]),
            options=run.options,
            settings=run.settings,
        )
        add_publish_page(app, startup, workspaces)
        serve_forever(app, inputs.settings, _announce)


def _announce(url: str) -> None:
    print_message(f"The preview is at {url} (Ctrl-C stops it).")
    print_message(f"To make a PDF or a website, open {url}publish/")
