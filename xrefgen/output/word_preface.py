"""Turn a Word document into the blocks of a preface, by way of the HTML that mammoth makes.

mammoth sees neither hidden text, nor what a style does, nor the numbers of a list. So these are
settled in the document's XML first.
"""

from html.parser import HTMLParser

from lxml import etree
from lxml.builder import ElementMaker
from lxml.etree import _Element

from xrefgen.tracing.text_cleaning import safe_for_terminal
from xrefgen.views.preface import ALLOWED_LINK_PREFIXES, Block, Run

STYLE_MAP = """
p[style-name='Title'] => h1:fresh
r[style-name='Emphasis'] => em
r.XrefgenMarker => label
"""

_WORD = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
_STRICT_WORD = "http://purl.oclc.org/ooxml/wordprocessingml/main"
_NAMESPACES = {"w": _WORD, "mc": "http://schemas.openxmlformats.org/markup-compatibility/2006"}
_W = f"{{{_WORD}}}"
_NEW = ElementMaker(namespace=_WORD)
_HIDING_PROPERTIES = ("w:vanish", "w:strike", "w:dstrike")
_OFF = ("0", "false", "off")
_MIN_SCRIPT_POSITION = 4  # in half-points; text that is raised or lowered less is only adjusted
# A tracked deletion is not counted, and a text box is stored twice.
_COUNTED_PARAGRAPHS = """.//w:p[not(
    w:pPr/w:rPr/w:del or w:pPr/w:rPr/w:moveFrom or ancestor::w:del or ancestor::w:tr/w:trPr/w:del
    or ancestor::mc:Choice
)]"""
_ROMAN_NUMERALS = {
    "m": 1000, "cm": 900, "d": 500, "cd": 400, "c": 100, "xc": 90, "l": 50, "xl": 40,
    "x": 10, "ix": 9, "v": 5, "iv": 4, "i": 1,
}  # fmt: skip

_LEVEL_BY_HEADING_TAG = {f"h{level}": level for level in range(1, 7)}
_LIST_TAGS = ("ol", "ul")
_BLOCK_TAGS = {"p", "li", "tr", *_LIST_TAGS, *_LEVEL_BY_HEADING_TAG}
_STYLE_TAGS = ("strong", "em", "sup", "sub")
_CELL_TAGS = ("td", "th")
_CELL_SEPARATOR = "| "
_NOTE_LINK_PREFIXES = ("#footnote-", "#endnote-")
_BACK_LINK_PREFIXES = ("#footnote-ref-", "#endnote-ref-")


def prepare_parts(parts: dict[str, bytes]) -> dict[str, bytes]:
    """Return a document's XML files without hidden or struck-out text, and with list markers."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    roots = {
        name: etree.fromstring(part.replace(_STRICT_WORD.encode(), _WORD.encode()), parser)
        for name, part in parts.items()
    }
    # The files' names vary. Of two of a kind, the longer name is a spare, such as the glossary's.
    by_tag = {roots[name].tag: roots[name] for name in sorted(roots, key=len, reverse=True)}
    styles = _Styles(by_tag.get(f"{_W}styles", _NEW.styles()))
    for root in roots.values():
        for run in list(root.iter(f"{_W}r")):
            _settle_run(run, styles)
        lists = _Lists(by_tag.get(f"{_W}numbering", _NEW.numbering()), styles)
        for paragraph in root.xpath(_COUNTED_PARAGRAPHS, namespaces=_NAMESPACES):
            if marker := lists.next_marker(paragraph):
                style = _NEW.rStyle({f"{_W}val": "XrefgenMarker"})
                paragraph.insert(0, _NEW.r(_NEW.rPr(style), _NEW.t(marker)))
    return {name: etree.tostring(root) for name, root in roots.items()}


def from_html(html: str) -> list[Block]:
    """Parse mammoth's HTML. A table gives a paragraph for each row; a picture, its description."""
    parser = _BlockParser()
    parser.feed(html)
    parser.close()
    return parser.blocks


def _value(element: _Element | None, path: str) -> str | None:
    """Return a property's value, which is "" if it is simply present, and None if it is absent."""
    found = None if element is None else element.find(path, _NAMESPACES)
    return None if found is None else found.get(f"{_W}val", "")


