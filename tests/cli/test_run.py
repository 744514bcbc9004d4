import os
import signal
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.support import EXAMPLES, run
from xrefgen.cli import main

GOOD = "150 ## $a Tea\n450 ## $a Chai\n\n"
BOOK = "LDR 00000nam#a2200000#a#4500\n245 00 $a A book\n\n"
XREFGEN = [sys.executable, "-m", "xrefgen"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals, pipes and terminals")


@pytest.mark.parametrize(
    "command",
    [
        ["show", "--format", "html"],
        ["index"],
        ["cards"],
        ["check", "--format", "csv"],
        ["site", "-o", "site"],
    ],
)
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "there is no such file"),
        ("", "the file is empty"),
        ("Dear Sir,\n100 thanks for your letter.", "this is text, not MARC"),
        ("%PDF-1.7", "this is a PDF document"),
        ("<rss><item/></rss>", "XML with no MARC records"),
        (BOOK * 2, "found 2 bibliographic records"),
    ],
)
def test_what_cannot_be_used_gets_one_line_and_exit_2(command, content, message):
    if content is not None:
        Path("in").write_text(content)
    result = run(*command, "in")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert result.stderr.startswith("in: ")
    assert message in result.stderr
    assert not Path("site").exists()


def test_a_damaged_record_is_named_and_skipped_even_in_a_quiet_run():
    Path("in").write_text(f"{GOOD}001 r2\n450 ## $a Orphan\n\n{GOOD}")
    result = run("show", "in", "--quiet")
    assert (result.exit_code, result.stdout.count("Chai")) == (1, 2)
    assert result.stderr == "in, record 2 (r2): it has no 1XX heading. Skipped.\n"


def test_a_bibliographic_record_among_authorities_only_warns():
    result = run("index", "-", input=GOOD + BOOK)
    assert result.exit_code == 0
    assert result.stderr.endswith(
        "(record 2).\n1 record read, 1 ignored; 1 reference made, 0 hidden; 1 warning.\n"
    )


def test_warnings_are_capped_and_counted():
    lines = run("index", "-", input=GOOD + "001 x\n450 ## $a Orphan\n\n" * 100).stderr.splitlines()
    assert len(lines) == 22
    assert lines[-1] == "1 record read, 100 skipped; 1 reference made, 0 hidden; 100 warnings."


def test_the_extension_picks_the_format_and_a_failure_leaves_the_file_whole():
    run("index", "-", "-o", "out.CSV", input=GOOD)
    assert run("index", "-", "-o", "out.CSV", input=BOOK).exit_code == 2
    assert (
        Path("out.CSV")
        .read_text("utf-8-sig")
        .startswith("heading,established,id,type,relation,phrase,to,text\nChai,false,")
    )
    assert os.listdir() == ["out.CSV"]


@pytest.mark.parametrize("arguments", [["in/a.txt"], ["in"], [EXAMPLES, "--used-in", "in/a.txt"]])
def test_an_input_is_never_overwritten(arguments):
    Path("in").mkdir()
    Path("in/a.txt").write_text(GOOD)
    result = run("index", *arguments, "-o", "in/../in/a.txt")
    assert (result.exit_code, Path("in/a.txt").read_text()) == (2, GOOD)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["show", "-o", "a.pdf"], "cannot be written as pdf"),
        (["index", "-o", "no/a.txt"], "its folder does not exist"),
        (["index", "-o", "."], "it is a folder"),
        (
            ["index", "--layout", "thesarus"],
            '--layout cannot be "thesarus". Did you mean "thesaurus"?',
        ),
        (["index", "--columns", "4"], "--columns must be a whole number from 1 to 3"),
        (["index", "--encoding", "hex"], "is not an encoding"),
        (["site"], "Name one with -o"),
    ],
)
def test_a_wrong_option_says_what_to_do(arguments, message):
    result = run(*arguments, "-", input=GOOD)
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_full_temporary_disk_gets_a_sentence(monkeypatch):
    connect = sqlite3.connect

    def on_a_small_disk(path, **more):
        db = connect(path, **more)
        db.execute("PRAGMA max_page_count = 5")
        return db

    monkeypatch.setattr(sqlite3, "connect", on_a_small_disk)
    result = run("index", EXAMPLES)
    assert result.exit_code == 2
    assert "is full" in result.stderr


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_gets_a_sentence():
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [*XREFGEN, "index", EXAMPLES], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert (done.returncode, done.stderr) == (2, "The disk is full.\n")


@posix_only
def test_a_closed_pipe_ends_the_run_quietly():
    Path("in").write_text(GOOD * 30_000)
    with subprocess.Popen(
        [*XREFGEN, "show", "in"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as show:
        assert show.stdout.readline() == b"Chai\n"
        show.stdout.close()
        assert (show.stderr.read(), show.wait()) == (b"", 0)


@posix_only
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_stops_the_workers_and_leaves_nothing_behind(number):
    import psutil

    Path("tmp").mkdir()
    Path("out.txt").write_text("earlier")
    command = [*XREFGEN, "index", "-", "-o", "out.txt", "--jobs", "2"]
    environment = os.environ | {"TMPDIR": str(Path("tmp").absolute())}
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=environment,
        start_new_session=True,
    ) as index:
        index.stdin.write(GOOD.encode() * 30_000)  # returns once most has been read
        index.stdin.flush()
        workers = psutil.Process(index.pid).children()
        (os.killpg if number == signal.SIGINT else os.kill)(index.pid, number)
        assert (index.stderr.read(), index.wait()) == (b"Interrupted.\n", 130)
    assert len(workers) >= 2
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in psutil.wait_procs(workers, 2)[1])
    assert (sorted(os.listdir()), os.listdir("tmp"), Path("out.txt").read_text()) == (
        ["out.txt", "tmp"],
        [],
        "earlier",
    )


