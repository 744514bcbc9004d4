"""Know a file that is given again, so that its records do not undo those that came after them."""

from collections.abc import Iterable, Iterator
from hashlib import blake2b
from itertools import groupby

from xrefgen.marc.reader import Batch
from xrefgen.report import Report
from xrefgen.settings import Settings

_MOST_REMEMBERED = 10_000  # batches: years of updates, or the largest file once


class GivenFiles:
    """The checksums of the batches that an index has been given, the newest last.

    A batch's checksum covers its file up to there, and the settings with which it was read.
    """

    def __init__(self, earlier: list[str], settings: Settings, report: Report) -> None:
        self._checksums = dict.fromkeys(earlier)
        self._settings = settings
        self._report = report

    @property
    def checksums(self) -> list[str]:
        """Those to remember."""
        return list(self._checksums)[-_MOST_REMEMBERED:]

    def without_repeats(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        """Pass on the batches that have not been given before, or all of a full export."""
        settings = self._settings
        reading = repr((settings.encoding, settings.profile, settings.vocabulary_lang)).encode()
        for file, of_one_file in groupby(batches, lambda batch: batch.file):
            repeated = 0
            for batch in of_one_file:
                if batch.first_position == 1:
                    so_far = blake2b(reading, digest_size=8)
                so_far.update(repr(batch.pieces).encode())
                checksum = so_far.hexdigest()
                if checksum in self._checksums and not (settings.full_export or batch.origins):
                    repeated += len(batch.pieces)
                else:
                    self._checksums[checksum] = None
                    yield batch
            if repeated:
                self._report.counts["repeated"] += repeated
                self._report.warn(
                    f"{file}: {repeated:,} of its records came in the very same file before. They"
                    " are not applied again, since that could undo a later update.",
                    about="files",
                )
