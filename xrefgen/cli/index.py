from xrefgen.cli.command import command
from xrefgen.cli.options import EXCERPT, INDEXING, READING, WORDING
from xrefgen.cli.run import Run
from xrefgen.output.index import (
    DATA_FORMATS,
    FORMATS,
    check_format,
    scope_of,
    write_index,
    write_volumes,
)


@command(
    *("output", "layout", "title", "preface", "reciprocals", *EXCERPT),
    *("paper", "columns", "volume_pages", "font", "font_path", "width", "bom", "base_url"),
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
    settings, format = run.settings, run.format(FORMATS)
    check_format(format, settings)
    scope = scope_of(settings, format in DATA_FORMATS, format)
    if format == "pdf" and settings.volume_pages:
        with run.excerpt(scope) as store:
            write_volumes(store, settings.output, settings, run.console)
        return
    with run.output(FORMATS) as (out, _), run.excerpt(scope) as store:
        write_index(store, format, settings, run.console, out)