@posix_only
def test_a_long_run_on_a_terminal_shows_its_progress():
    import pty

    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(
        [*XREFGEN, "index", "-", "-o", "out.txt"],
        stdin=subprocess.PIPE,
        stderr=theirs,
        env=environment,
    ) as index:
        os.close(theirs)
        index.stdin.write(GOOD.encode() * 5000)
        index.stdin.flush()
        time.sleep(0.6)  # a shorter run gets no bar
        index.stdin.close()
        seen = b""
        while b"records read" not in seen:
            seen += os.read(ours, 65536)
    os.close(ours)
    assert b"Reading" in seen


def test_results_are_utf_8_whatever_the_console():
    environment = os.environ | {"PYTHONIOENCODING": "ascii", "LC_ALL": "C"}
    done = subprocess.run(
        [*XREFGEN, "show", EXAMPLES, "--id", "n001"],
        capture_output=True,
        env=environment,
        check=True,
    )
    assert "Твен, Марк" in done.stdout.decode()


@pytest.mark.parametrize("command", [[], *([name] for name in main.commands)])
def test_help_fits_80_columns_and_ends_with_examples(command):
    lines = run(*command, "--help").stdout.splitlines()
    assert len(lines) <= 90
    assert max(map(len, lines)) <= 80
    assert lines[-1].startswith("    xrefgen ")


def test_version_and_shell_completion():
    from click.shell_completion import ShellComplete

    import xrefgen

    assert run("--version").stdout == f"xrefgen {xrefgen.__version__}\n"
    complete = ShellComplete(main, {}, "xrefgen", "_XREFGEN_COMPLETE").get_completions
    assert [each.value for each in complete([], "s")] == ["show", "site", "search", "serve"]
    assert [each.value for each in complete(["index", "--layout"], "t")] == ["thesaurus"]


# The command, which prints SQLITE_TMPDIR as it stands when SQLite is loaded.
WATCHING_SQLITE = """
import os, sys
def watch(event, arguments):
    if event == "import" and arguments[0] == "sqlite3":
        print(os.environ.get("SQLITE_TMPDIR"))
sys.addaudithook(watch)
from xrefgen.cli import main
main(sys.argv[1:])
"""


@pytest.mark.parametrize(
    ("variable", "expected"),
    [("TEMP", "{folder}"), ("TMPDIR", "None"), ("SQLITE_TMPDIR", "{folder}")],
)
def test_sqlite_is_given_pythons_temporary_folder_unless_one_is_named(variable, expected, tmp_path):
    environment = {name: value for name, value in os.environ.items() if "TMPDIR" not in name}
    environment[variable] = str(tmp_path)  # Python reads TEMP, and SQLite on Unix does not
    done = subprocess.run(
        [sys.executable, "-c", WATCHING_SQLITE, "index", EXAMPLES, "-o", "out.txt"],
        env=environment,
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout.splitlines() == [expected.format(folder=tmp_path)]


def test_every_switch_can_be_turned_off_again():
    import click

    for name in set(main.commands) - {"init"}:
        flags = {
            each.name
            for each in main.get_command(click.Context(main), name).params
            if getattr(each, "is_flag", False)
        }
        assert {f"no_{flag}" for flag in flags if flag[:3] != "no_"} <= flags
    Path("xrefgen.toml").write_text("quiet = true\nbom = true")
    on, off = (
        run("index", "-", "--format", "csv", *more, input=GOOD)
        for more in ([], ["--no-quiet", "--no-bom"])
    )
    assert (on.stdout_bytes[:4], on.stderr, off.stdout_bytes[:4], off.stderr[:8]) == (
        b"\xef\xbb\xbfh",
        "",
        b"head",
        "1 record",
    )


def test_a_switch_that_a_stored_index_remembers_can_be_turned_off():
    run("build", "-", "--equivalents", "-o", "a.xref", input="150 ## $a Tea\n750 #7 $a Thé $2 x")
    assert [
        "Thé" in run("index", "a.xref", *more).stdout for more in ([], ["--no-equivalents"])
    ] == [True, False]


def test_many_warnings_on_one_topic_do_not_hide_those_on_another():
    two_headings = "".join(f"001 {n}\n150 ## $a T{n}\n150 ## $a U{n}\n\n" for n in range(25))
    Path("terms.csv").write_text("heading,use\n" + "".join(f"No{n},X{n}\n" for n in range(25)))
    no_font_has_it = "150 ## $a Tea\n450 ## $a Cha \U0010fffd\n"
    result = run(
        "index", "-", "--prefer", "terms.csv", "-o", "out.pdf", input=two_headings + no_font_has_it
    )
    messages = " ".join(result.stderr.split())
    assert messages.count("it has 2 1XX fields") == 20
    assert "Further warnings about records are counted but not shown." in messages
    assert messages.count("no established heading is") == 20
    assert "(U+10FFFD), so the PDF shows empty boxes" in messages
    assert messages.endswith("51 warnings.")
