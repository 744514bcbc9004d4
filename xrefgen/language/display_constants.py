"""Every display constant, in English. The `.po` files translate them, and settings override them.

A constant is named `section.name`. Its section is also its context in a translation file.
"""

from itertools import chain

from xrefgen.tracing.public_notes import PUBLIC_NOTES
from xrefgen.tracing.relationship_tables import LEVELS, ONE_WAY_LABELS, RECIPROCAL_PAIRS

NO_RELATION = "plain"  # stands for the relation of a reference that has none

# The `search` phrase set. `{heading}` is the place for the headings referred to.
_SEARCH_PHRASES = {
    "see": {
        NO_RELATION: "search under: {heading}",
        "later": "search under the later heading: {heading}",
        "earlier": "search under the earlier heading: {heading}",
        "full_form": "search under the full form of the heading: {heading}",
        "later_form": "search under the later form of the heading: {heading}",
        "musical_composition": (
            "for a musical composition based on this work, search under: {heading}"
        ),
        "narrower": "search under the narrower term: {heading}",
        "broader": "search under the broader term: {heading}",
    },
    "see_also": {
        NO_RELATION: "search also under: {heading}",
        "later": "search also under the later heading: {heading}",
        "earlier": "search also under the earlier heading: {heading}",
        "full_form": "search also under the full form of the heading: {heading}",
        "musical_composition": (
            "for a musical composition based on this work, search also under: {heading}"
        ),
        "narrower": "search also under the narrower term: {heading}",
        "broader": "search also under the broader term: {heading}",
        "parent_body": "search also under the immediate parent body: {heading}",
        "subordinate_body": "search also under the subordinate body: {heading}",
    },
}
# The `see` phrase set is the same, but for its verb.
_SEE_PHRASES = {
    section: {
        name: text.replace("search also under", "see also").replace("search under", "see")
        for name, text in phrases.items()
    }
    for section, phrases in _SEARCH_PHRASES.items()
}
_PHRASE_SETS = {"search": _SEARCH_PHRASES, "see": _SEE_PHRASES}

# The constants that every phrase set shares, by section.
SHARED_CONSTANTS = {
    "symbols": {
        "use": "USE",
        "used_for": "UF",
        "broader": "BT",
        "related": "RT",
        "general": "SA",
        "narrower": "NT",
        "equivalent": "EQ",
        "broad_match": "BM",
        "narrow_match": "NM",
        "related_match": "RM",
        "notation": "CC",
        "top": "TT",
        "note_677": "DEF",
        "note_680": "SN",
        "note_681": "EX",
        "note_688": "HN",
        # These follow BT and NT.
        "generic": "G",
        "partitive": "P",
        "instance": "I",
    },
    # What stands over a list of headings on a site page, and explains a symbol in a key.
    "captions": {
        "use": "Use instead",
        "used_for": "Used for",
        "broader": "Broader terms",
        "related": "Related headings",
        "general": "See also",
        "narrower": "Narrower terms",
        "earlier": "Earlier heading",
        "later": "Later heading",
        "parent_body": "Parent body",
        "subordinate_body": "Subordinate body",
        "full_form": "Full form",
        "musical_composition": "Musical composition",
        "subdivisions": "Subdivisions",
        "equivalent": "Equivalents",
        "broad_match": "Broader in another vocabulary",
        "narrow_match": "Narrower in another vocabulary",
        "related_match": "Related in another vocabulary",
        "works": "Works",
        "main": "Main heading",
        "facts": "Facts",
        "scripts": "In other scripts",
        "elsewhere": "This heading elsewhere",
        "links": "Links",
        "hierarchy": "Hierarchy",
        "titles": "In the catalogue",
        "about": "As a subject",
        "notation": "Notation",
        "top": "Top term",
        "generic": "generic",
        "partitive": "whole and part",
        "instance": "instance",
        "publisher": "Publisher",
        "version": "Version",
        "licence": "Licence",
        "note_680": "Scope note",
        "note_681": "Example",
        **{f"note_{tag}": note.caption for tag, note in PUBLIC_NOTES.items() if note.caption},
    },
    # The caption of each fact on a site page, by its name in `tracing/facts.py`.
    "facts": {
        "born": "Born",
        "birthplace": "Place of birth",
        "died": "Died",
        "deathplace": "Place of death",
        "active": "Active",
        "established": "Established",
        "terminated": "Ended",
        "created": "Created",
        "dates": "Dates",
        "country": "Country",
        "origin": "Place of origin",
        "place": "Associated place",
        "occupation": "Occupation",
        "field": "Field of activity",
        "affiliation": "Affiliation",
    },
    "kinds": {
        "person": "Person or family",
        "body": "Organisation",
        "meeting": "Meeting",
        "title": "Title",
        "event": "Event",
        "period": "Period",
        "topic": "Topic",
        "place": "Place",
        "genre": "Genre or form",
        "medium": "Medium of performance",
        "subdivision": "Subdivision",
        "node_label": "Node label",
    },
    "punctuation": {
        "list": "; ",
        "label": "{label}: {heading}",
    },
    "text": {
        "references": "Cross references",
        "thesaurus": "Thesaurus",
        "hierarchy": "Hierarchy of terms",
        "alphabetical": "Alphabetical display",
        "systematic": "Systematic display",
        "rotated": "Rotated index",
        "collection": "Index to the collection",
        "untitled": "[No title]",
        "contents": "Contents",
        "untranslated": "Not translated ({language})",
        "may_subdivide": "(May Subd Geog)",
        "former": "[Former heading]",
        "repeat": "(narrower terms shown above)",
        "cycle": "(circular reference)",
        "key": "Key",
        "key_established": "Bold type marks a heading that is in use.",
        "key_variant": "Light type marks a form that is not used. Follow its reference.",
        "key_phrase": "Italic type marks an instruction.",
        "key_dash": "Each dash stands for one part of the heading above.",
        "key_level": "Each dot marks one level below a top term.",
        "key_titles": "Each title is followed by its date, and its call number in square brackets.",
        "key_rotated": "The rotated index lists each term under each of its main words.",
        "key_node_label": "Angle brackets mark a label that only groups terms. Do not use it.",
        "key_language": "A language code in square brackets marks what has not been translated.",
        "letters": "Letters",
        "continued": "(Continued on next card)",
        "card": "(Card {number})",
        "goes_on": "(Continued)",
        "volume": "Volume {number}",
        "preface": "Introduction",
    },
    "site": {
        "title": "Names and subjects",
        "welcome": "Find the form of a name or subject that the catalogue uses.",
        "home": "Library home page",
        "skip": "Skip to content",
        "search": "Search headings",
        "search_see": "{variant}, see {heading}",
        "matches": "Matches shown: {number}",
        "no_match": "No heading begins with these words.",
        "search_failed": "The search could not be loaded.",
        "browse": "Browse",
        "page": "Page {number} of {total}",
        "pages": "Pages",
        "previous": "Previous",
        "next": "Next",
        "entry_link": "Link to this entry",
        "catalogue": "Find in the catalogue",
        "heading": "Heading",
        "control_number": "Control number",
        "deleted": "This heading is no longer used.",
        "unused": "No title in the catalogue has this heading at present.",
        "shared_number": "More than one record has had this number.",
        "about": (
            "A catalogue files each person, place or subject under one heading. Search by any"
            " words that you know, and the references will lead you to it."
        ),
        "numbers": "Numbers",
        "results": "Results for “{query}”",
        "corrected": "Nothing matches “{query}”. These are the results for “{corrected}”.",
        "missed": "Nothing matches “{query}”. It would stand here in the alphabet.",
        "nothing": "Nothing matches. Press Enter to go to this place in the alphabet.",
        "unfinished": "There may be more. Type more of the heading.",
        "too_long": "The query is too long.",
        "needs_script": "Searching needs JavaScript. You can browse without it.",
        "search_button": "Search",
        "searching": "Searching…",
        "total": "{first}–{last} of {total}",
        "filtered": "The filter hides every match for “{query}” ({number}).",
        "unfiltered": "Show them",
        "near_matches": "Near matches",
        "no_results": "Nothing matches “{query}”.",
        "place": "Go to its place in the alphabet",
        "kind": "Kind",
        "vocabulary": "Vocabulary",
        "all": "All",
        "apply": "Apply",
        "more": "More",
        "show_more": "Show {number} more",
        "not_found": "There is no page at this address.",
        "failed": "The request could not be answered.",
    },
    "lists": {
        "names": "Names",
        "subjects": "Subjects",
        "places": "Places",
        "titles": "Titles",
        "genres": "Genres",
        "top": "Top terms",
        "systematic": "By notation",
    },
    "changes": {
        "title": "Changes to headings",
        "new": "New",
        "renamed": "Renamed",
        "deleted": "Deleted",
        "was": "Formerly",
        "added": "Added",
        "removed": "Removed",
        "new_total": "New headings",
        "renamed_total": "Renamed headings",
        "deleted_total": "Deleted headings",
        "references_total": "Headings with changed references",
        "notes_total": "Headings with changed notes",
        "equivalents_total": "Headings with changed equivalents",
        "none": "Nothing has changed for readers.",
    },
    "labels": {label: label for label in chain(*RECIPROCAL_PAIRS, ONE_WAY_LABELS, LEVELS)},
}

