"""Render templates, and report a mistake in one by its file and line."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from jinja2 import Environment, Template, TemplateNotFound, TemplateSyntaxError
from markupsafe import Markup

from xrefgen.errors import Error
from xrefgen.language.wording import Wording
from xrefgen.output.jinja_environment import environment_for

_NAME_PATTERN_BY_FORMAT = {"text": "text/{}.txt", "html": "html/{}.html", "pdf": "print/{}.typ"}
_BODY_PLACEHOLDER = "\x00body\x00"


def template_name(format: str, stem: str) -> str:
    """Return a template's name in a format, such as "print/thesaurus.typ" for PDF."""
    return _NAME_PATTERN_BY_FORMAT[format].format(stem)


def render(wording: Wording, name: str, /, **variables: Any) -> str:
    """Render the named template. Any mistake in it is raised as an `Error` that says where."""
    try:
        return _template(wording, name).render(variables)
    except TemplateSyntaxError as error:
        raise Error(f"{error.filename}, line {error.lineno}: {error.message}") from None
    except Exception as error:
        raise Error(f"{_error_location(error) or name}: {_error_cause(error)}.") from None


def render_around_body(wording: Wording, name: str, /, **variables: Any) -> tuple[str, str]:
    """Return what a document's template puts before and after its `body`.

    The body itself may be too long to hold in memory, so it never passes through the template.
    """
    text = render(wording, name, body=Markup(_BODY_PLACEHOLDER), **variables)
    before, placeholder, after = text.partition(_BODY_PLACEHOLDER)
    if not placeholder:
        raise Error(f"{name}: the template must have {{{{ body }}}} in it.")
    return before, after


def render_document(
    wording: Wording, name: str, body: Iterable[str], /, **variables: Any
) -> Iterator[str]:
    """Yield a whole document piece by piece, with `body` in its place in the template."""
    before, after = render_around_body(wording, name, **variables)
    pieces = iter(body)
    yield before + next(pieces, "")  # nothing is written until the input has proved readable
    yield from pieces
    yield after


def uses_variable(wording: Wording, name: str, variable: str) -> bool:
    """Return whether a template mentions a variable, or builds on a built-in template.

    A user's copy of a template from an earlier version may do neither.
    """
    environment = _environment(wording, name)
    assert environment.loader
    source, _, _ = environment.loader.get_source(environment, name)
    return variable in source or "default/" in source


def _environment(wording: Wording, name: str) -> Environment:
    return environment_for(wording, is_typst=name.endswith(".typ"))


@lru_cache(maxsize=256)
def _template(wording: Wording, name: str) -> Template:
    return _environment(wording, name).get_template(name)


def _error_location(error: Exception) -> str | None:
    """Return the file and line of the innermost template that was running, if any was."""
    import traceback

    # Jinja gives each template a frame of its own in the traceback.
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if not frame.filename.endswith((".py", ">")):
            return f"{frame.filename}, line {frame.lineno}"
    return None


def _error_cause(error: Exception) -> str:
    if isinstance(error, TemplateNotFound):
        return f'there is no template "{error.name}"'
    if isinstance(error, RecursionError):
        return 'the template uses itself. To extend a built-in one, put "default/" before its name'
    return str(error)
