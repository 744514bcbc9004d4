from typing import Any

import click

from xrefgen.cli.options import INDEXING, READING, WORDING, examples, files, options
from xrefgen.cli.run import running
from xrefgen.output.cards import FORMATS, scope_of, write_cards
from xrefgen.output.files import open_output


@click.command(
    epilog=examples(
        "cards names.mrc --phrases see -o cards.pdf",
        "cards names.mrc --authority --paper card -o cards.html",
    )
)
@files()
@options(
    *("output", "authority", "title", "reciprocals", "paper", "font", "font_path"),
    *INDEXING,
    *WORDING,
    *READING,
    formats=FORMATS,
)
def cards(files: tuple[str, ...], **given: Any) -> None:
    """Make catalogue cards, in filing order."""
    with running("cards", files, given) as run, open_output(run.settings.output) as out:
        format = run.format(FORMATS)
        with run.store(scope_of(run.settings)) as store:
            write_cards(store, format, run.settings, run.console, out)
