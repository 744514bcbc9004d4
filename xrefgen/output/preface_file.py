"""Read the --preface file, which is plain text, Markdown or a Word document."""

import io
from pathlib import Path

from xrefgen.errors import Error
from xrefgen.marc.character_sets import decode_file, is_binary
from xrefgen.views import preface, word_preface

_ZIP_SIGNATURE = b"PK\x03\x04"  # a Word document is a zip archive
_OTHER_DOCUMENT_SIGNATURES = (b"%PDF-", b"{\\rtf", b"%!PS")  # these may have no binary byte
_BYTES_TO_RECOGNISE = 65_536
_ADVICE = "Save the preface as .docx, Markdown or plain text."


def read_preface(path: Path) -> list[preface.Block]:
    """Return a preface's blocks. Word is known by its content, and plain text by its extension."""
    try:
        with path.open("rb") as file:
            start = file.read(_BYTES_TO_RECOGNISE)
            if start.startswith(_ZIP_SIGNATURE):
                return word_preface.from_html(_word_to_html(path, start + file.read()))
            if is_binary(start) or start.startswith(_OTHER_DOCUMENT_SIGNATURES):
                raise Error(f"{path}: it is neither text nor a .docx file. {_ADVICE}")
            text = decode_file(start + file.read())
    except OSError as error:
        raise Error(f"{path}: the preface cannot be read ({error.strerror}).") from None
    except UnicodeDecodeError:
        raise Error(f"{path}: it is damaged or cut short. {_ADVICE}") from None
    if path.suffix.lower() in ("", ".txt"):
        return preface.from_text(text)
    return preface.from_markdown(text)


def _word_to_html(path: Path, data: bytes) -> str:
    import mammoth

    try:
        result = mammoth.convert_to_html(
            io.BytesIO(data),
            style_map="p[style-name='Title'] => h1:fresh",
            include_embedded_style_map=False,
            # Only a picture's description is shown, so the picture is never opened.
            convert_image=mammoth.images.img_element(lambda image: {}),
        )
    except Exception:  # mammoth raises whatever its parsers do
        raise Error(f"{path}: it is not a Word document that can be read. {_ADVICE}") from None
    return str(result.value)
