"""Read what OAI-PMH and SRU responses say around their records: deletions, errors, next pages."""

import re
from html import unescape

from xrefgen.report import Report

_OAI_PMH = "OAI-PMH"
_SRU = "SRU"


def _element_pattern(name: str) -> re.Pattern[str]:
    """Compile a pattern for an XML element of this name, with any namespace prefix."""
    tag = rf"(?:[\w.-]{{1,40}}:)?{name}"
    attributes = r"(?P<attributes>\s[^<>]{0,2000}?)?"
    content = r"(?P<content>.{0,5000}?)"
    return re.compile(rf"<{tag}{attributes}(?:/>|>{content}</{tag}\s*>)", re.DOTALL)


_ROOT_ELEMENT = re.compile(rb"<(?:[\w.-]{1,40}:)?(?P<name>OAI-PMH|searchRetrieveResponse)[\s>]")

_OAI_HEADER = _element_pattern("header")
_OAI_IDENTIFIER = _element_pattern("identifier")
_OAI_REQUEST = _element_pattern("request")
_OAI_RESUMPTION_TOKEN = _element_pattern("resumptionToken")
_OAI_ERROR = _element_pattern("error")
_OAI_NOTHING_NEW = "noRecordsMatch"  # an error code that is no failure for a week's harvest

_SRU_NUMBER_OF_RECORDS = _element_pattern("numberOfRecords")
_SRU_RECORD_POSITION = _element_pattern("recordPosition")
_SRU_NEXT_RECORD_POSITION = _element_pattern("nextRecordPosition")
_SRU_DIAGNOSTIC = _element_pattern("diagnostic")
_SRU_DIAGNOSTIC_PARTS = [_element_pattern(name) for name in ("message", "details", "uri")]


def _text_of(element: re.Match[str] | None) -> str:
    """Return an element's content, unescaped and on one line, or "" if there is no element."""
    if not element:
        return ""
    return " ".join(unescape(element["content"] or "").split())


def _digits_of(element: re.Match[str] | None) -> str:
    """Return an element's content if it is a number of a likely size, or else ""."""
    text = _text_of(element)
    return text if text.isdecimal() and len(text) < 12 else ""


def _attribute_of(element: re.Match[str], name: str) -> str:
    match = re.search(rf"\b{name}\s*=\s*([\"'])(?P<value>.*?)\1", element["attributes"] or "")
    return unescape(match["value"]) if match else ""


class ResponseEnvelope:
    """What one page of an OAI-PMH or SRU harvest says, apart from its records."""

    def __init__(self, protocol: str) -> None:
        self.protocol = protocol
        self.errors: list[str] = []
        self.warnings: list[str] = []
        self.requested_pages: set[str] = set()  # the tokens or positions that were asked for
        self.record_identifier = ""  # OAI-PMH's, of the record that comes next
        self._resumption_token = ""
        self._total_records = 0
        self._last_position = 0

    @classmethod
    def detect(cls, head: bytes) -> "ResponseEnvelope | None":
        """Return an empty envelope if a file that starts like this is a harvest response."""
        root = _ROOT_ELEMENT.search(head, 0, 5000)
        if not root:
            return None
        return cls(_OAI_PMH if root["name"] == b"OAI-PMH" else _SRU)

    def read(self, between_records: bytes) -> list[str]:
        """Take in the XML between two records, and return the identifiers that it deletes."""
        text = between_records.decode(errors="replace")
        if self.protocol == _SRU:
            self._read_sru(text)
            return []
        return self._read_oai_pmh(text)

    def _read_oai_pmh(self, text: str) -> list[str]:
        deleted_identifiers = []
        for header in _OAI_HEADER.finditer(text):
            self.record_identifier = _text_of(_OAI_IDENTIFIER.search(header["content"] or ""))
            if _attribute_of(header, "status") == "deleted" and self.record_identifier:
                deleted_identifiers.append(self.record_identifier)
        for token in _OAI_RESUMPTION_TOKEN.finditer(text):
            self._resumption_token = _text_of(token)
        for request in _OAI_REQUEST.finditer(text):
            self.requested_pages.add(_attribute_of(request, "resumptionToken"))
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
        return deleted_identifiers

    def _read_sru(self, text: str) -> None:
        if total := _digits_of(_SRU_NUMBER_OF_RECORDS.search(text)):  # a response begins
            self._total_records = int(total)
            self._last_position = 0
        if position := _digits_of(_SRU_RECORD_POSITION.search(text)):
            if not self._last_position:  # the first record of the page
                self.requested_pages.add(position)
            self._last_position = int(position)
        if next_position := _digits_of(_SRU_NEXT_RECORD_POSITION.search(text)):
            self._last_position = int(next_position) - 1
        for diagnostic in _SRU_DIAGNOSTIC.finditer(text):
            content = diagnostic["content"] or ""
            parts = (_text_of(pattern.search(content)) for pattern in _SRU_DIAGNOSTIC_PARTS)
            self.errors.append(f"the SRU server answered: {'; '.join(filter(None, parts))}.")

    @property
    def next_page(self) -> str:
        """The token or position that asks for the next page, or "" if this is the last."""
        if 0 < self._last_position < self._total_records:
            return str(self._last_position + 1)
        return self._resumption_token


class Harvest:
    """The pages of a harvest that the input holds, which need not come in order."""

    def __init__(self) -> None:
        self._last_file_name = ""
        self._last_page: ResponseEnvelope | None = None
        self._requested_pages: set[str] = set()

    def add_page(self, file_name: str, page: ResponseEnvelope, report: Report) -> None:
        """Remember a page that has been read, and pass on the server's warnings and errors."""
        self._last_file_name = file_name
        self._last_page = page
        self._requested_pages |= page.requested_pages
        for warning in page.warnings:
            report.warn(f"{file_name}: {warning}")
        for error in page.errors:
            report.skip(f"{file_name}: {error}")

    def warn_if_partial(self, report: Report) -> None:
        """Warn if the last page read leads on to a page that the input lacks."""
        page = self._last_page
        if page and page.next_page and page.next_page not in self._requested_pages:
            resumed_by = "record" if page.protocol == _SRU else "resumption token"
            report.warn(
                f"{self._last_file_name}: the input is partial. The {page.protocol} harvest goes"
                f" on, from the {resumed_by} {page.next_page}."
            )
