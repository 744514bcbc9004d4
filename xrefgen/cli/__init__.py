"""The command line: options in, calls out."""

from xrefgen.cli.commands import main

__all__ = ["main"]
