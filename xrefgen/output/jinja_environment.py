"""Set Jinja up: where templates are found, what they can call, and whether they are sandboxed."""

import json
from collections.abc import Callable, MutableMapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined
from jinja2.bccache import Bucket, BytecodeCache
from jinja2.loaders import BaseLoader, ChoiceLoader, FileSystemLoader, PrefixLoader

from xrefgen import resources
from xrefgen.language.wording import Wording
from xrefgen.output.pdf.typst_literals import typst_literal
from xrefgen.output.sandbox import Sandbox
from xrefgen.reading.marc.character_sets import decode_file
from xrefgen.views.line_wrapping import display_width, make_wrap_filter
from xrefgen.views.references import is_right_to_left, letter_anchor, paragraphs

_UNESCAPED_EXTENSIONS = (".txt", ".css", ".js", ".toml")


class Words:
    """The `words` that templates call. It offers only the documented part of the wording."""

    def __init__(self, wording: Wording) -> None:
        self._wording = wording

    def __call__(self, name: str, **values: object) -> str:
        """Return a display constant, with its placeholders filled."""
        try:
            return self._wording(name, **values)
        except KeyError:
            raise ValueError(f'there is no display constant "{name}"') from None

    def count(self, name: str, number: int) -> str:
        """Return a number with its noun in the right plural form, such as "2 titles"."""
        return self._wording.count(name, number)


class _PlainEnvironment(Environment):
    """Jinja's ordinary environment, for the built-in templates."""

    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        """Give a template its globals as one dict.

        Jinja goes through them at each {% import %} of each page, and its ChainMap costs about 9%
        of `site`. They never change once the environment is set up.
        """
        return {**self.globals, **(d or {})}


@lru_cache(maxsize=32)
def environment_for(wording: Wording, *, is_typst: bool) -> Environment:
    """Return the environment for a wording, for Typst templates or for all the others.

    With a folder of the user's templates, everything runs in the sandbox, including the built-in
    templates that theirs extend. Without one, only our own templates run, and need no sandbox.
    """
    settings = wording.settings
    is_sandboxed = settings.templates is not None
    environment_class = Sandbox if is_sandboxed else _PlainEnvironment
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
    environment.globals.update(words=Words(wording), lang=wording.language, dir=wording.direction)
    environment.filters.update(
        wrap=make_wrap_filter(settings.width),
        columns=display_width,
        letter_anchor=letter_anchor,
        paragraphs=paragraphs,
    )
    environment.policies.update({"json.dumps_function": _to_json, "json.dumps_kwargs": {}})
    environment.tests["right_to_left"] = is_right_to_left
    return environment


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
    """A loader that reads templates in whichever encoding Notepad saved them."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder, encoding="latin-1")  # in which Jinja's own reading cannot fail

    def get_source(
        self, environment: Environment, template: str
    ) -> tuple[str, str, Callable[[], bool]]:
        """Have Jinja find the file, then read it again and detect its encoding."""
        _, filename, is_up_to_date = super().get_source(environment, template)
        return decode_file(Path(filename).read_bytes()), filename, is_up_to_date


class _MemoryBytecodeCache(BytecodeCache):
    """Compiled templates, shared by the environments of every language and phrase set."""

    def __init__(self) -> None:
        self._bytecode: dict[str, bytes] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        """Fill the bucket, if its template has been compiled before."""
        bucket.bytecode_from_string(self._bytecode.get(bucket.key, b""))

    def dump_bytecode(self, bucket: Bucket) -> None:
        """Remember a newly compiled template."""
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
