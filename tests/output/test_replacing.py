"""A file is replaced whole or not at all, whatever happens to the run."""

import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import xrefgen
from tests.support import EXAMPLES, run

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals, owners and links")
XREFGEN = [sys.executable, "-m", "xrefgen"]
TEA = "150 ## $a Tea\n450 ## $a Chai\n\n"
# The command, which sends itself a signal when it comes to a given call.
STOPPED = """
import os, pydoc, sys
from xrefgen.cli import main
_, place, number, *arguments = sys.argv
module, _, name = place.rpartition(".")
setattr(pydoc.locate(module), name, lambda *given, **more: os.kill(os.getpid(), int(number)))
main(arguments)
"""


@pytest.fixture
def base(monkeypatch):
    Path("tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(Path("tmp").absolute()))
    monkeypatch.setattr(tempfile, "tempdir", os.environ["TMPDIR"])
    Path("week").write_text(TEA)
    run("build", EXAMPLES, "-o", "a.xref")
    return Path("a.xref").read_bytes()


def leftovers():
    return sorted({*os.listdir(), *os.listdir("tmp")} - {"a.xref", "tmp", "week"})


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGHUP])
@pytest.mark.parametrize(
    "place",
    [
        "shutil.copyfile",
        "xrefgen.store.build.pipeline.link_references",
        "xrefgen.store.build.search_tables.exchange_search_data",
        "os.fsync",
    ],
)
def test_a_killed_update_leaves_the_old_file_and_the_next_run_tidies_up(base, place, number):
    command = ["build", "a.xref", "week", "-o", "a.xref"]
    done = subprocess.run(
        [sys.executable, "-c", STOPPED, place, str(+number), *command], check=False
    )
    assert done.returncode == (130 if number == signal.SIGHUP else -number)
    assert Path("a.xref").read_bytes() == base
    assert bool(leftovers()) == (number == signal.SIGKILL)
    assert run(*command).exit_code == 0
    assert leftovers() == []
    assert "Chai" in run("index", "a.xref").stdout


def test_only_what_a_dead_run_of_ours_left_is_removed(base):
    kept = [".xrefgen-partial-notes", "tmp/xrefgen-mine", "tmp/xrefgen-folder/notes"]
    Path("tmp/xrefgen-folder").mkdir()
    for name in kept:
        Path(name).write_text("mine")
    with xrefgen.Index("week") as index:
        assert run("build", "week", "-o", "b.xref").exit_code == 0
        index.write("out.txt", format="text")
        assert len(os.listdir("tmp")) == 3
    assert [Path(name).read_text() for name in kept] == ["mine"] * 3


@pytest.mark.parametrize("inputs", [["a.xref", "week"], [EXAMPLES, "week"]])
@pytest.mark.parametrize("room", [0.1, 0.7, 1.0])
def test_a_full_disk_leaves_the_old_file(base, inputs, room):
    import resource

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(len(base) * room),) * 2)

    Path("week").write_text("".join(f"150 ## $a Term {n}\n\n" for n in range(900)))
    done = subprocess.run(
        [*XREFGEN, "build", *inputs, "-o", "a.xref"],
        preexec_fn=fill_the_disk,
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "cannot be written" in done.stderr
    assert (Path("a.xref").read_bytes(), leftovers()) == (base, [])


def test_builds_at_once_take_turns_and_lose_no_update(base):
    command = [*XREFGEN, "build", "a.xref", "-", "-o", "a.xref"]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as first:
        first.stdin.write(TEA.encode() + b"\n" * 200_000)  # returns once it is being read
        first.stdin.flush()
        with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as second:
            second.stdin.write(b"150 ## $a Coffee\n450 ## $a Java")
            second.stdin.close()
            assert b"waiting for another build" in second.stderr.readline()
            first.stdin.close()
            assert (first.wait(), second.wait()) == (0, 0)
    assert {"Chai", "Java"} <= set(run("index", "a.xref").stdout.splitlines())


def test_the_new_file_is_on_disk_before_it_takes_the_old_ones_name(base, monkeypatch):
    seen = []
    monkeypatch.setattr(os, "fsync", lambda _: seen.append(Path("a.xref").read_bytes() == base))
    run("build", "a.xref", "week", "-o", "a.xref")
    assert seen == [True, False]  # the file, and then its folder


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1"])
def test_naming_standard_output_appends_to_a_log(name):
    Path("log").write_text("earlier\n")
    with open("log", "a") as log:
        subprocess.run(
            [*XREFGEN, "show", "-", "-o", name], input=TEA.encode(), stdout=log, check=True
        )
    assert Path("log").read_text().startswith("earlier\nChai\n")


@pytest.mark.parametrize("command", ["index", "build"])
def test_a_replaced_file_keeps_its_owner_group_and_mode(command):
    owner = (1234, 4321) if os.geteuid() == 0 else (os.getuid(), os.getgroups()[-1])
    Path("out").touch()
    os.chown("out", *owner)
    os.chmod("out", 0o640)
    Path("link").symlink_to("out")
    assert run(command, "-", "-o", "link", input=TEA).exit_code == 0
    found = os.stat("out")
    assert (found.st_uid, found.st_gid, found.st_mode & 0o777) == (*owner, 0o640)
    assert b"Chai" in Path("out").read_bytes()


@pytest.mark.parametrize("command", ["index", "build", "site", "check"])
@pytest.mark.parametrize(
    "arguments", [["-", "-o", "loop"], ["-", "-o", "loop/a"], ["loop", "-o", "out"]]
)
def test_a_circle_of_links_gets_a_sentence(command, arguments):
    Path("loop").symlink_to("loop")
    result = run(command, *arguments, input=TEA)
    assert (result.exit_code, result.stderr[:4]) == (2, "loop")
