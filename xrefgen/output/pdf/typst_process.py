"""Run Typst on one file, as a program of its own, because Typst never gives memory back.

    python typst_process.py SOURCE TARGET [FONT_FOLDER ...]

As soon as the pages are laid out, it prints `POSITIONS` and, as JSON, the values that the document
labels `<positions>`. It then writes the file, and prints `MEETS_PDF_UA` if that meets PDF/UA-1.
"""

import os
import sys

POSITIONS = "positions: "
MEETS_PDF_UA = "PDF/UA-1"


def main(source: str, target: str, *font_paths: str) -> int:
    """Compile `source` to the PDF file `target`, and return the exit status."""
    import typst

    folder = os.path.dirname(source)
    try:
        compiler = typst.Compiler(
            source, folder, list(font_paths), package_path=folder, package_cache_path=folder
        )
        positions = compiler.query("<positions>", field="value")
        print(POSITIONS + positions.replace("\n", ""), flush=True)
        try:
            compiler.compile(output=target, pdf_standards="ua-1")
            print(MEETS_PDF_UA)
        except RuntimeError:  # as for a letter that no font has. It is tagged all the same.
            compiler.compile(output=target)
    except RuntimeError as error:
        print(getattr(error, "diagnostic", None) or error)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
