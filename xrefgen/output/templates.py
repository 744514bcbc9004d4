"""Jinja, set up for each medium, with the user's templates over the built-in ones."""

from collections.abc import Iterable, Iterator, MutableMapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from jinja2 import StrictUndefined, Template, TemplateNotFound, TemplateSyntaxError, Undefined
from jinja2.environment import TemplateModule
from jinja2.loaders import BaseLoader, ChoiceLoader, FileSystemLoader, PrefixLoader
from jinja2.runtime import Context, Macro
from jinja2.sandbox import ImmutableSandboxedEnvironment
from markupsafe import Markup

from xrefgen import resources
from xrefgen.errors import Error
from xrefgen.language.wording import Wording
from xrefgen.marc.characters import decode_file
from xrefgen.output.pdf.literals import literal
from xrefgen.views.references import is_right_to_left, letter_anchor
from xrefgen.views.wrapping import columns, wrapper

TEMPLATE_BY_FORMAT = {"text": "text/{}.txt", "html": "html/{}.html", "pdf": "print/{}.typ"}

_BODY = "\x00body\x00"


class _Sandbox(ImmutableSandboxedEnvironment):
    """The checks would be most of a run's time, so what is known to be safe goes round them."""

    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        return {**self.globals, **(d or {})}  # Jinja's ChainMap is slow to copy for each page

    def getattr(self, obj: Any, attribute: str) -> Any:
        kind = type(obj)
        if (kind, attribute) in _VIEW_ATTRIBUTES:
            return getattr(obj, attribute)
        if kind is TemplateModule and type(macro := vars(obj).get(attribute)) is Macro:
            return macro
        value = super().getattr(obj, attribute)
        is_view = isinstance(obj, tuple) and kind.__module__.startswith("xrefgen.views.")
        if is_view and not isinstance(value, Undefined) and not callable(value):
            _VIEW_ATTRIBUTES.add((kind, attribute))  # views hold only text and other views
        return value

    def call(self, context: Context, obj: Any, /, *args: Any, **kwargs: Any) -> Any:
        if not kwargs.keys() - _SCOPES:
            if type(obj) is Macro:
                return obj(context.eval_ctx, *args)
            if type(obj) is _Words:
                return obj(*args)
        return super().call(context, obj, *args, **kwargs)


_VIEW_ATTRIBUTES: set[tuple[type, str]] = set()
_SCOPES = {"_loop_vars", "_block_vars"}  # keywords that Jinja adds to a call for its own use


class _UserLoader(FileSystemLoader):
    """Reads templates however Notepad saved them."""

    def get_source(self, environment: Any, template: str) -> Any:
        _, filename, is_current = super().get_source(environment, template)
        return decode_file(Path(filename).read_bytes()), filename, is_current


class _Words:
    """What templates know of the wording: no more than is documented."""

    def __init__(self, wording: Wording) -> None:
        self._wording = wording

    def __call__(self, name: str, **values: object) -> str:
        try:
            return self._wording(name, **values)
        except KeyError:
            raise ValueError(f'there is no display constant "{name}"') from None

    def count(self, name: str, number: int) -> str:
        return self._wording.count(name, number)


@lru_cache(maxsize=32)
def _environment(wording: Wording, is_typst: bool) -> _Sandbox:
    settings = wording.settings
    built_in = FileSystemLoader(resources.TEMPLATES)
    loaders: list[BaseLoader] = [built_in, PrefixLoader({"default": built_in})]
    if settings.templates:
        loaders.insert(0, _UserLoader(settings.templates, encoding="latin-1"))
    environment = _Sandbox(
        loader=ChoiceLoader(loaders),
        autoescape=lambda name: not (name or "").endswith((".txt", ".css", ".js", ".toml")),
        finalize=literal if is_typst else None,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
    environment.globals.update(words=_Words(wording), lang=wording.language, dir=wording.direction)
    environment.filters.update(
        wrap=wrapper(settings.width), columns=columns, letter_anchor=letter_anchor
    )
    environment.tests["right_to_left"] = is_right_to_left
    return environment


@lru_cache(maxsize=256)
def _template(wording: Wording, name: str) -> Template:
    return _environment(wording, name.endswith(".typ")).get_template(name)


def render(wording: Wording, name: str, /, **variables: Any) -> str:
    try:
        return _template(wording, name).render(variables)
    except TemplateSyntaxError as error:
        raise Error(f"{error.filename}, line {error.lineno}: {error.message}") from None
    except Exception as error:
        import traceback

        # Jinja gives each template a frame of its own in the traceback.
        frames = traceback.extract_tb(error.__traceback__)
        inside = [frame for frame in frames if not frame.filename.endswith((".py", ">"))]
        where = f"{inside[-1].filename}, line {inside[-1].lineno}" if inside else name
        cause = str(error)
        if isinstance(error, TemplateNotFound):
            cause = f'there is no template "{error.name}"'
        elif isinstance(error, RecursionError):
            cause = (
                'the template uses itself. To extend a built-in one, put "default/" before its name'
            )
        raise Error(f"{where}: {cause}.") from None


def frame(wording: Wording, name: str, /, **variables: Any) -> tuple[str, str]:
    """What a document's template puts before and after its `body`, which is too long to hold."""
    head, found, tail = render(wording, name, body=Markup(_BODY), **variables).partition(_BODY)
    if not found:
        raise Error(f"{name}: the template must have {{{{ body }}}} in it.")
    return head, tail


def document(
    wording: Wording, name: str, body: Iterable[str], /, **variables: Any
) -> Iterator[str]:
    head, tail = frame(wording, name, **variables)
    parts = iter(body)
    yield head + next(parts, "")  # nothing is written until the input has proved readable
    yield from parts
    yield tail
