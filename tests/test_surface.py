"""What the manual promises to users. surface.txt may lose a line only if the changelog says why."""

import dataclasses
import importlib
import inspect
import pkgutil
import re
from pathlib import Path

import click
import jinja2
import pytest

import xrefgen
import xrefgen.views
from tests.support import EXAMPLES, ROOT, objects, run
from xrefgen.checks import CODES
from xrefgen.cli import main
from xrefgen.language import display_constants
from xrefgen.output.look import Look
from xrefgen.output.output_formats import formats_of

PINNED = set(Path(__file__).with_name("surface.txt").read_text("utf-8").splitlines())
TEMPLATES_MANUAL = (ROOT / "docs/templates.md").read_text("utf-8")


def library():
    yield from (f"name {name}" for name in xrefgen.__all__)
    index = xrefgen.Index
    calls = [xrefgen.read, xrefgen.references, xrefgen.render, xrefgen.load_settings]
    calls += [xrefgen.opac_app, xrefgen.build, index.look_up, index.search, index.browse]
    for call in [*calls, index.__init__, index.write, index.close, index.__iter__]:
        for at, each in enumerate(inspect.signature(call).parameters.values()):
            place = at if each.kind is each.POSITIONAL_OR_KEYWORD else "keyword"
            yield f"argument {call.__qualname__} {place} {each.name}"
    for kind in (xrefgen.Reference, xrefgen.Entry):
        yield from (f"attribute {kind.__name__} {each.name}" for each in dataclasses.fields(kind))


def commands_and_settings():
    for name in main.commands:
        options = main.get_command(click.Context(main), name).params
        yield from (f"flag {name} {flag}" for each in options for flag in each.opts if "-" in flag)
    run("init")
    general, _, _ = Path("xrefgen.toml").read_text("utf-8").partition("[catalog_url]")
    Path("xrefgen.toml").unlink()
    yield from (f"setting {key}" for key in re.findall(r"(?m)^# (\w+) = ", general))
    yield from (f"format index {name}" for name in formats_of("index"))
    yield from (f"constant {name}" for name in display_constants.default_constants())
    yield from (f"check {code}" for code in CODES)


def json_keys():
    for command in ("show", "index", "check"):
        found = objects(run(command, "-", "--format", "jsonl", input="150 ## $a A\n550 ## $a B"))[0]
        yield from (f"key {command} {key}" for key in found)
        yield from (f"key {command} references {key}" for key in found.get("references", [{}])[0])
    found = objects(run("search", EXAMPLES, "--query", "cats", "--format", "jsonl"))[0]
    yield from (f"key search {key}" for key in found)
    yield from routes()
    yield from reconciliation()
    (found,) = objects(run("changes", *two_sides(), "--format", "jsonl"))
    yield from (f"key changes {key}" for key in found)
    yield from (f"key changes added {key}" for key in found["added"][0])


def reconciliation():
    app = xrefgen.opac_app(EXAMPLES)
    rules = {rule.rule for rule in app.url_map.iter_rules() if rule.rule.startswith("/reconcile")}
    yield from (f"route {rule.replace('string(maxlength=200):', '')}" for rule in rules)
    for name in ("type", "property"):
        suggested = app.test_client().get(f"/reconcile/suggest/{name}").json["result"]
        yield from (f"reconcile {name} {each['id']}" for each in suggested)


def routes():
    client = xrefgen.opac_app(EXAMPLES).test_client()
    for path, route in client.get("/openapi.json").json["paths"].items():
        yield f"route {path}"
        yield from (f"route {path} {each['name']}" for each in route["get"]["parameters"])
    for path in ("/opensearch.xml", "/sitemap.xml", "/sitemap-1.xml"):
        if client.get(path).status_code == 200:
            yield f"route {path}"
    lookup, search, browse, status = (
        client.get(f"/api/{asked}").json
        for asked in ("lookup?id=s001", "search?q=cats", "browse", "status")
    )
    answers = {
        "lookup": lookup[0],
        "search": search,
        "search results": search["results"][0],
        "browse": browse,
        "status": status,
    }
    yield from (f"key api {name} {key}" for name, answer in answers.items() for key in answer)


