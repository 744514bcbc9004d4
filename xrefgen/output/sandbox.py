"""Jinja's sandbox, with short cuts for what is known to be safe. They save a third of its time."""

from collections.abc import MutableMapping
from typing import Any

from jinja2 import Undefined, nodes
from jinja2.compiler import CodeGenerator, Frame
from jinja2.environment import TemplateModule
from jinja2.runtime import Context, LoopContext, Macro
from jinja2.sandbox import ImmutableSandboxedEnvironment
from markupsafe import Markup, escape

from xrefgen.language.wording import Wording

_LOOP = ("index", "revindex", "first", "last", "length")
_SAFE_ATTRIBUTES: set[tuple[type, str]] = {(LoopContext, name) for name in _LOOP}
_SCOPES = {"_loop_vars", "_block_vars"}  # keywords that Jinja adds to a call for its own use


class Words:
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


class _Generator(CodeGenerator):
    def visit_Template(self, node: nodes.Template, frame: Frame | None = None) -> None:
        super().visit_Template(node, frame)
        self.writeline("escape = environment.escaped")


class Sandbox(ImmutableSandboxedEnvironment):
    code_generator_class = _Generator

    @staticmethod
    def escaped(value: Any) -> str:
        """What is written out is only joined, so it need not be made `Markup`, which is slow."""
        if type(value) is not str:
            return value if type(value) is Markup else escape(value)
        text = value.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        return text.replace('"', "&#34;").replace("'", "&#39;")

    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        return {**self.globals, **(d or {})}  # Jinja's ChainMap is slow to copy for each page

    def getattr(self, obj: Any, attribute: str) -> Any:
        kind = type(obj)
        if (kind, attribute) in _SAFE_ATTRIBUTES:
            return getattr(obj, attribute)
        if kind is TemplateModule and type(macro := vars(obj).get(attribute)) is Macro:
            return macro
        value = super().getattr(obj, attribute)
        is_view = isinstance(obj, tuple) and kind.__module__.startswith("xrefgen.views.")
        if is_view and not isinstance(value, Undefined) and not callable(value):
            _SAFE_ATTRIBUTES.add((kind, attribute))  # views hold only text and other views
        return value

    def call(self, context: Context, obj: Any, /, *args: Any, **kwargs: Any) -> Any:
        if not kwargs or _SCOPES.issuperset(kwargs):
            if type(obj) is Macro:
                return obj(context.eval_ctx, *args)
            if type(obj) is Words:
                return obj(*args)
        return super().call(context, obj, *args, **kwargs)
