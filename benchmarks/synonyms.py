"""Measure the heap and time that OpenSearch needs to load a file of synonyms.

From the project's folder, with OpenSearch on PATH or named by $OPENSEARCH:

    xrefgen index corpus-460000.mrc --format synonyms -o synonyms.txt
    python -m benchmarks.synonyms synonyms.txt 256m 512m 1g

It starts a node with each heap in turn, and stops at the first that is enough.
"""

import argparse
import time
from http.client import HTTPException
from pathlib import Path

from tests import opensearch


def load(program: str, synonyms: Path, heap: str) -> bool:
    """Print how long a node takes to create an index with the file, and say whether it could."""
    with opensearch.running(program, heap) as node:
        started = time.perf_counter()
        try:
            node.create_index("catalogue", synonyms)
            seconds = time.perf_counter() - started
            node.search("catalogue", "trade unions")
        except (opensearch.Refused, OSError, HTTPException) as error:
            ran_out = "OutOfMemoryError" in (node.home / "output.log").read_text(errors="replace")
            print(f"{heap}: {'out of memory' if ran_out else error}", flush=True)
            return False
    print(f"{heap}: loaded in {seconds:.0f} s", flush=True)
    return True


def main() -> None:
    """Try the heaps that the command line names."""
    parser = argparse.ArgumentParser(description="Measure OpenSearch loading a file of synonyms.")
    parser.add_argument("synonyms", type=Path)
    parser.add_argument("heaps", nargs="+", help="in rising order, such as 512m 1g")
    arguments = parser.parse_args()
    program = opensearch.find_program()
    if not program:
        raise SystemExit("Put OpenSearch on PATH, or set OPENSEARCH to its program.")
    for heap in arguments.heaps:
        if load(program, arguments.synonyms, heap):
            break


if __name__ == "__main__":
    main()
