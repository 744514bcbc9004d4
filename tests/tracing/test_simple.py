"""Simple references, from 4XX and 5XX tracings and their `$w` codes."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import DELETED, fixed, references, shown


def tracing(tag, control, extra="", head="", **options):
    """Return the references, hidden or not, that a tracing with this `$w` makes."""
    text = f"{head}\n150 ## $a Own\n{tag} ## $w {control} {extra} $a Other"
    return references(text, explain=True, **options)


@pytest.mark.parametrize("tag", ["450", "550"])
@pytest.mark.parametrize(
    ("code", "relation", "phrase"),
    [
        ("a", "later", "search also under the later heading:"),
        ("b", "earlier", "search also under the earlier heading:"),
        ("d", "full_form", "search also under the full form of the heading:"),
        (
            "f",
            "musical_composition",
            "for a musical composition based on this work, search also under:",
        ),
        ("g", "narrower", "search also under the narrower term:"),
        ("h", "broader", "search also under the broader term:"),
        *((code, None, "search also under:") for code in "nir|#z"),
    ],
)
def test_special_relationship(tag, code, relation, phrase):
    (made,) = tracing(tag, code)
    phrase = phrase if tag == "550" else phrase.replace("also ", "")
    assert (made.source, made.relation, made.text) == ("Other", relation, f"{phrase} Own")
    assert made.type == {"450": "see", "550": "see_also"}[tag]


def test_parent_body_runs_the_other_way_and_only_in_a_5xx():
    assert shown("110 2# $a Branch\n510 2# $w t $a Trunk\n410 2# $w t $a Twig") == [
        ("Branch", "search also under the immediate parent body: Trunk"),
        ("Twig", "search under: Branch"),
    ]


@pytest.mark.parametrize("tag", ["450", "550"])
@pytest.mark.parametrize("phrase", ["For maps search under", "For maps search under:"])
def test_an_instruction_has_one_colon(tag, phrase):
    (made,) = tracing(tag, "i", f"$i {phrase}")
    assert (made.relation, made.text) == ("instruction", "For maps search under: Own")


@pytest.mark.parametrize("tag", ["450", "550"])
@pytest.mark.parametrize(
    ("code", "structures"),
    [
        ("a", "name"),
        ("b", "subject"),
        ("c", "series"),
        ("d", "name subject"),
        ("e", "name series"),
        ("f", "subject series"),
        ("g", "name subject series"),
        ("h", ""),
        *((code, "name series") for code in "n|z"),
    ],
)
def test_tracing_use_restriction(tag, code, structures):
    for structure in ("name", "subject", "series", None):
        (made,) = tracing(tag, "n" + code, head=fixed(uses="aba"), structure=structure)
        shows = structure is None or structure in structures
        if code == "h":
            assert made.reason == "no_structure"
        else:
            assert made.reason == (None if shows else "other_structure")


def test_with_no_structure_i_is_a_date_and_not_a_label():
    (made,) = tracing("550", "nh", "$i 1995")
    assert (made.relation, made.text) == (None, "search also under: Own")


@pytest.mark.parametrize("head", ["", "008 261221n|#a"])
def test_a_missing_or_short_008_excludes_nothing(head):
    assert tracing("450", "n", head=head, structure="series")[0].displayed


@pytest.mark.parametrize("kind", "bcdeg")
@pytest.mark.parametrize(
    ("tag", "structure"), [("664", "name"), ("666", "name"), ("260", "subject"), ("450", "subject")]
)
def test_reference_records_go_by_their_content(kind, tag, structure):
    text = f"{fixed(kind, 'bbb')}\n150 ## $a Own\n{tag} ## $a Other"
    assert [each for each in ("name", "subject", "series") if shown(text, structure=each)] == [
        structure
    ]


@pytest.mark.parametrize("tag", ["450", "550"])
@pytest.mark.parametrize("code", "aeon|x")
def test_earlier_form_of_heading(tag, code):
    (made,) = tracing(tag, "nn" + code)
    plain = {"450": "search under:", "550": "search also under:"}[tag]
    later = ("later_form", "search under the later form of the heading:")
    assert (made.relation, made.phrase) == (later if (tag, code) == ("450", "a") else (None, plain))


@pytest.mark.parametrize("tag", ["450", "550"])
@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("a", "suppressed"),
        ("b", "field_664"),
        ("c", "field_663"),
        ("d", "field_665"),
        *((code, None) for code in "n|e"),
    ],
)
def test_reference_display(tag, code, reason):
    (made,) = tracing(tag, "nnn" + code)
    assert (made.displayed, made.reason) == (reason is None, reason)


@pytest.mark.parametrize("status", "dsxo")
def test_a_deleted_record_gives_only_its_682(status):
    text = f"{DELETED.replace('dz', status + 'z')}\n150 ## $a Old\n450 ## $a Older\n360 ## $a Else\n682 ## $i Use $a New"
    assert shown(text) == [("Old", "Use New")]
    assert [made.reason for made in references(text, explain=True)] == ["deleted", "deleted", None]


@pytest.mark.parametrize(
    ("coding", "label", "back"),
    [
        ("$w r $i Predecessor:", "Predecessor:", "Successor:"),
        ("$i successor", "Successor:", "Predecessor:"),
        ("$w r $i Based on (work):", "Based on (work):", "Derivative (work):"),
        ("$w r $i Member:", "Member:", "Member of:"),
        ("$w r $i Rival:", "Rival:", "search also under:"),
        ("$w r $4 cmp", "Composer:", "Composer of:"),
        ("$4 http://rdaregistry.info/Elements/a/P50012", "Predecessor:", "Successor:"),
    ],
)
def test_a_label_describes_the_5xx(coding, label, back):
    assert shown(f"110 2# $a B\n510 2# {coding} $a A") == [("B", f"{label} A"), ("A", f"{back} B")]


def test_an_unknown_4_is_never_shown_raw():
    assert shown("150 ## $a B\n550 ## $w r $4 http://example.org/x $a A") == [
        ("A", "search also under: B")
    ]


def test_a_label_on_a_variant_leaves_an_ordinary_see():
    assert shown("100 1# $a B\n400 1# $w r $i Birth name: $a A") == [("A", "search under: B")]


@given(
    st.lists(
        st.tuples(
            st.sampled_from(["400", "430", "450", "485", "510", "551", "562"]),
            st.text("abdfghinrtz|", max_size=5),
            st.sampled_from(["", "$i Successor:", "$i Whatever", "$4 aut", "$4 datl"]),
        ),
        max_size=8,
    ),
    st.sampled_from([None, "name", "subject", "series"]),
)
def test_every_tracing_is_a_reference_or_is_hidden_with_a_reason(fields, structure):
    lines = [f"{tag} ## $w {w} {extra} $a Traced {n}" for n, (tag, w, extra) in enumerate(fields)]
    made = references(
        "\n".join([fixed(), "150 ## $a Own", *lines]), explain=True, structure=structure
    )
    ends = {heading for each in made for heading in (each.source, *each.to)} - {"Own"}
    assert ends == {f"Traced {n}" for n in range(len(fields))}
    assert all(each.displayed == (each.reason is None) for each in made)
