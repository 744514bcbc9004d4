"""Runs Typst on one file. It is a program of its own because Typst never gives memory back.

    python compiler.py SOURCE TARGET [FONT_FOLDER ...]

Prints as JSON whether it meets PDF/UA-1, and the value of its `<positions>` label; or an error.
"""

import os
import sys


def main(source: str, target: str, *font_paths: str) -> int:
    import typst

    folder = os.path.dirname(source)
    try:
        compiler = typst.Compiler(
            source, folder, list(font_paths), package_path=folder, package_cache_path=folder
        )
        try:
            compiler.compile(output=target, pdf_standards="ua-1")
            is_ua = "true"
        except RuntimeError:  # as for a letter that no font has. It is tagged all the same.
            compiler.compile(output=target)
            is_ua = "false"
        print(f"[{is_ua}, {compiler.query('<positions>', field='value')}]")
    except RuntimeError as error:
        print(getattr(error, "diagnostic", None) or error)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
