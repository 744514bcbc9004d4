"""Runs the command line, for `python -m xrefgen`."""

from xrefgen.cli import main

if __name__ == "__main__":
    main(prog_name="xrefgen")
