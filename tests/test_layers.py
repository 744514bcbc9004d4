import ast
import subprocess
import sys

from tests.support import EXAMPLES, ROOT

# Each may import from its own row and from those above it.
LAYERS = [
    {"errors", "report", "resources", "settings", "workers"},
    {"marc"},
    {"tracing"},
    {"intake"},
    {"filing"},
    {"store"},
    {"checks"},
    {"language"},
    {"views"},
    {"output"},
    {"config"},
    {"api", "web"},
    {"__init__", "__version__"},
    {"cli"},
    {"__main__"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "imports are absolute"
            names = [
                f"{getattr(node, 'module', '')}.{alias.name}".strip(".") for alias in node.names
            ]
            yield from (name.split(".")[1] for name in names if name.startswith("xrefgen."))


def test_imports_run_one_way():
    paths = list((ROOT / "xrefgen").rglob("*.py"))
    own = {path: path.relative_to(ROOT / "xrefgen").parts[0].removesuffix(".py") for path in paths}
    assert set(own.values()) == set(LEVEL) - {"__version__"}
    assert [
        (path, name) for path in paths for name in imported(path) if LEVEL[name] > LEVEL[own[path]]
    ] == []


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
