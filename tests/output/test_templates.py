"""Test a user's own templates: overriding, mistakes and the sandbox."""

from pathlib import Path

import pytest

from tests.support import EXAMPLES, run
from xrefgen.errors import Error
from xrefgen.language.wording import wording_for
from xrefgen.output.templates import render
from xrefgen.settings import Settings

RECORD = "150 ## $a Tea\n450 ## $a Chai"


def with_template(name, text, *arguments, encoding="utf-8"):
    """Run a command on RECORD, with one template of the user's."""
    path = Path("mine", name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding)
    return run(*arguments, "-", "--templates", Path("mine").absolute(), input=RECORD)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_one_template_is_overridden_and_the_rest_inherited(encoding):
    text = "{% for entry in entries %}{{ entry.heading }} → {{ entry.references[0].to[0] }}{% endfor %}"
    assert (
        with_template(
            "text/references.txt", text, "index", "--title", "T", encoding=encoding
        ).stdout
        == "T\n\nChai → Tea"
    )


def test_a_style_sheet_is_overridden():
    assert (
        "body { color: teal }"
        in with_template(
            "html/style.css", "body { color: teal }", "index", "--format", "html"
        ).stdout
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{% if %}", "Expected an expression"),
        ("{{ entires }}", "'entires' is undefined"),
        ("{{ entries[0].colour }}", "no attribute 'colour'"),
        ("{{ 1 / 0 }}", "division by zero"),
        ('{% include "nowhere.txt" %}', 'there is no template "nowhere.txt"'),
        ('{{ words("text.nothing") }}', 'no display constant "text.nothing"'),
        ("{{ entries[0].__class__.__mro__ }}", "unsafe"),
        ("{{ words._wording.settings }}", "unsafe"),
        ("{{ entries[0]._asdict() }}", "unsafe"),
        ("{{ [].append(1) }}", "unsafe"),
        ('{% include "../../secret.txt" %}', "there is no template"),
    ],
)
def test_a_mistake_gives_the_templates_name_and_line(text, cause):
    result = with_template("text/references.txt", "\n" + text, "index")
    assert result.exit_code == 2
    assert "references.txt, line 2: " in result.stderr
    assert cause in result.stderr


def test_a_template_that_extends_itself_is_told_how_to_extend_the_default():
    assert (
        '"default/"'
        in with_template(
            "text/references.txt", '{% extends "text/references.txt" %}', "index"
        ).stderr
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [("#nothing()", "unknown variable: nothing"), ('#import "@preview/x:1.0.0"', "package")],
)
def test_a_mistake_in_typst_is_a_message(text, cause):
    result = with_template("print/references.typ", text, "index", "-o", "out.pdf")
    assert (result.exit_code, Path("out.pdf").exists()) == (2, False)
    assert cause in result.stderr


def test_copied_templates_change_nothing():
    before = run("index", EXAMPLES, "--format", "html").stdout
    run("init", "--copy-templates")
    assert Path("templates/site/base.html").exists()
    assert run("index", EXAMPLES, "--format", "html").stdout == before


def test_a_template_is_compiled_anew_for_another_width_or_text():
    Path("own/text").mkdir(parents=True)
    for word, width, lines in (("one", 100, 1), ("one", 30, 2), ("two", 100, 1)):
        Path("own/text/show.txt").write_text('{{ "' + f"{word} " * 9 + 'end" | wrap }}')
        options = [
            "--templates",
            "own",
            "--width",
            width,
            "--lang",
            "de" if word == "two" else "en",
        ]
        shown = run("show", "-", *options, input="150 ## $a A\n450 ## $a B").stdout
        assert (shown.split()[0], len(shown.splitlines())) == (word, lines)


def test_a_users_template_has_all_of_jinjas_globals():
    text = "{{ namespace(a=1).a }} {{ dict(b=2).b }} {{ cycler(3).next() }}"
    assert with_template("text/references.txt", text, "index").stdout == "1 2 3"


def test_code_compiled_without_the_sandbox_is_not_reused_within_it(monkeypatch):
    def action():
        return "called"

    action.alters_data = True  # so the sandbox refuses to call it
    for folder in ("built_in", "mine"):
        Path(folder).mkdir()
    Path("built_in/call.txt").write_text("{{ action() }}")
    monkeypatch.setattr("xrefgen.resources.TEMPLATES", Path("built_in").absolute())
    width = 977  # no other test's, so that these environments are not shared
    plain = wording_for(Settings(width=width), typeset=False)
    sandboxed = wording_for(Settings(width=width, templates=Path("mine").absolute()), typeset=False)

    assert render(plain, "call.txt", action=action) == "called"
    with pytest.raises(Error, match="not safely callable"):
        render(sandboxed, "call.txt", action=action)
