"""Bringing a site's folder up to date, and touching nothing in it that xrefgen did not make.

Changed files are first written to a staging folder, so a run that fails leaves the site as it was.
New names go into the manifest before their files are moved in, so whatever an interrupted run
leaves behind is known to the next.
"""

import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from xrefgen.errors import Error
from xrefgen.output.files import inherit, open_output, write_text
from xrefgen.report import Report
from xrefgen.store.scratch_tables import SiteAddresses

MANIFEST = ".xrefgen-manifest"
VERSION = 1
_HEADER = "xrefgen site manifest, version "
_STAGING = ".xrefgen-staging"
_OUTSIDE = re.compile(r"^/|[\\:\x00]|(?:^|/)\.\.(?:/|$)")

File = tuple[str, bytes]  # address, content


class Folder:
    def __init__(self, root: Path, report: Report) -> None:
        self._root, self._report = root, report
        self._staging = os.path.join(root, _STAGING)
        self._made: set[str] = set()  # folders, in staging
        self._was_empty = not root.exists() or not os.listdir(root)
        self.ledger = SiteAddresses(self._listed())

    def _listed(self) -> Iterator[str]:
        path = self._root / MANIFEST
        if not path.exists():
            return
        with path.open(encoding="utf-8-sig", errors="replace") as manifest:
            if manifest.readline().strip() != f"{_HEADER}{VERSION}":
                raise Error(
                    f"{path}: it is damaged, or from a later xrefgen."
                    " Upgrade, or build into an empty folder."
                )
            addresses = filter(None, map(str.strip, manifest))
            yield from (address for address in addresses if not _OUTSIDE.search(address))

    def put(self, files: Iterable[File]) -> None:
        addresses = []
        for address, content in files:
            addresses.append(address)
            changed = self._was_empty or self._differs(address, content)
            self._report.counts["written" if changed else "unchanged"] += 1
            if changed:
                path = os.path.join(self._staging, address)
                if (parent := os.path.dirname(path)) not in self._made:
                    os.makedirs(parent, exist_ok=True)
                    self._made.add(parent)
                with open(path, "wb") as staged:
                    staged.write(content)
        self.ledger.add(addresses)

    def _differs(self, address: str, content: bytes) -> bool:
        try:
            with open(os.path.join(self._root, address), "rb", buffering=0) as file:
                if file.read() == content:
                    return False
        except FileNotFoundError:
            return True
        if not self.ledger.had(address):
            raise Error(
                f"{self._root / address}: xrefgen did not make this file, and will not"
                " overwrite it. Move it, or build into another folder."
            )
        return True

    def commit(self) -> None:
        if any(self.ledger.added()):
            self._write_manifest(self.ledger.either())
        _move_contents(self._staging, os.fspath(self._root))
        for address in self.ledger.stale():
            self._remove(self._root / address)
        if any(self.ledger.stale()):
            self._write_manifest(self.ledger.current())

    def _remove(self, path: Path) -> None:
        if path.is_file() and path.parent.resolve().is_relative_to(self._root.resolve()):
            path.unlink()
            self._report.counts["removed"] += 1
            with suppress(OSError):  # a folder with anything in it stays
                while (path := path.parent) != self._root:
                    path.rmdir()

    def _write_manifest(self, addresses: Iterator[str]) -> None:
        with open_output(self._root / MANIFEST) as out:
            write_text([f"{_HEADER}{VERSION}\n"], out)
            write_text((f"{address}\n" for address in addresses), out)


def _move_contents(source: str, target: str) -> None:
    for name in os.listdir(source):
        origin, place = os.path.join(source, name), os.path.join(target, name)
        if os.path.isdir(origin) and os.path.isdir(place):
            _move_contents(origin, place)
        else:
            inherit(place, origin)
            os.replace(origin, place)  # a new folder moves whole


@contextmanager
def open_folder(root: Path, report: Report) -> Iterator[Folder]:
    if root.exists() and not root.is_dir():
        raise Error(f"{root}: it is a file. A site needs a folder.")
    staging, is_new = root / _STAGING, not root.exists()
    folder = Folder(root, report)
    with closing(folder.ledger):
        shutil.rmtree(staging, ignore_errors=True)
        staging.mkdir(parents=True)
        try:
            yield folder
            folder.commit()
        finally:
            shutil.rmtree(staging, ignore_errors=True)
            if is_new:
                with suppress(OSError):
                    root.rmdir()
