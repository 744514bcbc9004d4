"""What `site` loads, since each of its workers loads the same."""

import subprocess
import sys


def test_site_does_not_load_the_library_for_near_spellings(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "xrefgen", "site", "-", "-o", tmp_path]
    result = subprocess.run(
        command, input="150 ## $a Poetry", capture_output=True, text=True, check=True
    )
    assert "jinja2" in result.stderr
    assert "rapidfuzz" not in result.stderr
