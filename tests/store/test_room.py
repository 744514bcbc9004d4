from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.support import run


@pytest.mark.parametrize("command", [["index"], ["check"], ["build", "-o", "a.xref"]])
@pytest.mark.parametrize(("free", "warned"), [(5, True), (500, False)])
def test_a_temporary_folder_that_is_plainly_too_small_is_named(command, free, warned, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=free))
    Path("in.txt").write_text("150 ## $a Tea\n450 ## $a Chai")
    result = run(*command, "in.txt")
    assert (result.exit_code, "Set TMPDIR" in result.stderr) == (0, warned)
