"""An entry's references by relation, as a thesaurus and a site page list them."""

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.language.display_constants import WORDS
from xrefgen.language.wording import symbol_name
from xrefgen.store.models import VARIANT, Entry
from xrefgen.tracing.agency_uris import WEB_ADDRESS
from xrefgen.tracing.equivalents import CLOSE, EXACT
from xrefgen.tracing.models import HEADING, NOTE, SEE_ALSO, ReferenceDetails
from xrefgen.tracing.unicode_scripts import is_among
from xrefgen.views.entries import Presenter, in_order
from xrefgen.views.references import PHRASE, Group, Span, has_text

# The order of the printed LCSH, with a place for the relations that have no symbol.
_NAMED = "named"
_ORDER = (NOTE, "use", "used_for", "broader", "related", _NAMED, "general", "narrower")
MATCHES = ("equivalent", "broad_match", "narrow_match", "related_match")
_FACTS = ("topic", "place", "period")  # what a labelled tracing in a person's record may be of
_NOTHING = Entry(keys.NO_KEY, [], [], None)


def facts_apart(entry: Entry) -> tuple[Entry, Entry]:
    """Its references, and what only describes it: a date, an occupation, a place of birth."""
    is_person = keys.kind_of(entry.key) == "person"
    facts = [
        each
        for each in entry.references
        if each.details.one_way
        or (is_person and each.relation == "labelled" and keys.kind_of(each.targets[0]) in _FACTS)
    ]
    if not facts:
        return entry, _NOTHING
    rest = [each for each in entry.references if each not in facts]
    return entry._replace(references=rest), entry._replace(references=facts)


def groups(entry: Entry, presenter: Presenter, symbols: bool) -> list[Group]:
    """`symbols` chooses between BT and "Broader terms"."""
    notes: dict[tuple[str, str], list[list[Span]]] = {}
    headings: dict[tuple[str, str], dict[Key, list[str]]] = {}
    for type, relation, details, targets in in_order(entry.references):
        place = _place(type, relation, details, presenter, symbols)
        found = headings.setdefault(place, {})
        if has_text(details):
            notes.setdefault(place, []).append(presenter.note(details, targets))
        else:
            remarks = _remarks(details, presenter) if type == VARIANT else []
            for key in targets:
                found.setdefault(key, []).extend(remarks)
    made = []
    for place in sorted(headings, key=lambda place: _ORDER.index(place[0])):
        items = [
            (presenter.heading(key), *(Span(PHRASE, " " + text) for text in dict.fromkeys(remarks)))
            for key, remarks in sorted(headings[place].items())
        ]
        once = dict.fromkeys([*items, *map(tuple, notes.get(place, []))])
        made.append(Group(*place, symbols and place[0] not in (NOTE, _NAMED), [*map(list, once)]))
    return made


def _place(
    type: str, relation: str, details: ReferenceDetails, presenter: Presenter, symbols: bool
) -> tuple[str, str]:
    """The name and label of the group that a reference belongs in."""
    wording = presenter.wording.of_record(details.language)
    if type == NOTE:
        return NOTE, ""
    name = "used_for" if type == VARIANT else symbol_name(type, relation, details)
    if type != VARIANT and relation in ("instruction", "labelled", "local"):
        label = presenter.pattern(type, relation, details).phrase or ""
        return _NAMED, label if symbols else label.rstrip(":：\xa0 ")
    if type == SEE_ALSO and name == "related" and relation in WORDS["captions"]:
        caption = wording(f"captions.{relation}")
        label = wording("punctuation.label", label=caption, heading="").strip()
        return _NAMED, label if symbols else caption
    return name, wording(f"{'symbols' if symbols else 'captions'}.{name}")


def _remarks(details: ReferenceDetails, presenter: Presenter) -> list[str]:
    wording = presenter.wording.of_record(details.language)
    annotation = f"[{wording.label(details.annotation, details.supplied)}]"
    return [annotation] * bool(details.annotation) + [wording("text.former")] * details.former


def equivalent_groups(entry: Entry, presenter: Presenter, symbols: bool) -> list[Group]:
    """Its 7XX headings, each with its source. Their links lead out of the index."""
    wording, items = presenter.wording, dict[str, list[list[Span]]]()
    for each in dict.fromkeys(e for record in entry.records for e in record.details.equivalents):
        if symbols and not is_among(each.text, wording.settings.scripts):
            continue
        link = each.address if not symbols and WEB_ADDRESS.fullmatch(each.address) else ""
        source = [Span(PHRASE, f" [{each.source}]")] * bool(each.source)
        name = "equivalent" if each.match in (EXACT, CLOSE) else f"{each.match}_match"
        items.setdefault(name, []).append(
            [Span(HEADING, wording.subdivided(each.text), link), *source]
        )
    section = "symbols" if symbols else "captions"
    return [
        Group(name, wording(f"{section}.{name}"), symbols, items[name])
        for name in MATCHES
        if name in items
    ]
