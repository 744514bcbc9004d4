"""What an index shows of a bibliographic record: its title, its date and its call number."""

import re
from typing import NamedTuple

from xrefgen.reading.record import Field, Record, field_data, subfield
from xrefgen.tracing.dialects import unimarc
from xrefgen.tracing.headings import mark_article, separate
from xrefgen.tracing.text_cleaning import clean_subfields, clean_text, marked_subfields

# A field that a stored index keeps of a bibliographic record, in place of those it is read from.
TITLE_TAG = "#TI"
_STORED_CODES = "atdc"

# The subfields of a title, each with the mark before it unless the record has one.
_MARC21_TITLE = {"a": " ;", "b": " :", "n": ".", "p": ".", "k": " :", "f": ","}
_UNIMARC_TITLE = {"a": " ;", "e": " :", "h": ".", "i": "."}
# Where a call number may be, as a tag and subfields: the library's own, and then class numbers.
_MARC21_CALL_NUMBERS = ("952o", "852khim", "852j", "099ab", "090ab", "092ab", "050ab", "082a")
_UNIMARC_CALL_NUMBERS = ("995k", "852j", "680ab", "676a")
_CLASS_NUMBER_TAGS = ("050", "082", "680", "676")  # in which a second $a is another number
_SYSTEM_NUMBERS = ("999c", "901c")  # Koha's and Evergreen's

_ABBREVIATION = re.compile(
    r"(?i)(?:\.\w+|\b[^\W\d]|\.\.|\b(?:arr|assn|bros|ca|cent|co|corp|dept|dr|etc|inc|jr|ltd|mrs?|sr|st))\.$"
)


class Title(NamedTuple):
    system_id: str  # the number by which the library's system knows it, if that is not its 001
    text: str  # with non-sort marks
    date: str
    call_number: str

    def as_field(self) -> Field:
        return TITLE_TAG, field_data("", zip(_STORED_CODES, self, strict=True))


def read_title(record: Record, own_call_number: str | None) -> Title:
    if stored := record.first(TITLE_TAG):
        values = dict(marked_subfields(stored))
        return Title(*(values.get(code, "") for code in _STORED_CODES))
    is_unimarc = unimarc.is_bibliographic(record)
    places = _UNIMARC_CALL_NUMBERS if is_unimarc else _MARC21_CALL_NUMBERS
    return Title(
        system_id=_first_value(record, _SYSTEM_NUMBERS),
        text=_title_text(record, is_unimarc),
        date=without_final_mark(_date(record, is_unimarc)),
        call_number=_first_value(record, (own_call_number, *places) if own_call_number else places),
    )


def is_hidden(record: Record) -> bool:
    """Say whether Koha keeps a record from its readers."""
    return any(tag == "942" and subfield(data, "n").strip() == "1" for tag, data in record.fields)


def without_final_mark(text: str) -> str:
    """Remove the punctuation that ends a field, but not the full stop of an abbreviation."""
    text = text.rstrip(" ,;:/=")
    return text if _ABBREVIATION.search(text[-8:]) else text.removesuffix(".").rstrip(" ,")


def _title_text(record: Record, is_unimarc: bool) -> str:
    in_other_script = (
        data for tag, data in record.fields if tag == "880" and subfield(data, "6")[:3] == "245"
    )
    data = record.first("200") if is_unimarc else record.first("245") or next(in_other_script, "")
    marks = _UNIMARC_TITLE if is_unimarc else _MARC21_TITLE
    text = ""
    for code, value in marked_subfields(data):
        if code == "h" and not is_unimarc and value.endswith("="):  # a parallel title follows
            text += " ="
        elif code in marks and value:
            text = text.removesuffix(" /")
            if text and not text.endswith(("=", ".")):
                text, value = separate(text, value, marks[code])
            text = f"{text} {value}".strip()
    return without_final_mark(text if is_unimarc else mark_article(text, data[1:2]))


def _date(record: Record, is_unimarc: bool) -> str:
    if is_unimarc:
        stated = _first_value(record, ("214d", "210d"))
        coded = subfield(record.first("100"), "a")[9:13]
    else:
        published = (data for tag, data in record.fields if tag == "264" and data[1:2] == "1")
        stated = clean_text(subfield(next(published, ""), "c"))
        stated = stated or _first_value(record, ("260c", "264c"))
        coded = record.first("008")[7:11]
    return stated or (coded if coded.isdecimal() else "")


def _first_value(record: Record, places: tuple[str, ...]) -> str:
    """Return the text in the first of some places that has any. A hidden copy has none."""
    tags = {tag for tag, _ in record.fields}
    for place in places:
        tag, codes = place[:3], place[3:]
        for data in [data for each, data in record.fields if each == tag] if tag in tags else ():
            parts = clean_subfields(data)
            if tag == "852" and ("x", "hidden") in parts:
                continue
            if tag in _CLASS_NUMBER_TAGS:  # Dewey's has marks where it may be cut short
                first = dict(reversed(parts))
                parts = [(code, first.get(code, "").replace("/", "")) for code in codes]
            if values := [
                value for code in codes for each, value in parts if each == code and value
            ]:
                return " ".join(values)
    return ""
