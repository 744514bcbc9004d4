"""Relationship labels, their reciprocals and their codes."""

import csv
import re
from collections import Counter

import pytest

from tests.support import DATA, needs_shared, shown
from xrefgen.tracing import relationship_labels


def reciprocal_label(coding, more="", **options):
    """Return the label of the reference back from a 500 that has this coding."""
    found = dict(shown(f"{more}100 1# $a Own\n500 1# $w r {coding} $a Other", **options))
    return found["Other"].removesuffix(": Own")


@pytest.mark.parametrize(
    ("label", "back"),
    [
        ("Teacher", "Student"),
        ("spouse", "Spouse"),
        ("Graduate of", "Graduate"),
        ("Member", "Member of"),
        ("Corporate body", "Member"),
        ("Founder of corporate body", "Founder of"),
        ("Founded corporate body of person", "Founder"),
        ("Person member of family of", "Member"),
        ("Costume designer", "Costume designer of"),
        ("Dedicatee of", "Dedicatee"),
        ("Adapted as opera (work)", "Opera adaptation of (work)"),
        ("Libretto for (work)", "Libretto (work)"),
        *(
            (text, "search also under")
            for text in (
                "Born in",
                "Some works attributed to",
                "Earlier",
                "Other",
                "Birthplace of",
                "Named after",
                "Occupation",
                "See for a later writer",
            )
        ),
    ],
)
def test_the_reciprocal_of_a_label(label, back):
    assert reciprocal_label(f"$i {label}:") == back


def test_the_rule_for_roles_is_not_applied_to_other_languages():
    assert reciprocal_label("$i Lehrer:", "040 ## $b ger\n") == "search also under"


@pytest.mark.parametrize(
    "coding", ["$4 P50282", "$4 http://rdaregistry.info/Elements/u/P60863", "$i rdaa:P50282"]
)
def test_a_code_is_shown_as_its_label_in_the_language_asked_for(coding):
    assert reciprocal_label(coding, lang="fr").startswith("Élève")


@pytest.mark.parametrize("coding", ["$4 P59999", "$i http://example.org/P1", "$4 xyz"])
def test_an_unknown_code_is_never_shown(coding):
    assert shown(f"100 1# $a Own\n500 1# $w r {coding} $a Other") == [
        ("Other", "search also under: Own")
    ]


def test_a_setting_for_the_label_that_used_to_be_supplied_still_holds():
    assert (
        reciprocal_label("$i Member:", constants={"labels": {"Corporate body": "Belongs to"}})
        == "Belongs to"
    )


ENTITY = "(?:corporate body|collective agent|agent|person|family|resource|work|expression|manifestation|item)"
# Where our word for the same end of a relation is not the registry's.
OUR_WORDS = {
    "founded": "founder of", "founding": "founder", "sponsored": "sponsor of", "sponsoring": "sponsor",
    "absorbed": "absorption of", "absorbing": "absorbed by", "source": "based on", "co-worker": "coworker",
    "descendant": "descendants", "descendant of": "progenitor",
}  # fmt: skip


def gist(label):
    """Reduce a label to the words in which ours and the registry's should agree."""
    text = label.lower()
    if re.match("related ", text):
        return "related"
    for words in (
        rf"(?<=\w) {ENTITY} of {ENTITY}",
        rf"(?<=member|cessor) of {ENTITY}",
        rf"(?<=\w) {ENTITY}",
        rf"^{ENTITY} (?=member)",
    ):
        text = re.sub(rf"{words}\b", "", text)
    return OUR_WORDS.get(text, text)


@needs_shared
def test_against_the_rda_registry():
    rows = {
        row["code"]: row
        for row in csv.DictReader((DATA / "rda-relationships.csv").open(encoding="utf-8"))
    }
    general = [row for code, row in rows.items() if code.startswith("P6")]
    # A few rows contradict others: "lyrics for" is the inverse of "lyrics", and of itself.
    named = Counter(row["inverse_code"] for row in general)
    sound = [
        row
        for row in general
        if named[row["inverse_code"]] == 1
        and rows[row["inverse_code"]]["inverse_code"] == row["code"]
    ]
    backs = [
        (row, relationship_labels.label_and_reciprocal(row["label"], (), True)[1])
        for row in general
    ]
    right = [row for row, back in backs if gist(back) == gist(row["inverse_label"])]
    assert [
        (row["label"], back) for row, back in backs if back and row in sound and row not in right
    ] == []
    assert len(right) / len(general) >= 0.9
    coded = [
        (row, relationship_labels.label_for_code(code))
        for code, row in rows.items()
        if code[:2] == row["inverse_code"][:2] == "P5"
    ]
    assert [
        (row["label"], label)
        for row, label in coded
        if gist(label or "related ") != gist(row["label"])
    ] == []
