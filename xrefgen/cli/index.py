from xrefgen.cli.command import command
from xrefgen.cli.options import INDEXING, READING, WORDING
from xrefgen.cli.run import Run
from xrefgen.output.index import DATA_FORMATS, FORMATS, check_format, scope_of, write_index


@command(
    *(
        "output",
        "layout",
        "title",
        "reciprocals",
        "paper",
        "columns",
        "font",
        "font_path",
        "width",
        "bom",
        "base_url",
    ),
    *(INDEXING + WORDING + READING),
    formats=FORMATS,
    base_url={"help": "For SKOS: the site whose pages name the concepts."},
    examples=(
        "index names.mrc updates.mrc -o index.html",
        "index subjects.xml --layout thesaurus -o thesaurus.pdf",
    ),
)
def index(run: Run) -> None:
    """Merge all references into one filed index."""
    with run.output(FORMATS) as (out, format):
        check_format(format, run.settings)
        with run.store(scope_of(run.settings, format in DATA_FORMATS, format)) as store:
            write_index(store, format, run.settings, run.console, out)
