"""Jinja, set up for each medium, with the user's templates over the built-in ones."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from jinja2 import StrictUndefined, Template, TemplateNotFound, TemplateSyntaxError
from jinja2.bccache import Bucket, BytecodeCache
from jinja2.loaders import BaseLoader, ChoiceLoader, FileSystemLoader, PrefixLoader
from markupsafe import Markup

from xrefgen import resources
from xrefgen.errors import Error
from xrefgen.language.wording import Wording
from xrefgen.marc.characters import decode_file
from xrefgen.output.pdf.typst_literals import literal
from xrefgen.output.sandbox import Sandbox, Words
from xrefgen.views.line_wrapping import columns, wrapper
from xrefgen.views.note_paragraphs import paragraphs
from xrefgen.views.references import is_right_to_left, letter_anchor

TEMPLATE_BY_FORMAT = {"text": "text/{}.txt", "html": "html/{}.html", "pdf": "print/{}.typ"}

_BODY = "\x00body\x00"


class _UserLoader(FileSystemLoader):
    """Reads templates however Notepad saved them."""

    def get_source(self, environment: Any, template: str) -> Any:
        _, filename, is_current = super().get_source(environment, template)
        return decode_file(Path(filename).read_bytes()), filename, is_current


class _Compiled(BytecodeCache):
    """Each language and phrase set has an environment, and they can share the compiling."""

    def __init__(self) -> None:
        self._kept: dict[str, bytes] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(self._kept.get(bucket.key, b""))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._kept[bucket.key] = bucket.bytecode_to_string()


@lru_cache(maxsize=8)
def _compiled(is_typst: bool, width: int) -> _Compiled:
    """Jinja works out constant expressions as it compiles, and they may depend on these."""
    return _Compiled()


def _json(value: Any, **options: Any) -> str:
    """As `json.dumps`, in a tenth of its time."""
    import json

    import msgspec

    with suppress(TypeError):
        if not options:
            return msgspec.json.encode(value, order="sorted").decode()
    return json.dumps(value, sort_keys=True, **options)


@lru_cache(maxsize=32)
def _environment(wording: Wording, is_typst: bool) -> Sandbox:
    settings = wording.settings
    built_in = FileSystemLoader(resources.TEMPLATES)
    loaders: list[BaseLoader] = [built_in, PrefixLoader({"default": built_in})]
    if settings.templates:
        loaders.insert(0, _UserLoader(settings.templates, encoding="latin-1"))
    environment = Sandbox(
        loader=ChoiceLoader(loaders),
        autoescape=lambda name: not (name or "").endswith((".txt", ".css", ".js", ".toml")),
        finalize=literal if is_typst else None,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
        bytecode_cache=_compiled(is_typst, settings.width),
    )
    environment.globals.update(words=Words(wording), lang=wording.language, dir=wording.direction)
    environment.filters.update(
        wrap=wrapper(settings.width),
        columns=columns,
        letter_anchor=letter_anchor,
        paragraphs=paragraphs,
    )
    environment.policies.update({"json.dumps_function": _json, "json.dumps_kwargs": {}})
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


def offers(wording: Wording, name: str, variable: str) -> bool:
    """Whether a template has a place for it, as a copy from an earlier version may not."""
    environment = _environment(wording, name.endswith(".typ"))
    assert environment.loader
    source = environment.loader.get_source(environment, name)[0]
    return variable in source or "default/" in source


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
