"""What a thesaurus's tags and column headers mean, in English, French, German and Spanish."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

from xrefgen.reading.thesauri.graph import HIERARCHY_KINDS

# A role is a property of SKOS, or one of these.
ID = "id"
QUALIFIER = "qualifier"
USE = "use"
LEVEL = "level"  # the column has a level's number or, if its header has one, that level's terms
RELATION = "relation"  # the column has tags
IGNORED = "ignored"

TERM = "skos:prefLabel"
VARIANT = "skos:altLabel"
BROADER = "skos:broader"
NARROWER = "skos:narrower"
RELATED = "skos:related"
NOTATION = "skos:notation"
LINKS = (BROADER, NARROWER, RELATED, USE, "skos:member", "dcterms:isReplacedBy")

# In lower case, without accents, and in the singular. "Heading" is not here, since it is a column
# of the table of own terms, and of every table that xrefgen writes.
_NAMES_BY_ROLE = {
    TERM: "term, preferred term, preferred label, pref label, label, descriptor, concept, caption,"
    " subject heading, terme, terme prefere, descripteur, deskriptor, begriff, benennung,"
    " vorzugsbenennung, termino, termino preferido",
    ID: "id, uri, identifier, number, no, term id, concept id, concept uri, identifiant",
    QUALIFIER: "qualifier",
    VARIANT: "uf, uf+, ep, bf, up, used for, use for, synonym, variant, alt label, entry term,"
    " alternative label, alternative term, non preferred term, nonpreferred term, synonyme,"
    " employe pour, benutzt fur, usado por, sinonimo",
    "skos:hiddenLabel": "hidden label",
    USE: "use, em, bs, see, employer, benutze, use instead, usese",
    BROADER: "bt, tg, ob, broader, broader term, broader concept, parent,"
    " parent term, terme generique, oberbegriff, termino general, termino generico",
    NARROWER: "nt, ts, ub, te, narrower, narrower term, narrower concept, child,"
    " children, terme specifique, unterbegriff, termino especifico",
    RELATED: "rt, ta, va, vb, tr, related, related term, related concept, see also, terme associe,"
    " voir aussi, verwandter begriff, verwandte begriff, termino relacionado",
    "skos:scopeNote": "sn, ne, na, d, scope, scope note, note d application, note explicative,"
    " nota de alcance",
    "skos:definition": "def, definition, definicion, nota de definicion",
    "skos:historyNote": "hn, history note, historical note, note historique, nota historica",
    "skos:example": "ex, example",
    "skos:editorialNote": "editorial note, private note, cataloger s note, nota privada,"
    " nota del catalogador",
    NOTATION: "cc, notation, code, class number, notacion",
    "rdf:type": "rdf type",
    "owl:deprecated": "deprecated, owl deprecated",
    "dcterms:isReplacedBy": "replaced by, dct is replaced by, dcterms is replaced by",
    LEVEL: "level, niveau, ebene, nivel",
    RELATION: "relation, relationship, relation type, relationship type, tag",
    IGNORED: "tt, top term",  # it follows from the broader terms
}
_ROLE_BY_NAME = {name: role for role, names in _NAMES_BY_ROLE.items() for name in names.split(", ")}
# These are known only by their names in SKOS.
_ROLE_BY_NAME |= {"skos note": "skos:note", "skos member": "skos:member"}
_ROLE_BY_NAME |= {
    f"{degree} match": f"skos:{degree}Match"
    for degree in ("exact", "close", "broad", "narrow", "related")
}

_LANGUAGE_TAG = re.compile(r"(?P<name>.*?)@(?P<tag>[A-Za-z]{2,3}(?:-\w+)*)")
_REMARK = re.compile(r"[(\[].*[)\]]")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+\+?(?![a-z])|[0-9]+|[^\W\d_]+")


class Meaning(NamedTuple):
    role: str
    language: str = ""
    number: int | None = None  # as in "Level 2"
    kind: str = ""  # of a broader or narrower term: a key of `HIERARCHY_KINDS`


@lru_cache(maxsize=1000)
def meaning_of(name: str) -> Meaning | None:
    """Say what a tag or a header means, such as "BT", "Synonyms (French)" or "skos:altLabel@fr"."""
    if len(name) > 100:
        return None
    if tagged := _LANGUAGE_TAG.match(name):
        meaning = meaning_of(tagged["name"])
        return meaning and meaning._replace(language=tagged["tag"].lower())
    if len(name) == 3 and _ROLE_BY_NAME.get(name[:2].lower()) in (BROADER, NARROWER):
        for kind, letter in HIERARCHY_KINDS.items():
            if name[2].upper() == letter:
                return Meaning(_ROLE_BY_NAME[name[:2].lower()], kind=kind)
    for words in (_words(name), _words(_REMARK.sub("", name))):
        number = int(words.pop()) if words and words[-1].isdecimal() else None
        if role := _role_of(words):
            return Meaning(role, number=number)
        if words and (role := _role_of(words[:-1])):
            if words[-1] in (ID, "uri") and role in LINKS:
                return Meaning(role)
            if role != ID and (language := _language_codes().get(words[-1])):
                return Meaning(role, language)
    return None


def _words(name: str) -> list[str]:
    unaccented = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return [word.lower() for word in _WORD.findall("".join(unaccented))]


def _role_of(words: list[str]) -> str | None:
    """Look a name up as it is, in the singular, without "skos:", and as one word."""
    singular = [re.sub("(?<=...)s$|(?<=iff)e$", "", word) for word in words]
    for each in (words, singular, singular[1:] if words[:1] == ["skos"] else []):
        if role := _ROLE_BY_NAME.get(" ".join(each)) or _roles_by_letters().get("".join(each)):
            return role
    return None


@cache
def _roles_by_letters() -> dict[str, str]:
    return {name.replace(" ", ""): role for name, role in _ROLE_BY_NAME.items() if " " in name}


@cache
def _language_codes() -> dict[str, str]:
    """Return the code of each language, by that code and by its English name."""
    from babel import Locale

    names = {code: name for code, name in Locale("en").languages.items() if len(code) == 2}
    del names["id"], names["no"]  # these mean a number far more often
    return {code: code for code in names} | {name.lower(): code for code, name in names.items()}
