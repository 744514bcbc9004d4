"""Test the preview server's API, errors and guards."""

import gzip
import socket

import pytest

import xrefgen
from tests.support import FORMATS, objects, records, run, serialised
from xrefgen.web.preview.editor import MAX_BODY_BYTES, create_app

RECORD = "001 1\n150 ## $a Thé\n450 ## $a Chai\n450 ## $w nnna $a Cha"


@pytest.fixture
def client():
    return create_app(xrefgen.load_settings()).test_client()


@pytest.mark.parametrize("format", FORMATS)
def test_the_api_returns_the_json_of_show(client, format):
    body = serialised(records(RECORD), format)
    answer = client.post(
        "/api/references?lang=fr&phrases=see&explain=true",
        data=body,
        content_type="application/x-www-form-urlencoded",
    )
    assert answer.json == objects(
        run(
            "show",
            "-",
            "--format",
            "jsonl",
            "--lang",
            "fr",
            "--phrases",
            "see",
            "--explain",
            input=RECORD,
        )
    )
    assert len(answer.json) == 2


@pytest.mark.parametrize(
    ("address", "body", "status", "cause"),
    [
        ("/api/references", b"", 400, "empty"),
        ("/api/references", b"examples/names.txt", 400, "not MARC"),
        (
            "/api/references",
            f"{RECORD}\n\n450 ## $a A\n550 ## $a B".encode(),
            400,
            "record 2: it has no 1XX",
        ),
        ("/api/references?lang=../xx", RECORD.encode(), 400, "The languages are"),
        ("/api/references?phrases=sea", RECORD.encode(), 400, 'Did you mean "see"'),
        ("/api/references", b" " * (MAX_BODY_BYTES + 1), 413, "limit"),
        ("/api/references", gzip.compress(b"150 ## $a A\n\n" * 5000), 413, "at most 1,000 records"),
        ("/api/references?langg=fr", RECORD.encode(), 400, 'Did you mean "lang"'),
        ("/style.css", b"", 405, "not allowed"),
        ("/../pyproject.toml", b"", 404, "not found"),
    ],
    ids=lambda value: "body" if isinstance(value, bytes) else None,
)
def test_errors_are_json(client, address, body, status, cause):
    answer = client.post(address, data=body)
    assert answer.status_code == status
    assert cause in answer.json["error"]
    assert answer.headers["Content-Security-Policy"].startswith("default-src 'none'")


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:8021", 200),
        ("127.0.0.1", 200),
        ("[::1]:80", 200),
        ("rebound.example", 400),
        ("localhost.example", 400),
    ],
)
def test_the_host_header_is_checked(client, host, status):
    assert client.get("/", headers={"Host": host}).status_code == status


@pytest.mark.parametrize(
    "typed", ["4", "45", "450", "450 #", "450 ## $", "450 ## $a", "45 ## $a Cha"]
)
def test_a_half_typed_field_gets_a_hint_naming_its_line(client, typed):
    answer = client.post("/editor/preview", data=f"150 ## $a Tea\n450 ## $a Chai\n{typed}").json
    assert "line 3" in answer["hints"][0]


def test_a_port_in_use_gets_a_sentence():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run("serve", "--port", taken.getsockname()[1])
    assert result.exit_code == 2
    assert "in use). Try another --port" in result.stderr
