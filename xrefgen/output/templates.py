"""Render templates with Jinja, the user's own in a sandbox, and say where a mistake in one is."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, MutableMapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined, Template, TemplateNotFound, TemplateSyntaxError
from jinja2.bccache import Bucket, BytecodeCache
from jinja2.loaders import BaseLoader, ChoiceLoader, FileSystemLoader, PrefixLoader
from jinja2.sandbox import ImmutableSandboxedEnvironment
from markupsafe import Markup

from xrefgen import resources
from xrefgen.errors import Error
from xrefgen.language.wording import Wording
from xrefgen.output.look import Look
from xrefgen.output.pdf.typst_literals import typst_literal
from xrefgen.reading.marc.character_sets import decode_file
from xrefgen.views.line_wrapping import display_width, make_wrap_filter
from xrefgen.views.references import is_right_to_left, letter_anchor, paragraphs

_NAME_PATTERN_BY_FORMAT = {
    "text": "text/{}.txt",
    "html": "html/{}.html",
    "pdf": "print/{}.typ",
    "docx": "word/{}.xml",
}
_BODY_PLACEHOLDER = "\x00body\x00"
_UNESCAPED_EXTENSIONS = (".txt", ".css", ".js", ".toml")
# What a copy of an earlier release's template may need, and can no longer have.
_ADVICE_BY_REMOVED_NAME = {
    r"{[{%][^}]*\.way\b": '"way" has been removed. Use "matched_text".',
    r"{[{%][^}]*\.trails\b": '"trails" has been removed. Use "trees", as the built-in file does.',
    r'import "(default/)?site/tree.html"|macro level\(nodes, may_fold': (
        'site/tree.html has been removed. Use the macro "tree" of the built-in site/macros.html.'
    ),
    r'import "(default/)?site/parts.html"|macro jumps\(page, root\)(?![\s\S]*macro description)': (
        "site/parts.html has been removed. Its macros are in the built-in site/macros.html."
    ),
    r'role="search" hidden': 'no script shows the search form any more. Take out "hidden".',
    r"window.xrefgenSearch|\bleads_to(:|\.map)": (
        "this script is from an earlier release, and can no longer search."
        " Delete it, or copy the built-in one again."
    ),
}


def template_name(format: str, stem: str) -> str:
    """Return a template's name in a format, such as "print/thesaurus.typ" for PDF."""
    return _NAME_PATTERN_BY_FORMAT[format].format(stem)


def render(wording: Wording, name: str, /, **variables: Any) -> str:
    """Render the named template. Any mistake in it is raised as an `Error` that says where."""
    try:
        return _template(wording, name).render(variables)
    except Error:
        raise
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
    before, after = render_around_body(wording, name, **variables)
    pieces = iter(body)
    yield before + next(pieces, "")  # nothing is written until the input has proved readable
    yield from pieces
    yield after


def bare_front_matter(title: str | None, layout: str) -> dict[str, Any]:
    """Return the variables of a document that has nothing before its body but a title."""
    lists = ("letters", "preface", "parts", "imprint", "key")
    texts = {"title": title, "layout": layout, "description": "", "terms_lang": ""}
    return {**texts, "counts": {}, **dict.fromkeys(lists, ())}


def uses_variable(wording: Wording, name: str, variable: str) -> bool:
    """Return whether a template mentions a variable, or builds on a built-in template."""
    environment = _environment(wording, is_typst=name.endswith(".typ"))
    assert environment.loader
    source, _, _ = environment.loader.get_source(environment, name)
    return variable in source or "default/" in source


@lru_cache(maxsize=256)
def _template(wording: Wording, name: str) -> Template:
    if folder := wording.settings.templates:
        _refuse_outdated(folder, name)
    return _environment(wording, is_typst=name.endswith(".typ")).get_template(name)


def _refuse_outdated(folder: Path, name: str) -> None:
    """Raise `Error` if the user's template needs something that has been removed.

    A site's are checked together, or a reader's search would be the first to find the fault.
    """
    problems = []
    for path in sorted(folder.glob("site/*.*" if name.startswith("site/") else name)):
        if path.suffix in (".html", ".txt", ".js") and path.is_file():
            source = decode_file(path.read_bytes())
            for pattern, advice in _ADVICE_BY_REMOVED_NAME.items():
                if match := re.search(pattern, source):
                    line = source.count("\n", 0, match.end()) + 1
                    problems.append(f"{path}, line {line}: {advice}")
    if problems:
        raise Error("\n".join(problems))


def _error_location(error: Exception) -> str | None:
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


