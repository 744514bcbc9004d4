"""Read a request's parameters, and answer 400 to any that is outside its limits.

The OpenAPI document is built from the same table, `SCHEMAS`.
"""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from flask import abort, request

from xrefgen.errors import Error
from xrefgen.filing import browse_pages
from xrefgen.language import po_files
from xrefgen.language.wording import Wording, wording_for
from xrefgen.search import ranking
from xrefgen.settings import CHOICES, Settings
from xrefgen.tracing import codes

# `kind` may name a browse list, in the plural or the singular, or a kind of heading.
_LIST_BY_SINGULAR = {name.removesuffix("s"): name for name in browse_pages.KIND_LISTS}
_KINDS = tuple(
    dict.fromkeys(
        [*browse_pages.KIND_LISTS, *_LIST_BY_SINGULAR, *codes.KIND_BY_TAG_ENDING.values()]
    )
)
MAX_OFFSET = 1000
_MAX_DIGITS = 8
_MAX_KIND = 40  # characters


def _text_schema(description: str, max_length: int) -> dict[str, Any]:
    return {"description": description, "type": "string", "maxLength": max_length}


def _integer_schema(description: str, minimum: int, maximum: int) -> dict[str, Any]:
    return {"description": description, "type": "integer", "minimum": minimum, "maximum": maximum}


SCHEMAS: dict[str, dict[str, Any]] = {
    "q": _text_schema(
        f"At most {ranking.MOST_WORDS} words, in any order.", ranking.MOST_CHARACTERS
    ),
    "heading": _text_schema("A heading, as a bibliographic record has it.", 1000),
    "id": _text_schema("A control number, in any spelling.", 200),
    "from": _text_schema("A place in the alphabet.", 1000),
    "at": _text_schema("Which entry, as `next` and `previous` give it.", 40),
    "limit": _integer_schema("The most entries to give.", 1, 100),
    "offset": _integer_schema("How many entries to skip.", 0, MAX_OFFSET),
    "lang": _text_schema("The language of the phrases, such as fr.", 20),
    "phrases": {"description": "The set of phrases.", "type": "string", "enum": CHOICES["phrases"]},
    "kind": {"description": "Only headings of this kind.", "type": "string", "enum": _KINDS},
    "vocabulary": _text_schema(
        "Only the headings of this vocabulary, such as lcsh, and their variants.", 200
    ),
}


def text(name: str) -> str:
    value = request.args.get(name, "")
    schema = SCHEMAS[name]
    if "enum" in schema:
        if value and value not in schema["enum"]:
            abort(400, f"{name} must be one of: {', '.join(schema['enum'])}.")
    elif len(value) > schema["maxLength"]:
        abort(400, f"{name} is too long. Give at most {schema['maxLength']} characters.")
    return value


def number(name: str, default: int) -> int:
    value = request.args.get(name, str(default))
    minimum = SCHEMAS[name]["minimum"]
    maximum = SCHEMAS[name]["maximum"]
    is_number = value.isascii() and value.isdigit() and len(value) <= _MAX_DIGITS
    if not is_number or not minimum <= int(value) <= maximum:
        abort(400, f"{name} must be a whole number from {minimum} to {maximum}.")
    return int(value)


def query() -> ranking.Query:
    try:
        return ranking.parse_query(text("q"))
    except Error as error:
        abort(400, str(error))


def kinds() -> tuple[str, ...]:
    """Return the kinds of heading that `kind` asks for. None at all means every kind."""
    return kinds_named(text("kind"))


def kinds_named(kind: str) -> tuple[str, ...]:
    return (_LIST_BY_SINGULAR.get(kind, kind),) if kind else ()


def filters() -> dict[str, str]:
    """Return what narrows a page of results. There an unknown kind is no error: it hides all."""
    chosen = {"kind": request.args.get("kind", "")[:_MAX_KIND], "vocabulary": text("vocabulary")}
    return {name: value for name, value in chosen.items() if value}


def vocabularies() -> tuple[str, ...]:
    """Return the vocabularies that `vocabulary` asks for. None at all means every one."""
    code = text("vocabulary")
    return (code, code.lower()) if code else ()


def base_url(settings: Settings) -> str:
    """Return the service's public address: `--base-url`, or else the one that was asked."""
    return settings.base_url or request.root_url


def wording(settings: Settings) -> Wording:
    return _cached_wording(settings, text("lang"), text("phrases"))


@lru_cache(maxsize=64)
def _cached_wording(settings: Settings, lang: str, phrases: str) -> Wording:
    language = _available_language(lang, settings) if lang else settings.lang
    requested = replace(settings, lang=language, phrases=phrases or settings.phrases)
    return wording_for(requested, typeset=False)


def _available_language(lang: str, settings: Settings) -> str:
    """Return the locale asked for if it has a translation, or else its base language."""
    available = po_files.available_languages(settings.locales)
    locale = po_files.locale_name(lang)
    if locale in available:
        return locale
    base_language = po_files.base_language(locale)
    if base_language not in available:
        abort(400, f"lang must be one of: {', '.join(available)}.")
    return base_language
