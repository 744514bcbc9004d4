"""Read the envelopes of OAI-PMH and SRU responses, and report the pages that are missing."""

import re
from dataclasses import dataclass, field
from html import unescape
from itertools import count

from xrefgen.report import Report

_OAI_PMH = "OAI-PMH"
_SRU = "SRU"
_OTHER_ROOT = "other"  # OAI-PMH's records, as a harvester has saved them under a root of its own


def _element_pattern(name: str) -> re.Pattern[str]:
    """Compile a pattern for an XML element of this name, with any namespace prefix."""
    tag = rf"(?:[\w.-]{{1,40}}:)?{name}"
    attributes = r"(?P<attributes>\s[^<>]{0,2000}?)?"
    content = r"(?P<content>.{0,5000}?)"
    return re.compile(rf"<{tag}{attributes}(?:/>|>{content}</{tag}\s*>)", re.DOTALL)


_ROOT_ELEMENT = re.compile(rb"<(?:[\w.-]{1,40}:)?(?P<name>OAI-PMH|searchRetrieveResponse)[\s>]")

# What a record's wrapper holds, where that is not an element named "record".
_WRAPPED_ELEMENT = re.compile(
    r"<(?:[\w.-]{1,40}:)?(?:metadata|recordData)(?:\s[^<>]{0,2000})?>"
    r"\s*(?:<|&lt;)(?P<name>[\w.:-]{1,80})"
)

_OAI_HEADER = _element_pattern("header")
_OAI_IDENTIFIER = _element_pattern("identifier")
_OAI_REQUEST = _element_pattern("request")
_OAI_RESUMPTION_TOKEN = _element_pattern("resumptionToken")
_OAI_ERROR = _element_pattern("error")
_OAI_NOTHING_NEW = "noRecordsMatch"  # an error code that is no failure for a week's harvest

_SRU_NUMBER_OF_RECORDS = _element_pattern("numberOfRecords")
_SRU_RECORD_DATA = re.compile(r"<(?:[\w.-]{1,40}:)?recordData[\s>/]")
_SRU_RECORD_SCHEMA = _element_pattern("recordSchema")
_SRU_RECORD_POSITION = _element_pattern("recordPosition")
_SRU_NEXT_RECORD_POSITION = _element_pattern("nextRecordPosition")
_SRU_DIAGNOSTIC = _element_pattern("diagnostic")
_SRU_DIAGNOSTIC_PARTS = [_element_pattern(name) for name in ("message", "details", "uri")]


@dataclass
class _SruPage:
    total: int
    records: int = 0  # how many it holds
    positions: list[int] = field(default_factory=list)  # of those, if it gives them
    next_position: int = 0


