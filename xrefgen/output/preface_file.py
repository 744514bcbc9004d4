"""Read the file that has an editor's introduction: text, Markdown or Word."""

import io
import zipfile
from pathlib import Path

from xrefgen.errors import Error
from xrefgen.reading.marc.character_sets import decode_file, file_warning, is_binary
from xrefgen.report import Report
from xrefgen.views import preface

_ZIP_SIGNATURE = b"PK\x03\x04"  # a Word document is a zip archive
_OTHER_DOCUMENT_SIGNATURES = (b"%PDF-", b"{\\rtf", b"%!PS")  # these may have no binary byte
_BYTES_TO_RECOGNISE = 65_536
_PREFACE_ADVICE = "Save the preface as .docx, Markdown or plain text."


def read_preface(path: Path, report: Report) -> list[preface.Block]:
    """Return a preface's blocks. Word is known by its content, and plain text by its extension."""
    try:
        with path.open("rb") as file:
            start = file.read(_BYTES_TO_RECOGNISE)
            if start.startswith(_ZIP_SIGNATURE):
                return _read_word_preface(path, start + file.read())
            if is_binary(start) or start.startswith(_OTHER_DOCUMENT_SIGNATURES):
                raise Error(f"{path}: it is neither text nor a .docx file. {_PREFACE_ADVICE}")
            data = start + file.read()
        text = decode_file(data)
    except OSError as error:
        raise Error(f"{path}: the preface cannot be read ({error.strerror}).") from None
    except UnicodeDecodeError:
        raise Error(f"{path}: it is damaged or cut short. {_PREFACE_ADVICE}") from None
    if warning := file_warning(data):
        report.warn(f"{path}: {warning}.")
    if path.suffix.lower() in ("", ".txt"):
        return preface.from_text(text)
    return preface.from_markdown(text)


def _read_word_preface(path: Path, data: bytes) -> list[preface.Block]:
    import mammoth

    from xrefgen.output import word_preface

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [name for name in archive.namelist() if name.endswith((".xml", ".rels"))]
            parts = word_preface.prepare_parts({name: archive.read(name) for name in names})
        prepared = io.BytesIO()
        with zipfile.ZipFile(prepared, "w") as archive:
            for name, part in parts.items():
                archive.writestr(name, part)
        result = mammoth.convert_to_html(
            prepared,
            style_map=word_preface.STYLE_MAP,
            include_embedded_style_map=False,
            # Only a picture's description is shown, so the picture is never opened.
            convert_image=mammoth.images.img_element(lambda image: {}),
        )
    except Exception:  # zipfile, lxml and mammoth raise many kinds
        raise Error(
            f"{path}: it is not a Word document that can be read. {_PREFACE_ADVICE}"
        ) from None
    if any("oMath" in message.message for message in result.messages):
        raise Error(f"{path}: it has an equation, which cannot be printed. Type it as text.")
    return word_preface.from_html(result.value)
