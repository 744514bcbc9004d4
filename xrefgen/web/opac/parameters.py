"""A request's parameters, each within its limits. The OpenAPI document is made from this table."""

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

_SINGULARS = {name.removesuffix("s"): name for name in browse_pages.KINDS}
KINDS = tuple(dict.fromkeys([*browse_pages.KINDS, *_SINGULARS, *codes.KINDS.values()]))


def _text(description: str, longest: int) -> dict[str, Any]:
    return {"description": description, "type": "string", "maxLength": longest}


def _number(description: str, least: int, most: int) -> dict[str, Any]:
    return {"description": description, "type": "integer", "minimum": least, "maximum": most}


SCHEMAS: dict[str, dict[str, Any]] = {
    "q": _text(f"At most {ranking.MOST_WORDS} words, in any order.", ranking.MOST_CHARACTERS),
    "heading": _text("A heading, as a bibliographic record has it.", 1000),
    "id": _text("A control number, in any spelling.", 200),
    "from": _text("A place in the alphabet.", 1000),
    "at": _text("Which entry, as `next` and `previous` give it.", 40),
    "limit": _number("The most entries to give.", 1, 100),
    "offset": _number("How many entries to pass over.", 0, 1000),
    "lang": _text("The language of the phrases, such as fr.", 20),
    "phrases": {"description": "The set of phrases.", "type": "string", "enum": CHOICES["phrases"]},
    "kind": {"description": "Only headings of this kind.", "type": "string", "enum": KINDS},
}


def text(name: str) -> str:
    value, schema = request.args.get(name, ""), SCHEMAS[name]
    if "enum" in schema:
        if value and value not in schema["enum"]:
            abort(400, f"{name} must be one of: {', '.join(schema['enum'])}.")
    elif len(value) > schema["maxLength"]:
        abort(400, f"{name} is too long. Give at most {schema['maxLength']} characters.")
    return value


def number(name: str, default: int) -> int:
    value, schema = request.args.get(name, str(default)), SCHEMAS[name]
    least, most = schema["minimum"], schema["maximum"]
    if not (value.isascii() and value.isdigit() and len(value) < 9 and least <= int(value) <= most):
        abort(400, f"{name} must be a whole number from {least} to {most}.")
    return int(value)


def query() -> ranking.Query:
    try:
        return ranking.parse_query(text("q"))
    except Error as error:
        abort(400, str(error))


def kinds() -> tuple[str, ...]:
    kind = text("kind")
    return (_SINGULARS.get(kind, kind),) if kind else ()


def wording(settings: Settings) -> Wording:
    return _wording(settings, text("lang"), text("phrases"))


@lru_cache(maxsize=64)
def _wording(settings: Settings, lang: str, phrases: str) -> Wording:
    known, locale = po_files.languages(settings.locales), po_files.locale_name(lang)
    found = [each for each in (locale, po_files.base_language(locale)) if each in known]
    if lang and not found:
        abort(400, f"lang must be one of: {', '.join(known)}.")
    lang = found[0] if lang else settings.lang
    return wording_for(replace(settings, lang=lang, phrases=phrases or settings.phrases), False)
