"""`--used-in`: a heading in the catalogue uses only the vocabulary that its field names."""

from pathlib import Path

import pytest

from tests.support import entries, fixed, objects, run

CODING_BY_VOCABULARY = {
    "lcsh": fixed(thesaurus="a"),
    "children": fixed(thesaurus="b"),
    "mesh": fixed(thesaurus="c"),
    "nal": fixed(thesaurus="d"),
    "rameau": fixed(thesaurus="z") + "\n040 ## $f ram",
    "yso": fixed(thesaurus="z") + "\n040 ## $f yso/fin",
}
# One heading in every vocabulary. Each record's variant says which it is.
AUTHORITIES = "\n\n".join(
    f"001 {name}1\n{coding}\n150 ## $a Stoats\n450 ## $a {name}"
    for name, coding in CODING_BY_VOCABULARY.items()
)


def variants_kept(field, authorities=AUTHORITIES):
    """Return the variants that stay in the index when a title has this field."""
    Path("bibs").write_text(f"245 00 $a T\n{field}")
    return {entry.heading for entry in entries(authorities, used_in="bibs") if entry.references}


@pytest.mark.parametrize(
    ("field", "vocabularies"),
    [
        ("650 #0 $a Stoats.", {"lcsh"}),
        ("650 #0 $a Stoats $z Kent.", {"lcsh"}),
        ("650 #1 $a Stoats.", {"children"}),
        ("650 #7 $a Stoats. $2 cyac", {"children"}),
        ("650 #2 $a Stoats.", {"mesh"}),
        ("650 #7 $a Stoats. $2 MeSH.", {"mesh"}),
        ("650 #7 $a Stoats. $2 nalt", {"nal"}),
        ("650 #7 $a Stoats. $2 rameau", {"rameau"}),
        ("650 #7 $a Stoats. $2 yso/fin", {"yso"}),
        ("650 #7 $a Stoats. $2 fast", set()),
        ("650 #4 $a Stoats.", set(CODING_BY_VOCABULARY)),
        ("650 ## $a Stoats.", set(CODING_BY_VOCABULARY)),
        ("650 #0 $a Stoats. $0 mesh1", {"mesh"}),
    ],
)
def test_the_index_and_check_take_a_subject_to_mean_the_same_records(field, vocabularies):
    assert variants_kept(field) == vocabularies

    Path("bibs").write_text("245 00 $a T\n" + field.replace("Stoats", "Ermines"))
    turned_round = AUTHORITIES.replace("150 ## $a Stoats\n450", "450 ## $a Ermines\n150")
    result = run("check", "-", "--used-in", "bibs", "--format", "jsonl", input=turned_round)
    to_use = {text.partition("--")[0] for finding in objects(result) for text in finding["use"]}
    assert to_use == vocabularies


@pytest.mark.parametrize("field", ["600 10 $a Lee, Ann", "600 17 $a Lee, Ann $2 fast"])
def test_a_name_as_a_subject_uses_the_name_file(field):
    record = f"{fixed()}\n100 1# $a Lee, Ann\n400 1# $a Leigh, Ann"
    assert variants_kept(field, record) == {"Leigh, Ann"}


def test_a_record_that_names_no_vocabulary_may_be_of_any():
    assert variants_kept("650 #2 $a Stoats", "150 ## $a Stoats\n450 ## $a Ermines") == {"Ermines"}


@pytest.mark.parametrize(("indicator", "is_kept"), [("0", True), ("2", False)])
def test_a_heading_with_no_record_is_of_the_vocabulary_that_traces_it(indicator, is_kept):
    record = f"{fixed()}\n150 ## $a Stoats\n550 ## $w h $a White stoats"
    assert bool(variants_kept(f"650 #{indicator} $a White stoats", record)) == is_kept
