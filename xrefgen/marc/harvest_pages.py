"""Compare the pages of a harvest with each other, and report those that are missing."""

from dataclasses import dataclass, field
from itertools import count

from xrefgen.marc.harvest_responses import ResponseEnvelope, SruPage
from xrefgen.report import Report


@dataclass
class _SruSearch:
    """What the input has of the records that one SRU search found."""

    file_name: str = ""  # of its latest page
    total: int = 0
    positions: set[int] = field(default_factory=set)
    without_position: int = 0  # how many more it has


class Harvest:
    """The pages of a harvest that the input holds, which need not come in order."""

    def __init__(self) -> None:
        self._file_by_token_given: dict[str, str] = {}
        self._file_by_token_used: dict[str, str] = {}
        self._last_token = ""  # with which the last OAI-PMH page ends
        self._headers = 0
        self._complete_list_size = 0
        self._search_by_total: dict[int, _SruSearch] = {}

    def add_file(self, file_name: str, envelope: ResponseEnvelope, report: Report) -> None:
        """Remember the pages in a file that has been read, and pass on its warnings and errors."""
        for token in filter(None, envelope.tokens_given):
            self._file_by_token_given[token] = file_name
        for token in filter(None, envelope.tokens_used):
            self._file_by_token_used[token] = file_name
        if envelope.headers or envelope.tokens_given:
            self._last_token = envelope.tokens_given[-1] if envelope.tokens_given else ""
        self._headers += envelope.headers
        self._complete_list_size = envelope.complete_list_size or self._complete_list_size
        for page in envelope.sru_pages:
            self._add_sru_page(file_name, page)
        for warning in envelope.warnings:
            report.warn(f"{file_name}: {warning}", about="files")
        for error in envelope.errors:
            report.skip_part(f"{file_name}: {error}")

    def _add_sru_page(self, file_name: str, page: SruPage) -> None:
        positions = page.positions
        if not positions and page.next_position:
            positions = list(range(page.next_position - page.records, page.next_position))
        searches = self._search_by_total
        if page.total not in searches and searches and min(positions, default=1) > 1:
            # The server's total has changed since the search began.
            _, searches[page.total] = searches.popitem()
        search = searches.setdefault(page.total, _SruSearch())
        search.file_name = file_name
        search.total = page.total
        if len(positions) > page.records:  # some positions are listed without their records
            positions = positions[: page.records]
        search.positions.update(positions)
        search.without_position += page.records - len(positions)

    def report_missing_pages(self, report: Report) -> None:
        """Report a gap between pages as a loss, and warn of a missing start or end."""
        if self._file_by_token_used:
            self._follow_tokens(report)
        else:
            self._count_headers(report)
        for search in self._search_by_total.values():
            _report_missing_positions(search, report)

    def _follow_tokens(self, report: Report) -> None:
        given = self._file_by_token_given
        used = self._file_by_token_used
        never_used = [token for token in given if token not in used]
        never_given = [token for token in used if token not in given]
        for before, after in zip(never_used, never_given, strict=False):
            report.skip_part(
                f"{given[before]}: the input is partial. A page of the OAI-PMH harvest is missing"
                f" between this and {used[after]}. Fetch it with the resumption token {before}."
            )
        for token in never_used[len(never_given) :]:
            self._warn_of_next_page(token, report)
        for token in never_given[len(never_used) :]:
            _warn_of_part(
                report,
                f"{used[token]}: the input is partial. It lacks the pages of the OAI-PMH harvest"
                " that come before this one.",
            )

    def _count_headers(self, report: Report) -> None:
        """Judge a harvest whose pages do not say which token asked for them."""
        if self._last_token:
            self._warn_of_next_page(self._last_token, report)
        elif self._file_by_token_given and self._headers < self._complete_list_size:
            # The size may be the server's estimate, so this is no certain loss.
            first_file = next(iter(self._file_by_token_given.values()))
            _warn_of_part(
                report,
                f"{first_file}: the input is partial. The OAI-PMH server counts"
                f" {self._complete_list_size:,} records, and the pages have {self._headers:,}."
                " A page may be missing.",
            )

    def _warn_of_next_page(self, token: str, report: Report) -> None:
        _warn_of_part(
            report,
            f"{self._file_by_token_given[token]}: the input is partial. The OAI-PMH harvest"
            f" continues from the resumption token {token}.",
        )


def _report_missing_positions(search: _SruSearch, report: Report) -> None:
    received = len(search.positions) + search.without_position
    if received >= search.total:
        return
    message = (
        f"{search.file_name}: the input is partial. The SRU server counts {search.total:,}"
        f" records, and the pages have {received:,}."
    )
    if search.without_position:
        _warn_of_part(report, message)
        return
    first_missing = next(position for position in count(1) if position not in search.positions)
    if 1 < first_missing < max(search.positions, default=0):
        report.skip_part(f"{message} The first that is missing is record {first_missing}.")
    else:
        _warn_of_part(report, f"{message} The SRU harvest continues from record {first_missing}.")


def _warn_of_part(report: Report, message: str) -> None:
    """Warn of an input that is partial, perhaps on purpose. Nothing is withdrawn for its sake."""
    report.counts["incomplete"] += 1
    report.warn(message)
