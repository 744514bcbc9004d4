import ast
import re
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter

import pytest

from tests.support import EXAMPLES, ROOT

# Each may import from its own row and from those above it.
LAYERS = [
    {"errors", "temporary_files", "report", "resources", "settings", "workers"},
    {"reading"},
    {"tracing"},
    {"batch_interpreter"},
    {"filing"},
    {"search"},
    {"store"},
    {"checks"},
    {"language"},
    {"views"},
    {"output"},
    {"config", "local_terms_file"},
    {"jobs"},
    {"api", "web"},
    {"__init__"},
    {"cli"},
    {"__main__"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}


MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text("utf-8")
    )
    for path in (ROOT / "xrefgen").rglob("*.py")
}
SQL = re.compile(
    r"\b(SELECT .*FROM|INSERT .*INTO|DELETE FROM|UPDATE .* SET|(CREATE|DROP) .*(TABLE|INDEX|VIEW)|PRAGMA)\b",
    re.S,
)


def layer(module):
    return f"{module}.__init__".split(".")[1]


def imported(tree):
    """Yield the modules that a module imports, at its top or inside a function."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            for alias in node.names:
                whole = f"{node.module}.{alias.name}"
                yield whole if whole in MODULES else node.module


def upward(modules):
    return [
        (module, other)
        for module, tree in modules.items()
        for other in imported(tree)
        if other in MODULES and LEVEL[layer(other)] > LEVEL[layer(module)]
    ]


def circle(modules):
    try:
        TopologicalSorter({name: set(imported(tree)) for name, tree in modules.items()}).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def knowing_sql(modules):
    def knows(node):
        if isinstance(node, ast.Attribute):
            return node.attr in ("execute", "executemany", "executescript")
        return isinstance(node, ast.Constant | ast.JoinedStr) and SQL.search(ast.unparse(node))

    return [
        module
        for module, tree in modules.items()
        if layer(module) != "store"
        and ("sqlite3" in imported(tree) or any(map(knows, ast.walk(tree))))
    ]


@pytest.mark.parametrize(
    ("breaches", "breach"),
    [
        (upward, "from xrefgen.store import build"),
        (circle, "def late():\n    from xrefgen.filing.icu_collation import Collation"),
        (knowing_sql, "import sqlite3"),
        (knowing_sql, "query = f'SELECT {column} FROM entry'"),
        (knowing_sql, "store.db.execute(query)"),
    ],
)
def test_imports_run_one_way_and_only_the_store_knows_sql(breaches, breach):
    assert set(map(layer, MODULES)) == set(LEVEL)
    assert breaches(MODULES) == []
    assert breaches(MODULES | {"xrefgen.filing.filing_order": ast.parse(breach)})


def test_views_know_neither_jinja_nor_files():
    used = {
        other
        for name, tree in MODULES.items()
        if layer(name) == "views"
        for other in imported(tree)
    }
    assert "xrefgen.language.wording" in used
    assert not {name.partition(".")[0] for name in used} & {
        "jinja2",
        "markupsafe",
        "os",
        "pathlib",
        "io",
    }


def test_only_the_command_line_knows_click():
    users = {layer(name) for name, tree in MODULES.items() if "click" in imported(tree)}
    assert users == {"cli"}


def test_show_loads_nothing_heavy():
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "xrefgen",
        "show",
        EXAMPLES / "names.txt",
        "--id",
        "n003",
    ]
    loaded = {
        line.rpartition("|")[2].strip()
        for line in subprocess.run(
            command, capture_output=True, text=True, check=True
        ).stderr.splitlines()
    }
    assert "jinja2" in loaded
    assert not loaded & {
        "babel",
        "flask",
        "lxml",
        "multiprocessing",
        "pikepdf",
        "pymarc",
        "rich",
        "sqlite3",
        "typst",
    }
