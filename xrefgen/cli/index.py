"""The `index` command, which writes one filed index."""

from xrefgen.cli.command_decorator import command
from xrefgen.cli.options import EXCERPT, INDEXING, READING, WORDING
from xrefgen.cli.run import Run
from xrefgen.jobs.index import run_index
from xrefgen.output.index import FORMATS


@command(
    options=[
        "output",
        "layout",
        "title",
        "preface",
        "reciprocals",
        *EXCERPT,
        "paper",
        "columns",
        "volume_pages",
        "font",
        "font_path",
        "width",
        "bom",
        "base_url",
        *INDEXING,
        *WORDING,
        *READING,
    ],
    formats=FORMATS,
    overrides={"base_url": {"help": "The address of your site, for the URIs in SKOS output."}},
    examples=(
        "index names.mrc updates.mrc -o index.html",
        "index subjects.xml --layout thesaurus -o thesaurus.pdf",
        "index subjects.xml --format synonyms -o synonyms.txt",
    ),
)
def index(run: Run) -> None:
    """Make an alphabetical index, a thesaurus or a hierarchy.

    The references of all the records are merged, with one entry for each heading.
    """
    run_index(run.files, run.settings.output, run.settings, run.console)
