"""The `cards` command, which makes catalogue cards."""

from xrefgen.cli.command_decorator import command
from xrefgen.cli.options import EXCERPT, INDEXING, READING, WORDING, choice
from xrefgen.cli.run import Run
from xrefgen.jobs.cards import run_cards
from xrefgen.output.cards import FORMATS
from xrefgen.settings import CHOICES


@command(
    options=[
        "output",
        "authority",
        "title",
        "reciprocals",
        "paper",
        "font",
        "font_path",
        *EXCERPT,
        *INDEXING,
        *WORDING,
        *READING,
    ],
    formats=FORMATS,
    overrides={
        "paper": choice("SIZE", CHOICES["paper"], "The paper size: {} (one card on each page).")
    },
    examples=(
        "cards names.mrc --phrases see -o cards.pdf",
        "cards names.mrc --authority --paper card -o cards.html",
    ),
)
def cards(run: Run) -> None:
    """Make catalogue cards, in alphabetical order."""
    run_cards(run.files, run.settings.output, run.settings, run.console)
