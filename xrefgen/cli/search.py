"""The `search` command, which finds headings."""

from xrefgen.cli.command_decorator import command
from xrefgen.cli.options import INDEXING, READING, WORDING
from xrefgen.cli.run import Run
from xrefgen.jobs.search import run_search
from xrefgen.output.search_results import FORMATS


@command(
    options=["query", "limit", "near", "output", "width", *INDEXING, *WORDING, *READING],
    formats=FORMATS,
    examples=(
        'search library.xref --query "samuel clemens"',
        "search names.mrc --query twian --limit 3 --format jsonl",
    ),
)
def search(run: Run) -> None:
    """Search for headings, and list the best matches first."""
    query = run.search_terms["query"]
    run_search(run.files, run.settings.output, run.settings, run.console, query=query)
