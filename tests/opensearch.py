"""Run one node of OpenSearch on loopback, with folders of its own, as the manual configures it."""

import json
import os
import re
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path

MANUAL = Path(__file__).parent.parent / "docs/synonyms.md"
NOBODY = 65534
SECONDS_TO_START = 300

NODE_SETTINGS = """
discovery.type: single-node
network.host: 127.0.0.1
http.port: 0
transport.port: 0
node.portsfile: true
cluster.routing.allocation.disk.threshold_enabled: false
"""


class Refused(Exception):
    pass


def find_program():
    """The program that $OPENSEARCH names, or else the one on PATH, or None."""
    return shutil.which(os.environ.get("OPENSEARCH") or "opensearch")


def manual_block(name):
    """The JSON that the manual gives under a file name."""
    return json.loads(re.search(rf"(?s)```json {name}\n(.*?)```", MANUAL.read_text("utf-8"))[1])


class Node:
    def __init__(self, home, port):
        self.home = home
        self.port = port

    def request(self, method, path, body=None):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=600)
        try:
            text = body if body is None or isinstance(body, str) else json.dumps(body)
            connection.request(
                method, path, text and text.encode(), {"Content-Type": "application/json"}
            )
            response = connection.getresponse()
            answer = json.load(response)
        finally:
            connection.close()
        if response.status >= 400 or answer.get("errors"):
            raise Refused(json.dumps(answer, ensure_ascii=False)[:2000])
        return answer

    def create_index(self, name, synonyms, definition=None):
        """Make an index that searches with a file of synonyms, by default as the manual does."""
        copy = self.home / "config" / f"{name}.txt"
        shutil.copyfile(synonyms, copy)
        copy.chmod(0o644)
        definition = definition or manual_block("catalogue.json")
        definition["settings"]["analysis"]["filter"]["references"]["synonyms_path"] = copy.name
        definition["settings"]["number_of_replicas"] = 0
        self.request("PUT", f"/{name}?timeout=10m&cluster_manager_timeout=10m", definition)

    def add(self, index, headings_by_id):
        lines = [
            json.dumps(line) + "\n"
            for id, headings in headings_by_id.items()
            for line in ({"index": {"_id": id}}, {"headings": headings})
        ]
        self.request("POST", f"/{index}/_bulk?refresh=true", "".join(lines))

    def search(self, index, text, **options):
        """The ids that the manual's query finds."""
        body = manual_block("query.json") | {"size": 1000, "_source": False}
        body["query"]["match"]["headings"] |= {"query": text, **options}
        return {
            hit["_id"] for hit in self.request("POST", f"/{index}/_search", body)["hits"]["hits"]
        }


@contextmanager
def running(program, heap="256m", java_options=""):
    """A node that is stopped, and whose files are removed, afterwards."""
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        _make_home(home, installed=Path(program).resolve().parent.parent)
        environment = os.environ | {
            "OPENSEARCH_HOME": folder,
            "OPENSEARCH_PATH_CONF": str(home / "config"),
            "OPENSEARCH_TMPDIR": str(home / "tmp"),
            "OPENSEARCH_JAVA_OPTS": f"-Xms{heap} -Xmx{heap} -XX:-HeapDumpOnOutOfMemoryError {java_options}",
        }
        conda_java = Path(program).parent.parent / "lib/jvm"
        if (conda_java / "bin/java").exists():
            environment["OPENSEARCH_JAVA_HOME"] = str(conda_java)
        user = {}
        if os.getuid() == 0:  # it refuses to run as root
            user = {"user": NOBODY, "group": NOBODY, "extra_groups": []}
            for path in (home, *home.iterdir(), *(home / "config").iterdir()):
                os.lchown(path, NOBODY, NOBODY)
        with (
            (home / "output.log").open("wb") as log,
            subprocess.Popen(
                [program],
                cwd=home,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                **user,
            ) as process,
        ):
            try:
                node = Node(home, _wait_for_port(home, process))
                node.request("GET", "/_cluster/health?wait_for_status=green&timeout=2m")
                yield node
            finally:
                process.kill()


def _make_home(home, installed):
    """Make a home with the installed code, no plugins, and its own settings, data and logs."""
    for name in ("bin", "lib", "modules", "agent", "jdk"):
        if (installed / name).exists():
            (home / name).symlink_to(installed / name)
    for name in ("config", "data", "logs", "plugins", "tmp"):
        (home / name).mkdir()
    for name in ("jvm.options", "log4j2.properties"):
        shutil.copyfile(installed / "config" / name, home / "config" / name)
    (home / "config/opensearch.yml").write_text(NODE_SETTINGS)


def _wait_for_port(home, process):
    ports = home / "logs/http.ports"
    deadline = time.monotonic() + SECONDS_TO_START
    while not ports.exists():
        if process.poll() is not None or time.monotonic() > deadline:
            output = (home / "output.log").read_text(errors="replace")
            raise RuntimeError(f"OpenSearch did not start:\n{output[-4000:]}")
        time.sleep(0.2)
    return int(ports.read_text().split()[0].rpartition(":")[2])
