"""Find, check and load the translation files (gettext `.po`), and interpret language codes.

A `.po` file is read as it is: no compiled file is kept.
"""

import io
import re
from functools import lru_cache
from gettext import GNUTranslations, NullTranslations, c2py
from pathlib import Path
from typing import TYPE_CHECKING

from xrefgen import resources
from xrefgen.errors import Error
from xrefgen.language.display_constants import translatable_messages
from xrefgen.reading.marc.character_sets import decode_file

if TYPE_CHECKING:
    from babel.messages import Catalog, Message

SOURCE_LANGUAGE = "en"
BY_RECORD = "record"  # the value of `--lang` that words each record in its own language

_PLACEHOLDER = re.compile(r"\{\w*\}?|\}")
# Headers that Babel is strict about and that say nothing we use: dates, and a template's blanks.
_UNUSED_HEADER = re.compile(
    r'(?mi)^"(POT?-\w+-Date:|Language: *\\n|Plural-Forms: *(\\n|nplurals=INTEGER)).*$'
)
_HEADER_LINE = re.compile(rb'(?m)^"(?P<name>[\w-]+:).*\\n"\n')
# Babel fills the other headers of a new file with dates and dummy names.
_HEADERS_TO_WRITE = (b"Language:", b"Plural-Forms:", b"MIME-Version:", b"Content-")


def placeholders(text: str) -> list[str]:
    """Return the `{placeholders}` in a message, and any unmatched braces, sorted."""
    return sorted(_PLACEHOLDER.findall(text))


def locale_name(code: str) -> str:
    """Spell a language code as Babel does, given `fr`, `fr-CA`, `pt_BR` or MARC's `fre`."""
    without_encoding, _, _ = code.strip().partition(".")  # as in fr_CA.UTF-8
    language, *subtags = re.split("[-_]", without_encoding.lower())
    if len(language) == 3:
        from babel.core import get_global

        language = base_language(get_global("language_aliases").get(language, language))
    # A script has four letters, as in zh_Hant. Anything else is a region.
    subtags = [subtag.title() if len(subtag) == 4 else subtag.upper() for subtag in subtags]
    return "_".join([language, *subtags])


def base_language(locale: str) -> str:
    """Return a locale's language without its region or script: `pt` for `pt_BR`."""
    language, _, _ = locale.partition("_")
    return language


def available_languages(user_folder: Path | None) -> list[str]:
    translated = {locale for locale, _ in _translation_files(user_folder)}
    return sorted(translated | {SOURCE_LANGUAGE})


@lru_cache(maxsize=256)
def resolve_locale(code: str, user_folder: Path | None) -> str | None:
    """Return the locale that a language code means, or None if there are no words for it."""
    locale = locale_name(code)
    if not re.fullmatch(r"\w+", locale, re.ASCII):
        return None
    if code == SOURCE_LANGUAGE or {locale, base_language(locale)} & set(
        available_languages(user_folder)
    ):
        return locale
    return None


@lru_cache(maxsize=64)
def load_translations(locale: str, user_folder: Path | None) -> NullTranslations:
    """Load every translation file that applies to a locale.

    A region's file falls back on its language's, and the user's on the built-in one.
    """
    wanted_locales = [locale]
    if base_language(locale) != locale:
        wanted_locales.append(base_language(locale))
    files = _translation_files(user_folder)
    translations = NullTranslations()
    for wanted_locale in wanted_locales:
        for file_locale, path in files:
            if file_locale == wanted_locale:
                translations.add_fallback(_compile_in_memory(path))
    return translations


def read_po_file(path: Path) -> "Catalog":
    """Read a translation file. Raise `Error` if it is malformed, or has a wrong placeholder."""
    from babel.core import UnknownLocaleError
    from babel.localedata import exists
    from babel.messages.pofile import PoFileError, read_po

    try:
        text = _UNUSED_HEADER.sub('""', decode_file(path.read_bytes()))
        # The file's name gives the plural forms, where its header does not.
        language = base_language(locale_name(path.stem))
        messages = read_po(
            io.StringIO(text, newline=None),
            locale=language if exists(language) else None,
            abort_invalid=True,
        )
    except (OSError, ValueError, PoFileError, UnknownLocaleError) as error:
        raise Error(f"{path}: this translation file cannot be read ({error}).") from None
    for message in messages:
        _check_placeholders(message, path)
    return messages


def blank_po_file(locale: str | None) -> bytes:
    """Return a translation file that has every message and no translations."""
    from babel.messages import Catalog
    from babel.messages.pofile import write_po

    header = "# The display constants of xrefgen. Keep each {placeholder} as it is."
    messages = Catalog(
        locale, header_comment=header, project="xrefgen", charset="utf-8", fuzzy=False
    )
    for (context, text), forms in translatable_messages().items():
        messages.add(forms if len(forms) > 1 else text, context=context)
    written = io.BytesIO()
    write_po(written, messages, width=0)
    return _HEADER_LINE.sub(
        lambda line: line[0] if line["name"].startswith(_HEADERS_TO_WRITE) else b"",
        written.getvalue(),
    )


def _translation_files(user_folder: Path | None) -> list[tuple[str, Path]]:
    """List each translation file's locale and path, the user's own first."""
    folders = [user_folder, resources.LOCALES] if user_folder else [resources.LOCALES]
    return [
        (locale_name(path.stem), path) for folder in folders for path in sorted(folder.glob("*.po"))
    ]


def _check_placeholders(message: "Message", path: Path) -> None:
    """Raise `Error` unless each translated form has the same placeholders as the English."""
    english = message.id if isinstance(message.id, str) else message.id[0]
    if not english or not message.string:  # the header, or not translated
        return
    forms = [message.string] if isinstance(message.string, str) else message.string
    for form in forms:
        if message.pluralizable and not placeholders(form):
            continue  # some languages have forms for one and two that need no numeral
        if placeholders(form) != placeholders(english):
            wanted = " and ".join(placeholders(english)) or "no placeholder"
            raise Error(
                f'{path}, line {message.lineno}: "{form}" must have {wanted}, as "{english}" has.'
            )


def _compile_in_memory(path: Path) -> GNUTranslations:
    from babel.messages.mofile import write_mo

    messages = read_po_file(path)
    messages.charset = "utf-8"
    for message in messages:
        if message.pluralizable and not all(message.string or ()):
            message.string = ""  # or Babel would fill it with English, and it would not fall back
    compiled = io.BytesIO()
    write_mo(compiled, messages)
    try:
        translations = GNUTranslations(io.BytesIO(compiled.getvalue()))
        # Babel leaves this header out for a language that it does not know.
        translations.plural = c2py(messages.plural_expr)  # type: ignore[attr-defined]
    except ValueError as error:
        raise Error(f"{path}: its Plural-Forms header cannot be read ({error}).") from None
    return translations
