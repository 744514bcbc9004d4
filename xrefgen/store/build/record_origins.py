"""Remember where the new records of a run came from, so that a later step can name them."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from xrefgen.batch_interpreter import with_first_seq
from xrefgen.marc.reader import Batch, Origin


class RecordOrigins:
    """The file and position of each record that is not from a stored index."""

    def __init__(self) -> None:
        self._first_seqs: list[int] = []
        self._batches: list[Batch] = []  # without their records
        self._origin_by_seq: Mapping[int, Origin] = {}
        self.has_stored_index = False
        self.end_of_first_file = 0  # the number of its last record in the whole input
        # For each file of an update, how many such records it gives again, which are not loaded.
        self.repeats_without_003: Counter[str] = Counter()

    def note(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        """Pass the batches on, noting where each is from."""
        for first_seq, batch in with_first_seq(batches):
            self._first_seqs.append(first_seq)
            origins = batch.origins if batch.is_update else batch.origins[:1]  # to save memory
            self._batches.append(batch._replace(pieces=[], origins=origins))
            if batch.origins:
                self.has_stored_index = True
            elif batch.first_position == first_seq:
                self.end_of_first_file = first_seq + len(batch.pieces) - 1
            yield batch

    def note_update(self, origin_by_seq: Mapping[int, Origin], repeats: Counter[str]) -> None:
        """Note where the new records of an update are from. All the others are stored."""
        self.has_stored_index = True
        self._origin_by_seq = origin_by_seq
        self.repeats_without_003 = repeats

    def of(self, record_seq: int) -> Origin | None:
        """Return where a record is from, or None if it was already in a stored index."""
        if not self._batches:
            return self._origin_by_seq.get(record_seq)
        at = bisect_right(self._first_seqs, record_seq) - 1
        batch = self._batches[at]
        if batch.origins and not batch.is_update:
            return None
        return batch.origin(record_seq - self._first_seqs[at])

    def file_after_base(self, record_seq: int) -> str | None:
        """Name the file or stored index that gave a record, unless it is an index that is first."""
        if origin := self.of(record_seq):
            return origin.file
        if not self._batches:
            return None
        index_name = self._batches[bisect_right(self._first_seqs, record_seq) - 1].file
        return None if index_name == self._batches[0].file else index_name
