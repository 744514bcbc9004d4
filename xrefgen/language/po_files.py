"""Languages, and their gettext catalogues. A `.po` file is read as it is: nothing is compiled."""

import io
import re
from functools import lru_cache
from gettext import GNUTranslations, NullTranslations, c2py
from pathlib import Path
from typing import TYPE_CHECKING

from xrefgen import resources
from xrefgen.errors import Error

if TYPE_CHECKING:
    from babel.messages import Catalog

SOURCE_LANGUAGE = "en"
BY_RECORD = "record"

_PLACEHOLDER = re.compile(r"\{\w*\}?|\}")
# Headers that Babel is strict about and that say nothing we use: dates, and a template's blanks.
_IDLE_HEADER = re.compile(
    r'(?mi)^"(POT?-\w+-Date:|Language: *\\n|Plural-Forms: *(\\n|nplurals=INTEGER)).*$'
)


def placeholders(text: str) -> list[str]:
    return sorted(_PLACEHOLDER.findall(text))


def _files(folder: Path | None) -> list[tuple[str, Path]]:
    """Each catalogue with its language, the user's own first."""
    folders = [folder, resources.LOCALES] if folder else [resources.LOCALES]
    return [
        (locale_name(path.stem), path) for each in folders for path in sorted(each.glob("*.po"))
    ]


def locale_name(code: str) -> str:
    """`fr`, `fr-CA`, `pt_BR` or a MARC code such as `fre`, as Babel spells it."""
    language, *rest = re.split("[-_]", code.strip().partition(".")[0].lower())
    if len(language) == 3:
        from babel.core import get_global

        language = base_language(get_global("language_aliases").get(language, language))
    return "_".join(
        [language, *(part.title() if len(part) == 4 else part.upper() for part in rest)]
    )


def languages(folder: Path | None) -> list[str]:
    return sorted({SOURCE_LANGUAGE, *(language for language, _ in _files(folder))})


def base_language(language: str) -> str:
    return language.partition("_")[0]


@lru_cache(maxsize=256)
def resolve(code: str, folder: Path | None) -> str | None:
    """The locale meant by a code, if there are words for it."""
    locale = locale_name(code)
    is_known = code == SOURCE_LANGUAGE or {locale, base_language(locale)} & set(languages(folder))
    return locale if is_known and re.fullmatch(r"\w+", locale, re.ASCII) else None


@lru_cache(maxsize=64)
def translations(locale: str, folder: Path | None) -> NullTranslations:
    """A region's catalogue falls back on its language's, and the user's on the built-in one."""
    chain = NullTranslations()
    files = _files(folder)
    for wanted in dict.fromkeys((locale, base_language(locale))):
        for language, path in files:
            if language == wanted:
                chain.add_fallback(_compiled(path))
    return chain


def read_catalogue(path: Path) -> "Catalog":
    from babel.core import UnknownLocaleError
    from babel.localedata import exists
    from babel.messages.pofile import PoFileError, read_po

    from xrefgen.marc.characters import decode_file

    try:
        text = io.StringIO(_IDLE_HEADER.sub('""', decode_file(path.read_bytes())), None)
        # The file's name gives the plural forms, where its header does not.
        language = base_language(locale_name(path.stem))
        catalogue = read_po(text, language if exists(language) else None, abort_invalid=True)
    except (OSError, ValueError, PoFileError, UnknownLocaleError) as error:
        raise Error(f"{path}: it is not a catalogue that can be read ({error}).") from None
    for message in catalogue:
        english = message.id if isinstance(message.id, str) else message.id[0]
        for form in [message.string] if isinstance(message.string, str) else message.string or ():
            # Some languages have forms for one and two that need no numeral.
            exempt = message.pluralizable and not placeholders(form)
            if english and form and not exempt and placeholders(form) != placeholders(english):
                wanted = " and ".join(placeholders(english)) or "no placeholder"
                raise Error(
                    f'{path}, line {message.lineno}: "{form}" must have {wanted},'
                    f' as "{english}" has.'
                )
    return catalogue


def _compiled(path: Path) -> GNUTranslations:
    from babel.messages.mofile import write_mo

    catalogue, compiled = read_catalogue(path), io.BytesIO()
    catalogue.charset = "utf-8"
    for message in catalogue:
        if message.pluralizable and not all(message.string or ()):
            message.string = ""  # or Babel would fill it with English, and it would not fall back
    write_mo(compiled, catalogue)
    try:
        found = GNUTranslations(io.BytesIO(compiled.getvalue()))
        # Babel leaves this header out for a language that it does not know.
        found.plural = c2py(catalogue.plural_expr)  # type: ignore[attr-defined]
    except ValueError as error:
        raise Error(f"{path}: its Plural-Forms header cannot be read ({error}).") from None
    return found


def blank_catalogue(locale: str | None) -> bytes:
    """A catalogue with every message and no translations."""
    from babel.messages import Catalog
    from babel.messages.pofile import write_po

    from xrefgen.language.display_constants import messages

    header = "# The display constants of xrefgen. Keep each {placeholder} as it is."
    catalogue = Catalog(
        locale, header_comment=header, project="xrefgen", charset="utf-8", fuzzy=False
    )
    for (context, text), forms in messages().items():
        catalogue.add(forms if len(forms) > 1 else text, context=context)
    written = io.BytesIO()
    write_po(written, catalogue, width=0)
    kept = ("Language:", "Plural-Forms:", "MIME-Version:", "Content-")
    # Babel fills the other headers with dates and dummy names.
    return re.sub(
        rb'(?m)^"([\w-]+:).*\\n"\n',
        lambda line: line[0] if line[1].decode().startswith(kept) else b"",
        written.getvalue(),
    )
