"""Bring a site's folder up to date, and touch nothing in it that xrefgen did not make.

Changed files are first written to a staging folder, so a run that fails leaves the site as it was.
New names go into the manifest before their files are moved in, so whatever an interrupted run
leaves behind is known to the next. The state, which says what the files were made from, is removed
before any is moved and put back last, so it is never there beside files that it does not describe.
"""

import os
import re
import shutil
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import IO, NamedTuple

from xrefgen.errors import Error
from xrefgen.output.files import copy_owner_and_permissions, open_output, write_text
from xrefgen.report import Report
from xrefgen.store.index_types import Withdrawals
from xrefgen.store.scratch_tables import SiteAddresses

MANIFEST = ".xrefgen-manifest"
MANIFEST_VERSION = 1
_MANIFEST_HEADER = f"xrefgen site manifest, version {MANIFEST_VERSION}"
STATE = ".xrefgen-state"
_NOTICES = ".xrefgen-notices"  # the addresses of headings that have only a notice
_HEADINGS = "headings/"
_STAGING = ".xrefgen-staging"
_MOVING_THREADS = 8
_MOVES_AT_ONCE = 1000  # that are queued for them
# An address that could name a file outside the site's folder.
_UNSAFE_ADDRESS = re.compile(r"^/|[\\:\x00]|(?:^|/)\.\.(?:/|$)")


class SiteFile(NamedTuple):
    address: str  # from the top of the site
    content: bytes


Kept = str  # the address of a file that is right as it is


class _Move(NamedTuple):
    source: str
    target: str


class SiteFolder:
    def __init__(self, root: Path, report: Report) -> None:
        self._root = root
        self._report = report
        self._staging = os.path.join(root, _STAGING)
        # These two spare system calls for each file, which are over 5% of building a new site.
        self._staged_folders: set[str] = set()
        self._was_empty = not root.exists() or not os.listdir(root)
        self._staged_count = 0
        self._addresses = SiteAddresses(self._read_manifest())

    def write(self, files: Iterable[SiteFile | Kept]) -> None:
        """Record these files as part of the site, and stage those that are new or changed.

        Of several files with one address, the last stays.
        """
        added = []
        for file in files:
            if isinstance(file, Kept):
                added.append((file, False))
            elif self._was_empty or self._needs_writing(file):
                self._stage(file)
                added.append((file.address, True))
            else:
                added.append((file.address, False))
        self._addresses.add(added)

    def write_notices(self, retired: Iterable[SiteFile], unused: Iterable[SiteFile]) -> Withdrawals:
        """Write the notices, after all other pages. Count the pages that the site is losing."""
        path = self._root / _NOTICES
        earlier = set(path.read_text("utf-8", "replace").split()) if path.is_file() else None
        deleted = self._write_each(retired)
        if earlier is None:  # a release that kept no list made the site
            earlier = set(filter(self._addresses.had, deleted))
        out_of_use = self._write_each(unused)
        listing = "".join(f"{address}\n" for address in sorted(deleted | out_of_use))
        self.write([SiteFile(_NOTICES, listing.encode())])

        def count_pages(addresses: Iterable[str]) -> int:
            return sum(each.startswith(_HEADINGS) and each not in earlier for each in addresses)

        return Withdrawals(
            held=count_pages(self._addresses.earlier()),
            missing=count_pages(self._addresses.stale()),
            deleted=count_pages(filter(self._addresses.had, deleted)),
            unused=count_pages(out_of_use),
        )

    def has_foreign_file(self, address: str) -> bool:
        return (self._root / address).exists() and not self._addresses.had(address)

    def open_state(self) -> IO[bytes]:
        """Open an empty file for the site's new state. Every run must write one."""
        return open(os.path.join(self._staging, STATE), "w+b")

    def repeated_addresses(self) -> list[str]:
        return list(self._addresses.repeated())

    def unwritten_addresses(self) -> Iterator[str]:
        return self._addresses.stale()

    def commit(self) -> None:
        """Move the staged files into the site, and remove the files that it no longer has."""
        for address in self._addresses.repeated():
            if not self._addresses.is_last_staged(address):
                self._unstage(address)
        state, new_state = self._root / STATE, os.path.join(self._staging, STATE)
        copy_owner_and_permissions(state, new_state)
        state.unlink(missing_ok=True)
        if any(self._addresses.added()):
            self._write_manifest(self._addresses.earlier_or_current())
        names = set(os.listdir(self._staging)) - {STATE}
        _move_all(_moves(self._staging, os.fspath(self._root), names))
        has_stale = False
        for address in self._addresses.stale():
            self._remove(self._root / address)
            has_stale = True
        if has_stale:
            self._write_manifest(self._addresses.current())
        os.utime(new_state)  # a file that is newer than the state has been written by another
        os.replace(new_state, state)
        self._report.counts["written"] += self._staged_count
        self._report.counts["unchanged"] += self._addresses.count() - self._staged_count

    def close(self) -> None:
        self._addresses.close()

    def _write_each(self, files: Iterable[SiteFile]) -> set[str]:
        addresses = set()
        for file in files:
            self.write([file])
            addresses.add(file.address)
        return addresses

    def _needs_writing(self, file: SiteFile) -> bool:
        """Return whether the file is new or changed. Raise if someone else's is in its place."""
        path = os.path.join(self._root, file.address)
        try:
            # Most changes show in the size, which is known without waiting for the disk.
            if os.path.getsize(path) == len(file.content):
                with open(path, "rb", buffering=0) as existing:
                    if existing.read() == file.content:
                        return False
        except FileNotFoundError:
            return True
        if not self._addresses.had(file.address):
            raise Error(
                f"{self._root / file.address}: xrefgen did not make this file, and will not"
                " overwrite it. Move it, or build into another folder."
            )
        return True

    def _stage(self, file: SiteFile) -> None:
        path = os.path.join(self._staging, file.address)
        parent = os.path.dirname(path)
        if parent not in self._staged_folders:
            os.makedirs(parent, exist_ok=True)
            self._staged_folders.add(parent)
        try:
            with open(path, "xb") as staged:
                staged.write(file.content)
            self._staged_count += 1
        except FileExistsError:
            Path(path).write_bytes(file.content)

    def _unstage(self, address: str) -> None:
        with suppress(FileNotFoundError):
            os.unlink(os.path.join(self._staging, address))
            self._staged_count -= 1

    def _remove(self, path: Path) -> None:
        """Remove a file if it is inside the site, with any folders that this leaves empty."""
        if not path.is_file() or not path.parent.resolve().is_relative_to(self._root.resolve()):
            return
        path.unlink()
        self._report.counts["removed"] += 1
        folder = path.parent
        with suppress(OSError):  # a folder with anything in it stays
            while folder != self._root:
                folder.rmdir()
                folder = folder.parent

    def _read_manifest(self) -> Iterator[str]:
        path = self._root / MANIFEST
        if not path.exists():
            return
        with path.open(encoding="utf-8-sig", errors="replace") as manifest:
            if manifest.readline().strip() != _MANIFEST_HEADER:
                raise Error(
                    f"{path}: it is damaged, or from a later xrefgen."
                    " Upgrade, or build into an empty folder."
                )
            for line in manifest:
                address = line.strip()
                if address and not _UNSAFE_ADDRESS.search(address):
                    yield address

    def _write_manifest(self, addresses: Iterator[str]) -> None:
        with open_output(self._root / MANIFEST) as out:
            write_text([f"{_MANIFEST_HEADER}\n"], out)
            write_text((f"{address}\n" for address in addresses), out)


