from xrefgen.cli.command import command
from xrefgen.cli.options import INDEXING, READING, WORDING
from xrefgen.cli.run import Run
from xrefgen.output.files import write_text
from xrefgen.output.search import FORMATS, answer
from xrefgen.search import ranking
from xrefgen.store.models import SEARCHABLE


@command(
    *("query", "limit", "output", "width", *INDEXING, *WORDING, *READING),
    formats=FORMATS,
    examples=(
        'search library.xref --query "samuel clemens"',
        "search names.mrc --query twian --limit 3 --format jsonl",
    ),
)
def search(run: Run) -> None:
    """Find headings as a reader would, best first."""
    query = ranking.parse_query(run.asked["query"])
    with run.output(FORMATS) as (out, format), run.store(SEARCHABLE) as store:
        run.console.stop_progress()
        write_text([answer(store, query, format, run.settings, run.console)], out)
