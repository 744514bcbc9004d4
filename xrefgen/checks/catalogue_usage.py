"""Headings in the catalogue that send readers astray."""

import re
from typing import NamedTuple

from xrefgen.filing import keys
from xrefgen.filing.keys import Key
from xrefgen.filing.normalise import BOUNDARY
from xrefgen.store.read.catalogue_queries import (
    Candidate,
    CatalogueHeading,
    CatalogueQueries,
    ComparisonForm,
)
from xrefgen.tracing import codes
from xrefgen.tracing.models import DELETED, ESTABLISHED, SUBDIVISION, UNESTABLISHED, plain

VARIANT, GONE, MISSING = CODES = ("variant-in-use", "deleted-in-use", "unestablished-in-use")


class Astray(NamedTuple):
    code: str
    heading: CatalogueHeading
    use: list[str]
    message: str


def in_catalogue(catalogue: CatalogueQueries) -> list[Astray]:
    """Each heading once, those in the most titles first."""
    held, found = catalogue.vocabularies(), dict[object, Astray]()
    for heading in catalogue.headings():
        if judged := _judged(catalogue, heading, held):
            code, use = judged
            first = found.setdefault(
                (code, heading.compared.forms, *use), Astray(code, heading, use, "")
            )
            first.heading.titles.update(heading.titles)
            first.heading.ids[:] = list(dict.fromkeys(first.heading.ids + heading.ids))[:5]
    ordered = sorted(
        found.values(), key=lambda each: (-len(each.heading.titles), each.heading.text)
    )
    return [each._replace(message=_message(each)) for each in ordered]


def _vocabularies(heading: ComparisonForm, held: set[tuple[str, str]]) -> set[str]:
    """Those of the input that the heading should be in. LCSH takes its names from the name file."""
    kinds = codes.NAME_KINDS if heading.kinds[0] in codes.NAME_KINDS else heading.kinds
    own = {vocabulary for kind, vocabulary in held if kind in kinds}
    also = {"", codes.NAMES} if heading.vocabulary in ("lcsh", "naf", "lcnaf") else set()
    return own & {heading.vocabulary, *also} if heading.vocabulary else own


def _judged(
    catalogue: CatalogueQueries, heading: CatalogueHeading, held: set[tuple[str, str]]
) -> tuple[str, list[str]] | None:
    kinds, _, forms, coding, cited = heading.compared
    numbered, vocabularies = (
        catalogue.numbered(kinds[0], cited),
        _vocabularies(heading.compared, held),
    )
    live = {each.key for each in numbered if each.status == ESTABLISHED}
    if numbered and not live:
        return GONE, _texts(_replacements(catalogue, numbered, []), "")
    if not vocabularies and not live:
        return None
    ends = [len(forms), *(at for at in range(len(forms) - 1, 0, -1) if coding[at] in "vxyzt")]
    for end in ends:
        candidates = [
            each
            for kind in kinds
            for each in catalogue.with_form(kind, BOUNDARY.join(forms[:end]))
            if (each.key in live if live else each.vocabulary in vocabularies | {codes.NAMES})
        ]
        statuses, is_work = {each.status for each in candidates}, "t" in coding[end:]
        if ESTABLISHED in statuses:
            if not is_work:
                return None
            break
        if statuses & {DELETED, UNESTABLISHED, "variant"}:
            added = sum(code in codes.SUBDIVISION_CODES for code in coding[end:])
            pieces = heading.text.split(SUBDIVISION)
            rest = "".join(f"--{piece}" for piece in pieces[len(pieces) - added :] if not is_work)
            rest = re.sub(r"(?<=[a-z]{3}|..[\d)])\.$", "", rest)
            traced = [each.key for each in candidates if each.status == "variant"]
            return GONE if DELETED in statuses else VARIANT, _texts(
                _replacements(catalogue, candidates, traced), rest
            )
    return None if live else (MISSING, _near(catalogue, heading.compared, vocabularies))


def _replacements(
    catalogue: CatalogueQueries, candidates: list[Candidate], traced: list[Key]
) -> list[Key]:
    gone = (each for each in candidates if each.status in (DELETED, UNESTABLISHED))
    return [*traced, *(key for each in gone for key in catalogue.successors(each.n))]


def _texts(found: list[Key], rest: str) -> list[str]:
    return list(dict.fromkeys(plain(keys.text_of(key)) + rest for key in sorted(found)))


def _near(
    catalogue: CatalogueQueries, heading: ComparisonForm, vocabularies: set[str]
) -> list[str]:
    from rapidfuzz import process
    from rapidfuzz.distance import OSA

    ends = (at for at, code in enumerate(heading.codes) if at and code in codes.SUBDIVISION_CODES)
    form = BOUNDARY.join(heading.forms[: next(ends, None)])
    # Of a work, only the title can tell: all its author's works begin alike.
    author = (
        BOUNDARY.join(heading.forms[: heading.codes.find("t")]) + BOUNDARY
        if "t" in heading.codes
        else ""
    )
    near = {
        match.removeprefix(author): key
        for match, key, vocabulary in catalogue.near(heading.kinds[0], form)
        if vocabulary in vocabularies and match.startswith(author)
    }
    form = form.removeprefix(author)
    alike = process.extractOne(
        form, list(near), scorer=OSA.distance, score_cutoff=1 + (len(form) > 10)
    )
    longer = sorted(
        (each for each in near if each.startswith(form + BOUNDARY)), key=len
    )  # with dates
    return _texts([near[each] for each in ([alike[0]] if alike else longer[:1])], "")


def _message(found: Astray) -> str:
    code, (_, _, _, _, titles, ids), use, _ = found
    examples = f" ({', '.join(ids)}{', …' * (len(titles) > len(ids))})" if ids else ""
    used = f"It is used in {len(titles):,} title{'s' * (len(titles) > 1)}{examples}"
    listed = "; ".join(f'"{text}"' for text in use)
    choose = f"Use {listed}." if len(use) == 1 else f"Choose for each title from: {listed}."
    if code == MISSING:
        return f"{used}, and has no record. " + (
            f"Did you mean {listed}?" if use else "Establish it, or use another heading."
        )
    cause = "its record is deleted" if code == GONE else "is a form that is not used"
    return f"{used}, but {cause}. " + (choose if use else "No replacement is given.")
