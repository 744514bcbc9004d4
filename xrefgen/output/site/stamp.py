"""Hash a site's code, templates and settings. If the hash changes, every page is made again."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields
from hashlib import sha256
from importlib import metadata
from pathlib import Path

from xrefgen import resources
from xrefgen.settings import Settings

_LIBRARIES = ("babel", "jinja2", "markupsafe", "msgspec", "opencc", "pyicu")
# Settings left out of the hash. They change no page, or name files whose contents are compared.
_IGNORED_SETTINGS = ("jobs", "quiet", "output", "used_in", "templates", "locales")
_MOST_TEMPLATE_BYTES = 10_000_000


def stamp_of(settings: Settings, site_folder: Path) -> str:
    """Return a digest of the code, the templates, the translations and the settings."""
    digest = sha256()
    for part in _parts(settings, site_folder):
        digest.update(sha256(part).digest())
    return digest.hexdigest()


def _parts(settings: Settings, site_folder: Path) -> Iterator[bytes]:
    yield sys.version.encode()
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            yield f"{library} {metadata.version(library)}".encode()
    for field in fields(settings):
        if field.name not in _IGNORED_SETTINGS and not field.name.startswith("_"):
            yield ascii((field.name, getattr(settings, field.name))).encode()
    for folder, suffix in (
        (resources.PACKAGE, ".py"),
        (resources.TEMPLATES, ""),
        (resources.LOCALES, ".po"),
        (settings.templates, ""),
        (settings.locales, ".po"),
    ):
        yield b"next folder"
        if folder is not None:
            for path in files_in(folder, suffix, site_folder):
                yield os.fsencode(path.relative_to(folder))
                yield template_bytes(path)


def template_bytes(path: Path) -> bytes:
    """Read a file that may be a template. One that is too large is known by its size and date."""
    try:
        status = path.stat()
        if status.st_size > _MOST_TEMPLATE_BYTES:
            return f"{status.st_size} {status.st_mtime_ns}".encode()
        return path.read_bytes()
    except OSError:  # if a page needs it, rendering will say so
        return b""


def files_in(folder: Path, suffix: str, site_folder: Path) -> Iterator[Path]:
    """Yield in order the files under a folder. It follows links, as Jinja does."""
    skipped = {os.path.realpath(site_folder), os.path.realpath(folder)}
    for parent, subfolders, names in os.walk(folder, followlinks=True):
        unvisited = []
        for name in sorted(subfolders):
            real_path = os.path.realpath(os.path.join(parent, name))
            if name != ".git" and real_path not in skipped:
                skipped.add(real_path)
                unvisited.append(name)
        subfolders[:] = unvisited
        paths = (Path(parent, name) for name in sorted(names) if name.endswith(suffix))
        yield from filter(os.path.isfile, paths)
