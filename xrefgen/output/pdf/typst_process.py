"""Run Typst on one file, as a program of its own, because Typst never gives memory back.

    python typst_process.py SOURCE TARGET [FONT_FOLDER ...]

It prints an error, or a JSON object: `is_pdf_ua` says whether the PDF meets PDF/UA-1, and
`positions` lists the values that the document labels `<positions>`.
"""

import os
import sys


def main(source: str, target: str, *font_paths: str) -> int:
    """Compile `source` to the PDF file `target`, and return the exit status."""
    import typst

    folder = os.path.dirname(source)
    try:
        compiler = typst.Compiler(
            source, folder, list(font_paths), package_path=folder, package_cache_path=folder
        )
        try:
            compiler.compile(output=target, pdf_standards="ua-1")
            is_pdf_ua = "true"
        except RuntimeError:  # as for a letter that no font has. It is tagged all the same.
            compiler.compile(output=target)
            is_pdf_ua = "false"
        positions = compiler.query("<positions>", field="value")  # already JSON
        print(f'{{"is_pdf_ua": {is_pdf_ua}, "positions": {positions}}}')
    except RuntimeError as error:
        print(getattr(error, "diagnostic", None) or error)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
