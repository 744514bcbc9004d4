"""What stands before the entries of an index or a book: its title, imprint, contents and key."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.language.wording import Wording
from xrefgen.reading.thesauri.languages import UNDETERMINED, as_tag
from xrefgen.reading.thesauri.options import Scheme
from xrefgen.settings import TREE_LAYOUTS
from xrefgen.store.read.index_reader import Store
from xrefgen.tracing.text_cleaning import clean_text
from xrefgen.views.relation_groups import TRANSLATION
from xrefgen.views.thesaurus import ISO_ORDER, TermView

_ENTRIES_SAMPLED = 500
_LCSH_SYMBOLS = ("use", "used_for", "broader", "related", "general", "narrower")


class BookPart(NamedTuple):
    layout: str
    title: str
    anchor: str
    letters: list[str]
    page: int = 0  # in a PDF, once that is known


class KeyLine(NamedTuple):
    """A line of the key: a symbol with its meaning, or a sentence."""

    name: str  # of the group, or of the sentence's display constant after "key_"
    symbol: str
    text: str


def title_of(store: Store, wording: Wording, default: str) -> str:
    """Return the title that was given, or else the vocabulary's, or else a display constant."""
    return wording.settings.title or store.location.scheme.title or wording(default)


def document_title(store: Store, wording: Wording) -> str:
    layouts = wording.settings.layout
    name = layouts[0] if len(layouts) == 1 else "thesaurus"
    if wording.settings.titles and name == "references":
        name = "collection"
    return title_of(store, wording, f"text.{name}")


def language_of_terms(store: Store) -> str:
    """Return the tag of the language that most of the first records state, or ""."""
    entries = store.entries_from(keys.NO_KEY, _ENTRIES_SAMPLED)
    languages = Counter(
        record.details.language or "eng"
        for entry in entries
        for record in entry.records
        if record.details.language != UNDETERMINED and not keys.untranslated_language(entry.key)
    )
    has_details = languages and store.location.scope.complete
    return as_tag(languages.most_common(1)[0][0]) if has_details else ""


def book_part(layout: str, letters: list[str], wording: Wording) -> BookPart:
    title = wording("text.alphabetical" if layout == "thesaurus" else f"text.{layout}")
    return BookPart(layout, title, f"e{wording.settings.layout.index(layout) + 1}", letters)


def imprint(scheme: Scheme, wording: Wording) -> list[str]:
    texts = {"version": scheme.version, "publisher": scheme.publisher, "licence": scheme.licence}
    return [
        wording.labelled(wording(f"captions.{name}"), clean_text(text))
        for name, text in texts.items()
        if text
    ]


def marks_in_use(terms: Iterable[TermView]) -> set[KeyLine]:
    """Return the lines of the key that some terms need. Sentences are given only by name."""
    lines = set()
    for term in terms:
        spans = (span for group in term.groups for span in group.items[0] if span.role == "text")
        needs = {
            "dash": term.dashes,
            "node_label": term.node_label,
            "language": term.lang or any(span.lang for span in spans),
        }
        lines |= {KeyLine(name, "", "") for name, is_needed in needs.items() if is_needed}
        lines |= {
            KeyLine(each.name, each.label, each.caption) for each in term.groups if each.symbol
        }
    return lines


def key_lines(in_use: set[KeyLine], wording: Wording) -> list[KeyLine]:
    """Return the key. With ISO's many tags, it has only those that are in use."""
    layouts = set(wording.settings.layout)
    is_iso = wording.settings.phrases == "iso"
    has_titles = wording.settings.titles and layouts & {"references", "thesaurus"}
    names = {line.name for line in in_use}
    sentences = {
        "established": layouts & {"references", "thesaurus"},
        "variant": layouts & {"references", "thesaurus"},
        "phrase": layouts & {"references", "thesaurus"} and not is_iso,
        "dash": "dash" in names or ("thesaurus" in layouts and not is_iso) or has_titles,
        "titles": has_titles,
        "level": layouts & set(TREE_LAYOUTS),
        "rotated": "rotated" in layouts,
        "node_label": "node_label" in names,
        "language": "language" in names,
    }
    symbols = sorted(
        (line for line in in_use if line.symbol and (is_iso or line.name == TRANSLATION)),
        key=lambda line: (line.name == TRANSLATION, ISO_ORDER.index(line.name), line.symbol),
    )
    usual: tuple[str, ...] = ()
    if "thesaurus" in layouts:
        usual = () if is_iso else (*_LCSH_SYMBOLS, "equivalent")
    elif "references" in layouts and wording.settings.uses_symbols:
        usual = _LCSH_SYMBOLS
    elif "rotated" in layouts:
        usual = ("use",)
    return [
        *(KeyLine(name, "", wording(f"text.key_{name}")) for name in sentences if sentences[name]),
        *(KeyLine(name, wording.symbol(name), wording(f"captions.{name}")) for name in usual),
        *symbols,
    ]