class _Styles:
    def __init__(self, root: _Element) -> None:
        self._by_id = {style.get(f"{_W}styleId", ""): style for style in root.iter(f"{_W}style")}

    def value(self, style_id: str | None, path: str) -> str | None:
        """Return a property of a style, or of the nearest one that it is based on."""
        seen = set()
        while style_id in self._by_id and style_id not in seen:
            seen.add(style_id)
            if (value := _value(self._by_id[style_id], path)) is not None:
                return value
            style_id = _value(self._by_id[style_id], "w:basedOn")
        return None


def _settle_run(run: _Element, styles: _Styles) -> None:
    """Empty a run that is hidden or struck out, and mark one that is raised or lowered."""
    paragraph = next(run.iterancestors(f"{_W}p"), None)
    style_ids = [_value(run, "w:rPr/w:rStyle"), _value(paragraph, "w:pPr/w:pStyle")]

    def values(name: str) -> list[str]:
        if (direct := _value(run, f"w:rPr/{name}")) is not None:
            return [direct]
        inherited = (styles.value(style_id, f"w:rPr/{name}") for style_id in style_ids)
        return [value for value in inherited if value is not None]

    if any(value not in _OFF for name in _HIDING_PROPERTIES for value in values(name)):
        run[:] = run.findall(f"{_W}fldChar")  # a link may begin or end here
        return
    alignment = next(iter(values("w:vertAlign")), "baseline")
    position = next(iter(values("w:position")), "")
    if position.removeprefix("-").isdigit() and abs(int(position)) >= _MIN_SCRIPT_POSITION:
        alignment = "superscript" if int(position) > 0 else "subscript"
    if (properties := run.find(f"{_W}rPr")) is not None:
        properties.insert(0, _NEW.vertAlign({f"{_W}val": alignment}))


class _Lists:
    def __init__(self, numbering: _Element, styles: _Styles) -> None:
        self._styles = styles
        self._lists = {each.get(f"{_W}numId"): each for each in numbering.iter(f"{_W}num")}
        self._definitions = {
            each.get(f"{_W}abstractNumId"): each for each in numbering.iter(f"{_W}abstractNum")
        }
        self._counts: dict[_Element, dict[int, int]] = {}  # by definition, then by level
        self._started: set[tuple[_Element, int]] = set()  # the levels of lists that have an item

    def next_marker(self, paragraph: _Element) -> str:
        """Count a paragraph, and return its number or bullet, or "" if it is in no list."""
        style_id = _value(paragraph, "w:pPr/w:pStyle")
        list_id, level_text = (
            _value(paragraph, path) or self._styles.value(style_id, path)
            for path in ("w:pPr/w:numPr/w:numId", "w:pPr/w:numPr/w:ilvl")
        )
        instance = self._lists.get(list_id)
        definition = self._definition(instance)
        if instance is None or definition is None:
            return ""

        def setting(level: int, name: str) -> str | None:
            path = f"w:lvl[@w:ilvl='{level}']/{name}"
            override = _value(instance, f"w:lvlOverride/{path}")
            return _value(definition, path) if override is None else override

        def start(level: int) -> int:
            return int(setting(level, "w:start") or 1)

        level = int(level_text or 0)
        counts = self._counts.setdefault(definition, {})
        restart = _value(instance, f"w:lvlOverride[@w:ilvl='{level}']/w:startOverride")
        if restart and (instance, level) not in self._started:
            counts[level] = int(restart)
        else:
            counts[level] = counts[level] + 1 if level in counts else start(level)
        self._started.add((instance, level))
        for deeper in [each for each in counts if each > level]:
            if setting(deeper, "w:lvlRestart") != "0":
                del counts[deeper]

        if setting(level, "w:numFmt") == "bullet":
            return "•"
        pattern = setting(level, "w:lvlText")  # such as "%1.%2"
        marker = f"%{level + 1}." if pattern is None else pattern
        is_all_decimal = setting(level, "w:isLgl") not in (None, *_OFF)
        for each in range(level + 1):
            number_format = None if is_all_decimal else setting(each, "w:numFmt")
            numeral = _numeral(counts.setdefault(each, start(each)), number_format or "decimal")
            marker = marker.replace(f"%{each + 1}", numeral)
        return marker

    def _definition(self, instance: _Element | None) -> _Element | None:
        definition = self._definitions.get(_value(instance, "w:abstractNumId"))
        if list_style := _value(definition, "w:numStyleLink"):
            linked = self._lists.get(self._styles.value(list_style, "w:pPr/w:numPr/w:numId"))
            return self._definitions.get(_value(linked, "w:abstractNumId"))
        return definition