def two_sides():
    Path("old").write_text("150 ## $a A")
    Path("new").write_text("150 ## $a A\n450 ## $a B")
    return "old", "new"


def templates(monkeypatch):
    seen, render = set(), jinja2.Template.render

    def watched(template, variables):
        seen.update(f"variable {template.name} {name}" for name in variables)
        return render(template, variables)

    monkeypatch.setattr(jinja2.Template, "render", watched)
    layouts = [["index", "--layout", name] for name in ("references", "thesaurus", "hierarchy")]
    for command in [*layouts, ["cards"], ["show"], ["show", "--explain"]]:
        for extension in ("txt", "html", "pdf"):
            run(*command, EXAMPLES / "subjects.txt", "-o", f"out.{extension}")
    for extension in ("txt", "html", "pdf"):
        run("changes", *two_sides(), "-o", f"out.{extension}")
    run("site", EXAMPLES, "--fragments", "-o", "site")
    run("search", EXAMPLES, "--query", "cats")
    run("check", "-", "-o", "out.html", input="150 ## $a A\n550 ## $a B")
    run("check", "-", input="150 ## $a A\n550 ## $a B")
    yield from seen
    for path in (ROOT / "templates").glob("*/*.*"):
        blocks = re.findall(r"{% block (\w+)", path.read_text("utf-8"))
        yield from (f"block {path.parent.name}/{path.name} {block}" for block in blocks)


def documented_views():
    """Yield each attribute in the manual's table of the objects that templates receive."""
    table = TEMPLATES_MANUAL.partition("| Object | Attributes |")[2].partition("\n\n")[0]
    for name, attributes in re.findall(r"(?m)^\| (\w+) \| (.*)", table):
        without_remarks = re.sub(r"\(.*?\)", "", attributes)
        yield from (f"view {name} {each}" for each in re.findall(r"`(\w+)`", without_remarks))


def views():
    yield from (f"view Look {attribute}" for attribute in dir(Look(xrefgen.Settings())))
    for module in pkgutil.walk_packages(xrefgen.views.__path__, "xrefgen.views."):
        for name, kind in vars(importlib.import_module(module.name)).items():
            if inspect.isclass(kind) and kind.__module__ == module.name:
                in_manual = name.removesuffix("View").removeprefix("Browse")
                yield from (f"view {in_manual} {attribute}" for attribute in dir(kind))


def is_setting(key):
    Path("one.toml").write_text(f"{key} = 1979-05-27")  # a date suits no setting
    with pytest.raises(xrefgen.Error) as refusal:
        xrefgen.load_settings("one.toml")
    return "is not a setting" not in str(refusal.value)


def pinned(*kinds):
    return {line for line in PINNED if line.split()[0] in kinds}


def test_nothing_that_was_released_has_gone(monkeypatch):
    parts = (library(), commands_and_settings(), json_keys(), templates(monkeypatch), views())
    assert len(PINNED) > 400
    assert PINNED - pinned("setting") - {line for part in parts for line in part} == set()


def test_the_settings_file_accepts_every_released_key():
    keys = [line.split()[1] for line in pinned("setting")]
    assert [key for key in [*keys, "no_such_key"] if not is_setting(key)] == ["no_such_key"]


def test_nothing_is_offered_without_being_pinned():
    assert {*library(), *commands_and_settings(), *json_keys()} - PINNED == set()


def test_only_what_the_manual_shows_of_templates_is_pinned():
    assert pinned("view") == set(documented_views())
    names = {name for line in pinned("variable", "block") for name in line.split()[1:]}
    assert {name for name in names if f"`{name}`" not in TEMPLATES_MANUAL} == set()