@contextmanager
def open_folder(root: Path, report: Report) -> Iterator[SiteFolder]:
    """Open a site's folder for writing, and commit the changes if the block ends without error."""
    if root.exists() and not root.is_dir():
        raise Error(f"{root}: it is a file. A site needs a folder.")
    staging = root / _STAGING
    is_new = not root.exists()
    with closing(SiteFolder(root, report)) as folder:
        shutil.rmtree(staging, ignore_errors=True)
        staging.mkdir(parents=True)
        try:
            yield folder
            folder.commit()
        finally:
            shutil.rmtree(staging, ignore_errors=True)
            if is_new:
                with suppress(OSError):  # it is empty only if the run failed
                    root.rmdir()


def _moves(source_folder: str, target_folder: str, names: Iterable[str]) -> Iterator[_Move]:
    """Yield the moves that put things into another folder, merging subfolders that both have."""
    for name in names:
        source = os.path.join(source_folder, name)
        target = os.path.join(target_folder, name)
        if os.path.isdir(source) and os.path.isdir(target):
            yield from _moves(source, target, os.listdir(source))
        else:
            yield _Move(source=source, target=target)  # a new folder moves whole


def _move_all(moves: Iterator[_Move]) -> None:
    """Make the moves, several at a time, since replacing a file mostly waits for the disk."""
    with ThreadPoolExecutor(_MOVING_THREADS) as threads:
        while some_moves := list(islice(moves, _MOVES_AT_ONCE)):
            list(threads.map(_move, some_moves))


def _move(move: _Move) -> None:
    copy_owner_and_permissions(move.target, move.source)
    os.replace(move.source, move.target)
