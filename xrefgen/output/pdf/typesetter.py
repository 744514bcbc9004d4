"""Typeset Typst source as PDF files in a temporary folder."""

import json
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import pikepdf

from xrefgen.errors import Error
from xrefgen.output.pdf import typst_process
from xrefgen.settings import Settings
from xrefgen.temporary_files import temporary_folder

# Typst would fetch a package from the network.
_PACKAGE_IMPORT = re.compile(r'(?:import|include)\s*"@\w+/')


class Part(NamedTuple):
    """A PDF file that holds a run of a document's pages."""

    path: Path
    page_count: int  # how many of the file's pages belong to the document, from the first
    is_pdf_ua: bool  # whether it meets PDF/UA-1, the accessibility standard


class Typesetter:
    """Runs Typst on one part after another, and remembers which characters they used."""

    def __init__(self, folder: Path, settings: Settings) -> None:
        self.settings = settings
        self.characters_used: set[str] = set()
        self._folder = folder
        self._part_count = 0

    def typeset(self, source: str) -> tuple[Part, list[Any]]:
        """Typeset a part, and return it with the list that it labels `<positions>`, if any."""
        if _PACKAGE_IMPORT.search(source):
            raise Error("A print template imports a Typst package, which would have to be fetched.")
        self.characters_used.update(source)
        self._part_count += 1
        source_path = self._folder / "document.typ"
        pdf_path = self._folder / f"part-{self._part_count}.pdf"
        source_path.write_text(source, "utf-8")
        result = self._run_typst(source_path, pdf_path)
        with pikepdf.open(pdf_path) as pdf:
            page_count = int(pdf.Root.Pages.Count)
        part = Part(path=pdf_path, page_count=page_count, is_pdf_ua=result["is_pdf_ua"])
        positions = next(iter(result["positions"]), None)
        return part, positions or []

    def _run_typst(self, source_path: Path, pdf_path: Path) -> Any:
        """Run `typst_process`, and return the object that it prints."""
        arguments = [source_path, pdf_path, *self.settings.font_path]
        process = subprocess.run(
            [sys.executable, "-X", "utf8", typst_process.__file__, *map(str, arguments)],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
        if process.returncode:
            raise Error(f"Typst could not make the PDF: {_failure_cause(process)}")
        return json.loads(process.stdout)


def _failure_cause(process: subprocess.CompletedProcess[str]) -> str:
    """Return the start of Typst's diagnostic, or else the end of a traceback, on one line."""
    _, _, last_error_line = process.stderr.strip().rpartition("\n")
    lines = (process.stdout.strip() or last_error_line).splitlines()
    cause = " ".join(lines[:5]) or "it stopped, perhaps for lack of memory"
    return " ".join(cause.split())[:400]


@contextmanager
def open_typesetter(settings: Settings) -> Iterator[Typesetter]:
    """Provide a typesetter in a temporary folder, with a copy of the user's print/static files."""
    with temporary_folder() as folder:
        if settings.templates and (settings.templates / "print" / "static").is_dir():
            shutil.copytree(settings.templates / "print" / "static", folder / "static")
        yield Typesetter(folder, settings)