class ResponseEnvelope:
    """What a file of OAI-PMH or SRU responses says, apart from its records."""

    def __init__(self, protocol: str) -> None:
        self.protocol = protocol
        self.errors: list[str] = []
        self.warnings: list[str] = []
        self.tokens_used: list[str] = []  # the resumption tokens that asked for its pages
        self.tokens_given: list[str] = []  # those that its pages end with; a last page has ""
        self.complete_list_size = 0
        self.headers = 0
        self.sru_pages: list[_SruPage] = []
        self._next_identifier = ""  # OAI-PMH's, of the record that comes next
        self._records_announced = 0
        self._marc_records = 0
        self._declared_format = ""
        self._wrapped_element = ""

    @classmethod
    def detect(cls, head: bytes) -> "ResponseEnvelope | None":
        """Return an empty envelope if a file that starts like this is a harvest response."""
        root = _ROOT_ELEMENT.search(head, 0, 5000)
        if not root:
            return None
        return cls(_OAI_PMH if root["name"] == b"OAI-PMH" else _SRU)

    @classmethod
    def detect_by_header(cls, between_records: bytes) -> "ResponseEnvelope | None":
        """Return an empty envelope if there is an OAI-PMH header here, under whatever root."""
        if b"header" not in between_records:
            return None
        header = _OAI_HEADER.search(between_records.decode(errors="replace"))
        return cls(_OTHER_ROOT) if header and _OAI_IDENTIFIER.search(header[0]) else None

    def read(self, between_records: bytes) -> list[str]:
        """Take in the XML between two records, and return the identifiers that it deletes."""
        text = between_records.decode(errors="replace")
        if not self._wrapped_element and (wrapped := _WRAPPED_ELEMENT.search(text)):
            self._wrapped_element = wrapped["name"]
        if self.protocol == _SRU:
            self._read_sru(text)
            return []
        if self.protocol == _OAI_PMH:
            self._read_oai_errors(text)
        self._read_oai_paging(text)
        return self._read_oai_headers(text)

    def count_record(self) -> str:
        """Count a MARC record, and return the identifier under which it was harvested, or ""."""
        self._marc_records += 1
        identifier = self._next_identifier
        self._next_identifier = ""
        return identifier

    def finish(self) -> None:
        """Add an error if some of the records in a whole file were not MARC."""
        not_marc = self._records_announced - self._marc_records
        if not_marc > 0:
            records = "1 record is" if not_marc == 1 else f"{not_marc:,} records are"
            names = [self._wrapped_element and f"<{self._wrapped_element}>"]
            if "marc" not in self._declared_format.lower():
                names.append(self._declared_format)
            format = ", ".join(filter(None, names))
            cause = f"in another format ({format})" if format else "empty or in another format"
            self.errors.append(f"{records} {cause}. Harvest the page again as MARCXML.")

    def _read_oai_headers(self, text: str) -> list[str]:
        deleted_identifiers = []
        for header in _OAI_HEADER.finditer(text):
            identifier = _text_of(_OAI_IDENTIFIER.search(header["content"] or ""))
            if not identifier:
                continue
            self.headers += 1
            self._next_identifier = identifier
            if _attribute_of(header, "status") == "deleted":
                deleted_identifiers.append(identifier)
            else:
                self._records_announced += 1
        return deleted_identifiers

    def _read_oai_paging(self, text: str) -> None:
        for token in _OAI_RESUMPTION_TOKEN.finditer(text):
            self.tokens_given.append(_text_of(token))
            size = _number(_attribute_of(token, "completeListSize"))
            self.complete_list_size = size or self.complete_list_size
        for request in _OAI_REQUEST.finditer(text):
            self.tokens_used.append(_attribute_of(request, "resumptionToken"))
            self._declared_format = _attribute_of(request, "metadataPrefix")

    def _read_oai_errors(self, text: str) -> None:
        for error in _OAI_ERROR.finditer(text):
            code = _attribute_of(error, "code")
            message = f"the OAI-PMH server answered {code}"
            if explanation := _text_of(error):
                message += f": {explanation}"
            message = message.rstrip(".") + "."
            if code == _OAI_NOTHING_NEW:
                self.warnings.append(message)
            else:
                self.errors.append(message)

    def _read_sru(self, text: str) -> None:
        # The end of one response and the start of the next may both be here.
        read_to = 0
        for total in _SRU_NUMBER_OF_RECORDS.finditer(text):
            self._read_sru_records(text[read_to : total.start()])
            self.sru_pages.append(_SruPage(total=_number(_text_of(total))))
            read_to = total.end()
        self._read_sru_records(text[read_to:])
        for diagnostic in _SRU_DIAGNOSTIC.finditer(text):
            content = diagnostic["content"] or ""
            parts = (_text_of(pattern.search(content)) for pattern in _SRU_DIAGNOSTIC_PARTS)
            self.errors.append(f"the SRU server answered: {'; '.join(filter(None, parts))}.")

    def _read_sru_records(self, text: str) -> None:
        records = len(_SRU_RECORD_DATA.findall(text))
        if records and not _SRU_DIAGNOSTIC.search(text):  # which may stand in for a record
            self._records_announced += records
            self._declared_format = _text_of(_SRU_RECORD_SCHEMA.search(text))
        if not self.sru_pages:
            return
        page = self.sru_pages[-1]
        page.records += records
        if position := _number(_text_of(_SRU_RECORD_POSITION.search(text))):
            page.positions.append(position)
        if next_position := _number(_text_of(_SRU_NEXT_RECORD_POSITION.search(text))):
            page.next_position = next_position


@dataclass
class _SruSearch:
    """What the input has of the records that one SRU search found."""

    file_name: str = ""  # of its latest page
    positions: set[int] = field(default_factory=set)
    without_position: int = 0  # how many more it has


class Harvest:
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

    def _add_sru_page(self, file_name: str, page: _SruPage) -> None:
        positions = page.positions
        if not positions and page.next_position:
            positions = list(range(page.next_position - page.records, page.next_position))
        searches = self._search_by_total
        if page.total not in searches and searches and min(positions, default=1) > 1:
            # The server's total has changed since the search began.
            _, searches[page.total] = searches.popitem()
        search = searches.setdefault(page.total, _SruSearch())
        search.file_name = file_name
        positions = positions[: page.records]  # some may be listed without their records
        search.positions.update(positions)
        search.without_position += page.records - len(positions)

    def report_missing_pages(self, report: Report) -> None:
        """Report a gap between pages as a loss, and warn of a missing start or end."""
        if self._file_by_token_used:
            self._follow_tokens(report)
        else:
            self._count_headers(report)
        for total, search in self._search_by_total.items():
            _report_missing_positions(search, total, report)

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


def _report_missing_positions(search: _SruSearch, total: int, report: Report) -> None:
    received = len(search.positions) + search.without_position
    if received >= total:
        return
    message = (
        f"{search.file_name}: the input is partial. The SRU server counts {total:,}"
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


def _text_of(element: re.Match[str] | None) -> str:
    """Return an element's content, unescaped and on one line, or "" if there is no element."""
    if not element:
        return ""
    return " ".join(unescape(element["content"] or "").split())


def _number(text: str) -> int:
    """Return the number that a text is, if it is of a likely size, or else 0."""
    return int(text) if text.isdecimal() and len(text) < 12 else 0


def _attribute_of(element: re.Match[str], name: str) -> str:
    match = re.search(rf"\b{name}\s*=\s*([\"'])(?P<value>.*?)\1", element["attributes"] or "")
    return unescape(match["value"]) if match else ""
