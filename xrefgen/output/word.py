"""Write a Word document: a zip file of XML parts, which templates draw as in any medium."""

import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterable
from itertools import count
from typing import IO, Any

from xrefgen.errors import Error
from xrefgen.language.wording import Wording
from xrefgen.output.look import LOGO_FILE, logo_png
from xrefgen.output.templates import render, render_document

# Word itself grows too slow to edit in at several thousand pages.
MAX_ENTRIES = 50_000
TOO_LARGE = (
    f"A Word document can have at most {MAX_ENTRIES:,} entries, and this would have more."
    " Make a PDF. An index can also be made in parts, with --from and --to, or --under."
)

_TEMPLATE_BY_PART = {
    "[Content_Types].xml": "word/package/types.xml",
    "_rels/.rels": "word/package/relationships.xml",
    "word/_rels/document.xml.rels": "word/package/document_relationships.xml",
    "docProps/core.xml": "word/package/properties.xml",
    "word/settings.xml": "word/package/settings.xml",
    "word/styles.xml": "word/styles.xml",
    "word/header1.xml": "word/header.xml",
    "word/footer1.xml": "word/footer.xml",
}
# Each bookmark needs a number of its own, which a template that draws a few entries cannot know.
_UNNUMBERED_BOOKMARK = re.compile(r'<w:bookmarkStart (w:name="\w+"/>)')


def refuse_too_many(entries: int) -> None:
    if entries > MAX_ENTRIES:
        raise Error(TOO_LARGE)


def write_word(
    body: Iterable[str], variables: dict[str, Any], wording: Wording, out: IO[bytes]
) -> None:
    settings = wording.settings
    refuse_too_many(variables["counts"]["entries"])
    variables = variables | {
        "paper": settings.paper,
        "columns": settings.columns,
        "fonts": settings.font,
    }
    numbers = count(1)

    def numbered(bookmark: re.Match[str]) -> str:
        id = f'w:id="{next(numbers)}"'
        return f"<w:bookmarkStart {id} {bookmark[1]}<w:bookmarkEnd {id}/>"

    # In a file, so that the bytes are the same in a pipe, where zipfile could not go back.
    with tempfile.TemporaryFile() as file:
        with zipfile.ZipFile(file, "w") as archive:
            for name, template in _TEMPLATE_BY_PART.items():
                archive.writestr(_undated(name), render(wording, template, **variables))
            if settings.logo:
                logo = logo_png(settings.logo, for_print=True)
                archive.writestr(_undated(f"word/media/{LOGO_FILE}"), logo)
            with archive.open(_undated("word/document.xml"), "w") as document:
                for xml in render_document(wording, "word/document.xml", body, **variables):
                    document.write(_UNNUMBERED_BOOKMARK.sub(numbered, xml).encode(errors="replace"))
        file.seek(0)
        shutil.copyfileobj(file, out)


def _undated(name: str) -> zipfile.ZipInfo:
    member = zipfile.ZipInfo(name)
    member.compress_type = zipfile.ZIP_DEFLATED
    return member
