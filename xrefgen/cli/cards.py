from xrefgen.cli.command import command
from xrefgen.cli.options import EXCERPT, INDEXING, READING, WORDING
from xrefgen.cli.run import Run
from xrefgen.output.cards import FORMATS, scope_of, write_cards


@command(
    *("output", "authority", "title", "reciprocals", "paper", "font", "font_path", *EXCERPT),
    *(INDEXING + WORDING + READING),
    formats=FORMATS,
    examples=(
        "cards names.mrc --phrases see -o cards.pdf",
        "cards names.mrc --authority --paper card -o cards.html",
    ),
)
def cards(run: Run) -> None:
    """Make catalogue cards, in filing order."""
    with run.output(FORMATS) as (out, format), run.excerpt(scope_of(run.settings)) as store:
        write_cards(store, format, run.settings, run.console, out)
