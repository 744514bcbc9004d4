"""Give each file that is served its media type."""

import mimetypes
from pathlib import PurePosixPath

JSON = "application/json"
SUGGESTIONS = "application/x-suggestions+json"
OPENSEARCH_DESCRIPTION = "application/opensearchdescription+xml"

# Python's own table, with what some versions lack. `mimetypes.guess_type` would ask the machine,
# and a Windows registry may call a script text/plain, which a browser then refuses to run.
_TYPE_BY_EXTENSION = mimetypes.MimeTypes().types_map[True] | {
    ".apng": "image/apng",
    ".avif": "image/avif",
    ".eot": "application/vnd.ms-fontobject",
    ".js": "text/javascript",
    ".map": JSON,
    ".mjs": "text/javascript",
    ".otf": "font/otf",
    ".ttf": "font/ttf",
    ".webp": "image/webp",
    ".woff": "font/woff",
    ".woff2": "font/woff2",
    ".xml": "application/xml",
}


def of_file(name: str) -> str:
    return _TYPE_BY_EXTENSION.get(PurePosixPath(name).suffix.lower(), "application/octet-stream")
