from typing import Any

import click

from xrefgen.cli.options import INDEXING, READING, WORDING, examples, files, options
from xrefgen.cli.run import running
from xrefgen.output.files import open_output
from xrefgen.output.index import DATA_FORMATS, FORMATS, check_format, scope_of, write_index


@click.command(
    epilog=examples(
        "index names.mrc updates.mrc -o index.html",
        "index subjects.xml --layout thesaurus -o thesaurus.pdf",
    )
)
@files()
@options(
    *("output", "layout", "title", "reciprocals", "paper", "columns", "font", "font_path", "width"),
    *INDEXING,
    *WORDING,
    *READING,
    formats=FORMATS,
)
def index(files: tuple[str, ...], **given: Any) -> None:
    """Merge all references into one filed index."""
    with running("index", files, given) as run, open_output(run.settings.output) as out:
        format = run.format(FORMATS)
        check_format(format, run.settings)
        with run.store(scope_of(run.settings, format in DATA_FORMATS)) as store:
            write_index(store, format, run.settings, run.console, out)
