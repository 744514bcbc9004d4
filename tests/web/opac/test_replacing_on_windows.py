"""An index is replaced under Windows's rule, that an open file cannot be. Linux imitates it."""

import errno
import os
import sys
import tempfile
from pathlib import Path

import pytest

import xrefgen
from tests.support import run
from xrefgen.output import files
from xrefgen.web.opac import served_index

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="finds open files in /proc")


@pytest.fixture(autouse=True)
def as_on_windows(monkeypatch):
    replace = os.replace

    def replace_unless_open(source, target):
        if os.path.realpath(target) in map(os.path.realpath, Path("/proc/self/fd").iterdir()):
            raise PermissionError(errno.EACCES, "Access is denied", str(source))
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace_unless_open)
    monkeypatch.setattr(served_index, "SERVES_A_COPY", True)
    monkeypatch.setattr(files, "_REPLACE_RETRIES", 2)
    monkeypatch.setattr(files, "_SECONDS_BETWEEN_RETRIES", 0)
    run("build", "-", "-o", "a.xref", input="150 ## $a Tea")


def update(heading):
    return run("build", "a.xref", "-", "-o", "a.xref", input=f"150 ## $a {heading}")


def test_the_service_moves_to_each_update_and_keeps_one_copy(monkeypatch):
    os.mkdir("temp")
    monkeypatch.setattr(tempfile, "tempdir", os.path.abspath("temp"))
    client = xrefgen.opac_app("a.xref").test_client()
    for heading in ("Milk", "Coffee"):
        assert update(heading).exit_code == 0
        assert client.get(f"/api/lookup?heading={heading}").json
        assert len(os.listdir("temp")) == 1


def test_a_build_waits_for_a_reader_to_close_the_file(monkeypatch):
    with open("a.xref", "rb") as reader:
        monkeypatch.setattr(files.time, "sleep", lambda seconds: reader.close())
        assert update("Milk").exit_code == 0
    assert os.listdir() == ["a.xref"]


def test_an_update_that_cannot_replace_the_index_is_kept_and_named():
    before = Path("a.xref").read_bytes()
    for heading, kept in (("Milk", "a.new.xref"), ("Coffee", "a.new2.xref")):
        with open("a.xref", "rb"):
            result = update(heading)
        assert result.exit_code == 2
        assert "a.xref: it cannot be replaced (Access is denied)" in result.stderr
        assert f"kept as {os.path.realpath(kept)}" in result.stderr
        assert heading in run("index", kept, "--layout", "thesaurus").stdout
    assert Path("a.xref").read_bytes() == before
    assert sorted(os.listdir()) == ["a.new.xref", "a.new2.xref", "a.xref"]
