from typing import Any

import click

from xrefgen.cli.options import INDEXING, READING, WORDING, examples, files, options
from xrefgen.cli.run import running
from xrefgen.output.cards import FORMATS, write_cards
from xrefgen.output.files import open_output
from xrefgen.store.build import build_index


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
        with build_index(run.batches(), run.settings, run.console, run.settings.authority) as built:
            write_cards(built, format, out)