def _numeral(number: int, number_format: str) -> str:
    """Write a number in one of Word's formats. One that is not known gives digits."""
    if number_format == "none":
        return ""
    if number_format.endswith("Letter"):  # y, z, aa, bb
        rounds, letter = divmod(number - 1, 26)
        text = chr(ord("a") + letter) * (rounds + 1)
    elif number_format.endswith("Roman"):
        text = ""
        for letters, value in _ROMAN_NUMERALS.items():
            times, number = divmod(number, value)
            text += letters * times
    else:
        text = str(number).zfill(2 if number_format == "decimalZero" else 1)
    return text.upper() if number_format.startswith("upper") else text


class _BlockParser(HTMLParser):
    """Collects runs of text, and makes a block of them at each edge of a paragraph."""

    def __init__(self) -> None:
        super().__init__()
        self.blocks: list[Block] = []
        self._runs: list[Run] = []
        self._open_tags: list[str] = []
        self._marker = ""  # of the block that is being read
        self._note_count = 0
        self._cell_count = 0  # in the row that is being read
        self._href = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _BLOCK_TAGS:
            self._end_block()
        if tag == "li" and dict(attrs).get("id"):  # only a note has one
            self._note_count += 1
            self._marker = f"{self._note_count}."
        elif tag in _CELL_TAGS:
            if self._cell_count:
                self._runs.append(Run(text=_CELL_SEPARATOR))
            self._cell_count += 1
        elif tag == "a":
            self._href = dict(attrs).get("href") or ""
        elif tag == "br":
            self._runs.append(Run(text=" " if "tr" in self._open_tags else "\n"))
        elif tag == "img":
            self.handle_data(dict(attrs).get("alt") or "")
        self._open_tags.append(tag)

    def handle_endtag(self, tag: str) -> None:
        if tag in _CELL_TAGS or tag in _BLOCK_TAGS:
            self._end_block(is_row_end=tag == "tr")
        if tag in _BLOCK_TAGS:
            self._marker = ""  # of an item that had no text left
        elif tag == "a":
            self._href = ""
        self._open_tags.pop()  # mammoth closes every element, in order

    def handle_data(self, data: str) -> None:
        if not data or self._href.startswith(_BACK_LINK_PREFIXES):
            return
        if "label" in self._open_tags:
            if "tr" not in self._open_tags:
                self._marker = safe_for_terminal(data)
                return
            data += " "
        styles = tuple(tag for tag in _STYLE_TAGS if tag in self._open_tags)
        if self._href.startswith(_NOTE_LINK_PREFIXES):
            styles = ()  # its brackets set it apart, in plain text too
        link = self._href if self._href.startswith(ALLOWED_LINK_PREFIXES) else ""
        self._runs.append(
            Run(text=safe_for_terminal(data), styles=styles, link=safe_for_terminal(link))
        )

    def _end_block(self, is_row_end: bool = False) -> None:
        if "tr" in self._open_tags and not is_row_end:
            if self._runs and not self._runs[-1].text.endswith(" "):
                self._runs.append(Run(text=" "))
            return
        runs, self._runs = self._runs, []
        self._cell_count = 0
        while runs and (runs[-1].text.isspace() or runs[-1].text == _CELL_SEPARATOR):
            runs.pop()
        if not runs:
            return
        marker, self._marker = self._marker, ""
        if level := max(_LEVEL_BY_HEADING_TAG.get(tag, 0) for tag in self._open_tags or [""]):
            number = [Run(text=f"{marker} ")] if marker else []
            self.blocks.append(Block(kind="heading", level=level, marker="", runs=number + runs))
        else:
            level = max(sum(tag in _LIST_TAGS for tag in self._open_tags), 1 if marker else 0)
            self.blocks.append(Block(kind="paragraph", level=level, marker=marker, runs=runs))
