"""What an OAI-PMH or SRU response says around its records."""

import re
from html import unescape

from xrefgen.report import Report


def _element(name: str) -> re.Pattern[str]:
    """Its attributes, and its content."""
    tag = rf"(?:[\w.-]{{1,40}}:)?{name}"
    return re.compile(rf"<{tag}(\s[^<>]{{0,2000}}?)?(?:/>|>(.{{0,5000}}?)</{tag}\s*>)", re.DOTALL)


_HEADER, _IDENTIFIER, _REQUEST = map(_element, ("header", "identifier", "request"))
_TOKEN, _ERROR, _DIAGNOSTIC = map(_element, ("resumptionToken", "error", "diagnostic"))
_TOTAL, _POSITION, _NEXT = map(
    _element, ("numberOfRecords", "recordPosition", "nextRecordPosition")
)
_DETAILS = [_element(name) for name in ("message", "details", "uri")]
_RESPONSE = re.compile(rb"<(?:[\w.-]{1,40}:)?(OAI-PMH|searchRetrieveResponse)[\s>]")
_NOTHING_NEW = "noRecordsMatch"  # which is no failure for a week's harvest


def _text(found: re.Match[str] | None) -> str:
    return " ".join(unescape(found[2] or "").split()) if found else ""


def _attribute(found: re.Match[str], name: str) -> str:
    value = re.search(rf"\b{name}\s*=\s*([\"'])(.*?)\1", found[1] or "")
    return unescape(value[2]) if value else ""


class Envelope:
    def __init__(self, protocol: str) -> None:
        self.protocol = protocol
        self.errors: list[str] = []
        self.remarks: list[str] = []
        self.answers: set[str] = set()  # the tokens or positions that were asked for
        self.identifier = ""  # of the record that comes next
        self._token, self._total, self._position = "", 0, 0

    @classmethod
    def of(cls, head: bytes) -> "Envelope | None":
        found = _RESPONSE.search(head, 0, 5000)
        return found and cls("OAI-PMH" if found[1] == b"OAI-PMH" else "SRU")

    def read(self, between: bytes) -> list[str]:
        """Takes what stands between records. Returns the identifiers of any that it deletes."""
        text, deleted = between.decode(errors="replace"), []
        if self.protocol == "SRU":
            self._read_sru(text)
            return []
        for header in _HEADER.finditer(text):
            self.identifier = _text(_IDENTIFIER.search(header[2] or ""))
            if _attribute(header, "status") == "deleted" and self.identifier:
                deleted.append(self.identifier)
        for found in _TOKEN.finditer(text):
            self._token = _text(found)
        self.answers.update(_attribute(each, "resumptionToken") for each in _REQUEST.finditer(text))
        for error in _ERROR.finditer(text):
            code = _attribute(error, "code")
            said = ": ".join(filter(None, [f"the OAI-PMH server answered {code}", _text(error)]))
            (self.remarks if code == _NOTHING_NEW else self.errors).append(said.rstrip(".") + ".")
        return deleted

    def _read_sru(self, text: str) -> None:
        for pattern in (_TOTAL, _POSITION, _NEXT):
            number = _text(pattern.search(text))
            if number.isdecimal() and len(number) < 12:
                if pattern is _TOTAL:
                    self._total, self._position, self._token = int(number), 0, ""
                elif pattern is _NEXT:
                    self._position = int(number) - 1
                else:
                    self.answers.update([number] * (not self._position))
                    self._position = int(number)
        for diagnostic in _DIAGNOSTIC.finditer(text):
            said = (_text(each.search(diagnostic[2] or "")) for each in _DETAILS)
            self.errors.append(f"the SRU server answered: {'; '.join(filter(None, said))}.")

    @property
    def entries_from(self) -> str:
        """The token or position of the next page, if there is one."""
        return str(self._position + 1) if 0 < self._position < self._total else self._token


class Harvest:
    """Follows the pages of the input, which need not be in order."""

    def __init__(self) -> None:
        self._last: tuple[str, Envelope] | None = None
        self._answered: set[str] = set()

    def note(self, name: str, page: Envelope, report: Report) -> None:
        self._last = name, page
        self._answered |= page.answers
        for remark in page.remarks:
            report.warn(f"{name}: {remark}")
        for error in page.errors:
            report.skip(f"{name}: {error}")

    def warn_if_partial(self, report: Report) -> None:
        if self._last and self._last[1].entries_from not in {"", *self._answered}:
            name, page = self._last
            asks = "record" if page.protocol == "SRU" else "resumption token"
            report.warn(
                f"{name}: the input is partial. The {page.protocol} harvest goes on, from the"
                f" {asks} {page.entries_from}."
            )