@lru_cache(maxsize=32)
def _environment(wording: Wording, *, is_typst: bool) -> Environment:
    """Return the environment for a wording, for Typst templates or for all the others.

    With a folder of the user's templates, everything runs in the sandbox, including the built-in
    templates that theirs extend. Without one, only our own templates run, and need no sandbox.
    """
    settings = wording.settings
    is_sandboxed = settings.templates is not None
    environment_class = _Sandbox if is_sandboxed else _PlainEnvironment
    environment = environment_class(
        loader=_loader(settings.templates),
        autoescape=_needs_escaping,
        finalize=typst_literal if is_typst else None,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
        cache_size=-1,  # keep every template: there are only a few dozen
        bytecode_cache=_bytecode_cache(
            is_sandboxed=is_sandboxed, is_typst=is_typst, width=settings.width
        ),
    )
    environment.globals.update(words=_Words(wording), lang=wording.language, dir=wording.direction)
    environment.globals.update(look=Look(settings))
    environment.filters.update(
        wrap=make_wrap_filter(settings.width),
        columns=display_width,
        letter_anchor=letter_anchor,
        paragraphs=paragraphs,
    )
    environment.policies.update({"json.dumps_function": _to_json, "json.dumps_kwargs": {}})
    environment.tests["right_to_left"] = is_right_to_left
    return environment


class _PlainEnvironment(Environment):
    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        """Give a template its globals as one dict.

        Jinja goes through them at each {% import %} of each page, and its ChainMap costs about 9%
        of `site`. They never change once the environment is set up.
        """
        return {**self.globals, **(d or {})}


class _Sandbox(ImmutableSandboxedEnvironment):
    """An environment whose templates can reach no private attribute and can change no value."""

    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        """Return whether a template may read this attribute.

        Views are named tuples, and of a tuple Jinja's rules refuse only the names that start with
        an underscore. Answering that at once saves about 10% of `site --templates`.
        """
        if isinstance(obj, tuple):
            return not attr.startswith("_")
        return super().is_safe_attribute(obj, attr, value)


class _Words:
    """The `words` that templates call. It offers only the documented part of the wording."""

    def __init__(self, wording: Wording) -> None:
        self._wording = wording

    def __call__(self, name: str, **values: object) -> str:
        try:
            return self._wording(name, **values)
        except KeyError:
            raise ValueError(f'there is no display constant "{name}"') from None

    def count(self, name: str, number: int) -> str:
        return self._wording.count(name, number)


def _needs_escaping(template_name: str | None) -> bool:
    return not (template_name or "").endswith(_UNESCAPED_EXTENSIONS)


def _loader(user_folder: Path | None) -> BaseLoader:
    """Return a loader that tries the user's templates first. "default/NAME" is always built in."""
    built_in = FileSystemLoader(resources.TEMPLATES)
    loaders: list[BaseLoader] = [built_in, PrefixLoader({"default": built_in})]
    if user_folder is not None:
        loaders.insert(0, _AnyEncodingLoader(user_folder))
    return ChoiceLoader(loaders)


class _AnyEncodingLoader(FileSystemLoader):
    def __init__(self, folder: Path) -> None:
        super().__init__(folder, encoding="latin-1")  # in which Jinja's own reading cannot fail

    def get_source(
        self, environment: Environment, template: str
    ) -> tuple[str, str, Callable[[], bool]]:
        _, filename, is_up_to_date = super().get_source(environment, template)
        return decode_file(Path(filename).read_bytes()), filename, is_up_to_date


class _MemoryBytecodeCache(BytecodeCache):
    """Compiled templates, shared by the environments of every language and phrase set."""

    def __init__(self) -> None:
        self._bytecode: dict[str, bytes] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(self._bytecode.get(bucket.key, b""))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._bytecode[bucket.key] = bucket.bytecode_to_string()


@lru_cache(maxsize=8)
def _bytecode_cache(*, is_sandboxed: bool, is_typst: bool, width: int) -> BytecodeCache:
    """Return a separate cache for each combination of what changes the compiled code.

    Only code that was compiled for the sandbox has its calls checked, so it must never be shared
    with a plain environment. And Jinja works out constant expressions as it compiles, which may
    depend on the Typst escaping and on the width of the `wrap` filter.
    """
    return _MemoryBytecodeCache()


def _to_json(value: Any, **options: Any) -> str:
    """Serialise a value for the `tojson` filter: compactly, with sorted keys.

    msgspec takes a tenth of the time of `json.dumps`, which is left with the options and types
    that msgspec does not take.
    """
    import msgspec

    if not options:
        with suppress(TypeError):
            return msgspec.json.encode(value, order="sorted").decode()
    return json.dumps(value, sort_keys=True, **options)