# The singular and plural of each thing that is counted.
COUNTS = {
    "entries": ("{number} entry", "{number} entries"),
    "established": ("{number} established heading", "{number} established headings"),
    "references": ("{number} reference", "{number} references"),
    "titles": ("{number} title", "{number} titles"),
}

# Old names of display constants. A setting under an old name applies to the new name.
RENAMED = {
    "labels.Corporate body": "labels.Member of",
    "labels.Founded corporate body": "labels.Founder of",
}

# Not a matter of language, so not in the translation files.
SUBDIVISION_SEPARATOR = "punctuation.subdivision"
TYPED_DASH = "--"  # its default in plain text
TYPESET_DASH = "—"  # and in HTML and PDF


def section_of(name: str) -> str:
    section, _, _ = name.partition(".")
    return section


UNUSED = ("site.search_see", "site.no_match")  # but a library's settings may name them


def english_constants(phrase_set: str | None) -> dict[str, str]:
    """Return the English text of each constant in a phrase set, by name, except the counts.

    The sets `symbols` and `iso` are made of symbols, and add no phrases of their own.
    """
    sections = _PHRASE_SETS.get(phrase_set or "search", {}) | SHARED_CONSTANTS
    return {
        f"{section}.{name}": text
        for section, constants in sections.items()
        for name, text in constants.items()
    }


def default_constants() -> dict[str, str]:
    """Return every constant that settings may override, with its default text."""
    counts = {f"counts.{name}": plural for name, (_singular, plural) in COUNTS.items()}
    return english_constants("search") | {SUBDIVISION_SEPARATOR: TYPED_DASH} | counts


def translatable_messages() -> dict[tuple[str, str], tuple[str, ...]]:
    """Return the English forms, one or two, of every message that a `.po` file translates.

    The key is the message's context and its first form.
    """
    messages: dict[tuple[str, str], tuple[str, ...]] = {}
    for phrase_set in _PHRASE_SETS:
        for name, text in english_constants(phrase_set).items():
            messages[section_of(name), text] = (text,)
    for singular, plural in COUNTS.values():
        messages["counts", singular] = (singular, plural)
    return messages
