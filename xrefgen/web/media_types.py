"""Give each file that is served its media type.

`mimetypes` would ask the machine, and a Windows registry may call a script text/plain, which a
browser then refuses to run.
"""

from pathlib import PurePosixPath

JSON = "application/json"
SUGGESTIONS = "application/x-suggestions+json"
OPENSEARCH_DESCRIPTION = "application/opensearchdescription+xml"

_TYPE_BY_EXTENSION = {
    ".apng": "image/apng",
    ".avif": "image/avif",
    ".bmp": "image/bmp",
    ".css": "text/css",
    ".csv": "text/csv",
    ".eot": "application/vnd.ms-fontobject",
    ".gif": "image/gif",
    ".htm": "text/html",
    ".html": "text/html",
    ".ico": "image/vnd.microsoft.icon",
    ".jpeg": "image/jpeg",
    ".jpg": "image/jpeg",
    ".js": "text/javascript",
    ".json": JSON,
    ".map": JSON,
    ".mjs": "text/javascript",
    ".mp3": "audio/mpeg",
    ".mp4": "video/mp4",
    ".otf": "font/otf",
    ".pdf": "application/pdf",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".tif": "image/tiff",
    ".tiff": "image/tiff",
    ".ttf": "font/ttf",
    ".txt": "text/plain",
    ".wasm": "application/wasm",
    ".webm": "video/webm",
    ".webmanifest": "application/manifest+json",
    ".webp": "image/webp",
    ".woff": "font/woff",
    ".woff2": "font/woff2",
    ".xml": "application/xml",
    ".zip": "application/zip",
}


def of_file(name: str) -> str:
    """Return the media type for a file's name."""
    return _TYPE_BY_EXTENSION.get(PurePosixPath(name).suffix.lower(), "application/octet-stream")
