"""Typesetting parts of a document in a temporary folder."""

import json
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pikepdf

from xrefgen.errors import Error
from xrefgen.output.pdf import typst_process
from xrefgen.output.pdf.merge import Part
from xrefgen.settings import Settings
from xrefgen.temporary_files import temporary_folder

# Typst would fetch a package from the network.
_PACKAGE = re.compile(r'(?:import|include)\s*"@\w+/')


class Press:
    def __init__(self, folder: Path, settings: Settings) -> None:
        self.folder = folder
        self.settings = settings
        self.characters: set[str] = set()  # all that have been set
        self._parts = 0

    def typeset(self, source: str) -> tuple[Part, Any]:
        """The PDF, and what the document says of its own layout."""
        if _PACKAGE.search(source):
            raise Error("A print template imports a Typst package, which would have to be fetched.")
        self.characters.update(source)
        self._parts += 1
        typ, pdf = self.folder / "document.typ", self.folder / f"part-{self._parts}.pdf"
        typ.write_text(source, "utf-8")
        arguments = [typ, pdf, *self.settings.font_path]
        done = subprocess.run(
            [sys.executable, "-X", "utf8", typst_process.__file__, *map(str, arguments)],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
        if done.returncode:
            said = (done.stdout.strip() or done.stderr.strip().rpartition("\n")[2]).splitlines()
            cause = " ".join(said[:5]) or "it stopped, perhaps for lack of memory"
            raise Error(f"Typst could not set the PDF: {' '.join(cause.split())[:400]}")
        is_ua, positions = json.loads(done.stdout)
        with pikepdf.open(pdf) as part:
            return Part(pdf, int(part.Root.Pages.Count), is_ua), next(iter(positions), None)


@contextmanager
def open_press(settings: Settings) -> Iterator[Press]:
    with temporary_folder() as folder:
        if settings.templates and (settings.templates / "print" / "static").is_dir():
            shutil.copytree(settings.templates / "print" / "static", folder / "static")
        yield Press(folder, settings)
