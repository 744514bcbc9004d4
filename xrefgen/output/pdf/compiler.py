"""Runs Typst on one file. It is a program of its own because Typst never gives memory back.

    python compiler.py SOURCE TARGET tagged|untagged [FONT_FOLDER ...]

Prints the value of the document's `<positions>` label as JSON, or an error.
"""

import os
import sys


def main(source: str, target: str, tags: str, *font_paths: str) -> int:
    import typst

    folder = os.path.dirname(source)
    try:
        compiler = typst.Compiler(
            source, folder, list(font_paths), package_path=folder, package_cache_path=folder
        )
        compiler.compile(output=target, pdf_tags=tags == "tagged")
        print(compiler.query("<positions>", field="value"))
    except RuntimeError as error:
        print(getattr(error, "diagnostic", None) or error)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
