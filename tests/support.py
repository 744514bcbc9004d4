"""Ways of running xrefgen on typed records, and of writing records in each serialisation."""

import io
import json
import os
import re
import subprocess
import sys
import textwrap
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pymarc
import pytest
from click.testing import CliRunner

import xrefgen
from xrefgen.cli import main

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
SHARED = ROOT.parent / "shared"
DATA = SHARED / "data"

LOGO = (
    b'<?xml version="1.0"?>\n<!-- ours -->\n<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 20 10"'
    b' onload="alert(1)"><script>alert(2)</script><circle cx="10" cy="5" r="5" fill="teal"/></svg>'
)

needs_shared = pytest.mark.skipif(not DATA.is_dir(), reason="needs the records in ../shared")


def needs_folder(name):
    """Skip a test that reads another folder of ../shared, which someone may lack."""
    return pytest.mark.skipif(not (SHARED / name).is_dir(), reason=f"needs ../shared/{name}")


def stream(text):
    return io.BytesIO(text if isinstance(text, bytes) else textwrap.dedent(text).encode())


def records(text):
    return list(xrefgen.read(stream(text)))


def references(text, **options):
    return [each for record in records(text) for each in xrefgen.references(record, **options)]


def shown(text, **options):
    return [(each.source, each.text) for each in references(text, **options)]


def entries(text, **options):
    with xrefgen.Index(stream(text), **options) as index:
        return list(index)


def indexed(text, **options):
    return [(e.heading, [each.text for each in e.references]) for e in entries(text, **options)]


def run(*arguments, input=None):
    """The command, in this process. An exception that would be a traceback fails the test."""
    data = None if input is None else stream(input).getvalue()
    return CliRunner().invoke(main, list(map(str, arguments)), input=data, catch_exceptions=False)


@contextmanager
def served(folder):
    """A folder's address on loopback."""
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)
    ) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@contextmanager
def listening(*arguments, module="xrefgen"):
    """A server in a process of its own, and its address."""
    command = [sys.executable, "-m", module, *map(str, arguments)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            found = (re.search(r"http://127\.0\.0\.1:\d+", line) for line in server.stderr)
            yield next(filter(None, found))[0] + "/"
        finally:
            server.terminate()


def objects(result):
    return [json.loads(line) for line in result.stdout.split("\n") if line]


def fixed(kind="a", uses="aab", thesaurus="a", geographic="n"):
    """An 008 line."""
    return f"008 261221{geographic}|#{kind}z{thesaurus}nn{uses}n##########|a#ana#####d"


DELETED = "LDR 00000dz##a2200000n##4500"


def iso2709(fields, leader=b"nz  a"):
    """From tags and raw bytes, with | for the delimiter."""
    directory, body = b"", b""
    for tag, data in fields:
        data = data.replace(b"|", b"\x1f") + b"\x1e"
        directory += b"%s%04d%05d" % (tag.encode(), len(data) % 10_000, len(body) % 100_000)
        body += data
    base = 25 + len(directory)
    size = min(base + len(body) + 1, 99_999)
    return b"%05d%s22%05dn  4500%s\x1e%s\x1d" % (size, leader, base % 100_000, directory, body)


def _aleph(number, record):
    lines = [
        f"{number:09} FMT   L AU",
        f"{number:09} LDR   L {str(record.leader).replace(' ', '^')}",
    ]
    for field in record.fields:
        if field.control_field:
            lines.append(f"{number:09} {field.tag}   L {field.data.replace(' ', '^')}")
        else:
            data = "".join(f"$${code}{value}" for code, value in field.subfields)
            lines.append(f"{number:09} {field.tag}{''.join(field.indicators)} L {data}")
    return "\n".join(lines) + "\n"


def _typed(record):
    lines = [f"LDR {record.leader}"]
    for field in record.fields:
        data = field.data or "".join(field.indicators).replace(" ", "#")
        lines.append(" ".join([field.tag, data, *(f"${c} {v}" for c, v in field.subfields)]))
    return "\n".join(lines) + "\n\n"


# For each text format: what opens the file, a writer of one record, and what closes the file.
TEXT_FORMATS = {
    "xml": ("<collection>", lambda n, r: pymarc.record_to_xml(r).decode() + "\n", "</collection>"),
    "json": ("", lambda n, r: json.dumps(r.as_dict(), ensure_ascii=False) + "\n", ""),
    "mrk": ("", lambda n, r: f"{r}\n", ""),
    "aleph": ("", _aleph, ""),
    "typed": ("", lambda n, r: _typed(r), ""),
}
FORMATS = [*TEXT_FORMATS, "iso"]


def pieces(found, format):
    """The bytes before the records, of each record, and after them."""
    if format == "iso":
        return b"", [record.as_marc() for record in found], b""
    head, write, tail = TEXT_FORMATS[format]
    return head.encode(), [write(n, r).encode() for n, r in enumerate(found, 1)], tail.encode()


def serialised(found, format):
    head, body, tail = pieces(found, format)
    return head + b"".join(body) + tail


def without_checksums(path):
    """Make a stored index like one of release 1.1, so that it can be altered unnoticed."""
    size = Path(path).stat().st_size
    os.truncate(path, size - size % 512)
