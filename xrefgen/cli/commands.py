"""The commands. Each imports its job only when it is run, so that it loads no other's libraries."""

from contextlib import closing, nullcontext
from pathlib import Path

import click

from xrefgen import __version__
from xrefgen.cli.console import print_message
from xrefgen.cli.options import GroupedOption, JobCommand, examples_help
from xrefgen.cli.run import Run, exit_on_failure, set_sqlite_temporary_folder


class _OrderedGroup(click.Group):
    """A group that lists its commands in the order in which they are defined."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_OrderedGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="""\b
Examples:
  xrefgen init --examples
  xrefgen show examples/names.txt
  xrefgen index examples/subjects.txt --layout thesaurus -o thesaurus.pdf""",
)
@click.version_option(__version__, prog_name="xrefgen", message="%(prog)s %(version)s")
def main() -> None:
    """Turn MARC 21 and UNIMARC authority records into cross references.

    Most commands read one or more FILEs. The format is detected: ISO 2709, MARCXML, JSON, MarcEdit
    text, Aleph sequential, Symphony flat, SKOS, MADS/RDF, records typed as text, or a thesaurus
    in a spreadsheet or in tagged text. A FILE can also
    be a folder, an archive, a stored index (.xref), or - for standard input.

    To work in your browser, run "xrefgen serve". For the options of a command, run
    "xrefgen COMMAND --help".
    """
    set_sqlite_temporary_folder()


@main.command(
    cls=JobCommand,
    examples=(
        "show names.mrc",
        'show names.mrc --heading "clemens samuel" --explain',
        "show - --lang fr --phrases see < record.txt",
    ),
)
@click.option(
    "--heading",
    cls=GroupedOption,
    group="What to include",
    metavar="TEXT",
    multiple=True,
    help="Only the records with this heading or variant.",
)
@click.option(
    "--id",
    cls=GroupedOption,
    group="What to include",
    metavar="ID",
    multiple=True,
    help="Only the record with this control number.",
)
def show(run: Run, heading: tuple[str, ...], id: tuple[str, ...]) -> None:
    """Show the references that each record makes.

    The records are shown one by one, in the same order as in the files.
    """
    from xrefgen.jobs.inspecting import run_show

    run_show(run.files, run.settings.output, run.settings, run.console, headings=heading, ids=id)


@main.command(
    cls=JobCommand,
    examples=(
        "index names.mrc updates.mrc -o index.html",
        "index subjects.xml --layout thesaurus -o thesaurus.pdf",
        "index terms.ttl --layout thesaurus --layout rotated -o book.docx",
        "index subjects.xml --format synonyms -o synonyms.txt",
    ),
)
def index(run: Run) -> None:
    """Make an index, a thesaurus, a tree of terms, or a book of several.

    The references of all the records are merged, with one entry for each heading.
    """
    from xrefgen.jobs.publishing import run_index

    run_index(run.files, run.settings.output, run.settings, run.console)


@main.command(
    cls=JobCommand,
    examples=(
        "cards names.mrc --phrases see -o cards.pdf",
        "cards names.mrc --authority --paper card -o cards.html",
    ),
)
def cards(run: Run) -> None:
    """Make catalogue cards, in alphabetical order."""
    from xrefgen.jobs.publishing import run_cards

    run_cards(run.files, run.settings.output, run.settings, run.console)


@main.command(
    cls=JobCommand,
    examples=(
        "site names.mrc subjects.mrc -o site",
        "site base.mrc updates.mrc --used-in catalogue.mrc -o site",
    ),
)
def site(run: Run) -> None:
    """Make or update a website, with a page for each heading.

    The site is a folder of plain files, which any web server can publish. Readers can search and
    browse it. To update it, run the same command again.
    """
    from xrefgen.jobs.publishing import run_site

    run_site(run.files, run.settings.output, run.settings, run.console)


@main.command(
    cls=JobCommand,
    examples=(
        "check names.mrc --ignore missing-reciprocal -o faults.csv",
        "check drafts.mrc --against library.xref",
    ),
)
def check(run: Run) -> None:
    """Find faults in headings and references.

    One such fault is a reference to a heading that does not exist. The exit status is 1 if there
    are errors. It is 0 if there are only warnings, or no faults.
    """
    from xrefgen.jobs.checking import run_check

    run_check(run.files, run.settings.output, run.settings, run.console)


@main.command(
    cls=JobCommand,
    examples=(
        "build names.mrc subjects.mrc -o library.xref",
        "build library.xref week42.mrc -o library.xref",
        "build library.xref export.mrc --full-export -o library.xref",
    ),
)
def build(run: Run) -> None:
    """Make or update a stored index (a .xref file).

    Other commands can read a stored index in place of the records, and then finish sooner. To
    update one, give it as the first FILE, followed by the files of new records.
    """
    from xrefgen.jobs.build import run_build

    run_build(run.files, run.settings.output, run.settings, run.console)


@main.command(
    cls=JobCommand,
    examples=(
        'search library.xref --query "samuel clemens"',
        "search names.mrc --query twian --limit 3 --format jsonl",
    ),
)
@click.option(
    "--query",
    cls=GroupedOption,
    group="Search",
    metavar="TEXT",
    required=True,
    help="The words to search for.",
)
def search(run: Run, query: str) -> None:
    """Search for headings, and list the best matches first."""
    from xrefgen.jobs.inspecting import run_search

    run_search(run.files, run.settings.output, run.settings, run.console, query=query)


@main.command(
    cls=JobCommand,
    files="OLD NEW",
    examples=(
        "changes last-week.xref library.xref -o bulletin.pdf",
        "changes old.mrc new.mrc --used-in catalogue.mrc -o worklist.csv",
    ),
)
def changes(run: Run) -> None:
    """List the changes between two sets of records.

    The list has the headings that are new, renamed or deleted, and the references, notes and
    equivalents that were added or removed. OLD and NEW are files, folders or stored indexes. Each
    must have all the records, not only an update.
    """
    from xrefgen.jobs.comparing import run_changes

    if len(run.files) != 2:
        raise click.UsageError("Name two files or folders: OLD and NEW.")
    old, new = run.files
    run_changes(old, new, run.settings.output, run.settings, run.console)


@main.command(cls=JobCommand, files="[FILE]...", examples=("serve", "serve names.mrc --port 9000"))
def serve(run: Run) -> None:
    """Preview records and publish them, in the browser.

    If you give FILEs, you can search their records, try changes to them, and publish them.
    """
    from xrefgen.store.index_types import STORED
    from xrefgen.store.inputs import Inputs
    from xrefgen.store.open_index import open_index
    from xrefgen.web.preview.editor import create_app
    from xrefgen.web.publish.routes import add_publish_page
    from xrefgen.web.publish.tasks import Startup
    from xrefgen.web.publish.workspaces import open_workspaces
    from xrefgen.web.server import serve_forever

    with (
        closing(Inputs(run.files, run.settings, run.console)) as inputs,
        open_index(inputs, STORED) if run.files else nullcontext() as store,
        open_workspaces() as workspaces,
    ):
        run.console.stop_progress()
        app = create_app(inputs.settings, store)
        startup = Startup(
            files=run.files,
            settings_file=run.settings_file,
            options=run.options,
            settings=run.settings,
        )
        add_publish_page(app, startup, workspaces)
        serve_forever(app, inputs.settings, _announce_preview)


@main.command(
    cls=JobCommand,
    examples=("opac library.xref", "opac library.xref --allow-origin https://opac.example.org"),
)
def opac(run: Run) -> None:
    """Run a web server where readers can look up headings.

    It has the same pages as "xrefgen site" makes, and an API for your catalogue. It never changes
    the records.
    """
    import logging

    from xrefgen.web.opac.served_index import IndexSwitcher
    from xrefgen.web.opac.service import create_app
    from xrefgen.web.server import serve_forever

    logging.basicConfig(format="%(asctime)s %(message)s", level=logging.INFO)
    with closing(IndexSwitcher(run.files, run.settings, run.console)) as switcher:
        run.console.stop_progress()
        serve_forever(create_app(switcher), run.settings, _announce_opac)


@main.command(
    epilog=examples_help("init --examples", "init house-style --copy-templates --catalogue cy")
)
@click.argument("folder", metavar="[DIR]", default=".", type=click.Path(path_type=Path))
@click.option("--examples", is_flag=True, help="Also write sample records to try.")
@click.option("--copy-templates", is_flag=True, help="Also write copies of the templates to edit.")
@click.option(
    "--catalogue", metavar="CODE", help="Also write a translation file (.po) for this language."
)
def init(folder: Path, examples: bool, copy_templates: bool, catalogue: str | None) -> None:
    """Write a settings file for you to edit.

    The file is xrefgen.toml, in DIR or in the current folder. Its comments explain the settings.
    No existing file is changed.
    """
    from xrefgen.jobs.starter_files import run_init

    with exit_on_failure():
        for message in run_init(folder, examples, copy_templates, catalogue):
            print_message(message)


def _announce_preview(url: str) -> None:
    print_message(f"The preview is at {url} (Ctrl-C stops it).")
    print_message(f"To make a PDF or a website, open {url}publish/")


def _announce_opac(url: str) -> None:
    print_message(f"The OPAC is at {url} (Ctrl-C stops it).")
