"""What MADS/RDF becomes in MARC."""

import pytest

from tests.reading.lc_graphs import (
    authority,
    changed,
    collections,
    components,
    document,
    elements,
    line,
    node,
    typed,
    uri,
    variant,
)
from tests.support import entries, records, shown

SUBJECT = "sh2099000001"
NAME = "n2099000001"


@pytest.mark.parametrize(
    ("kind", "label", "parts", "expected"),
    [
        ("Topic", "Zorvets", [], "150 ## $a Zorvets"),
        ("Geographic", "Norland", [], "151 ## $a Norland"),
        ("City", "Velmona", [], "151 ## $a Velmona"),
        ("Temporal", "1900-1999", [], "148 ## $a 1900-1999"),
        ("GenreForm", "Sea tales", [], "155 ## $a Sea tales"),
        ("Medium", "reed horn", [], "162 ## $a reed horn"),
        ("FamilyName", "Harbin family", [], "100 3# $a Harbin family"),
        ("Title", "Tides--a journal", [], "130 #0 $a Tides--a journal"),
        (
            "PersonalName",
            "Harbin, A. (Ann), Dame, 1901-1980",
            [
                ("FullName", "Harbin, A."),
                ("FullName", "(Ann),"),
                ("TermsOfAddressName", "Dame,"),
                ("DateName", "1901-1980"),
            ],
            "100 1# $a Harbin, A. $q (Ann), $c Dame, $d 1901-1980",
        ),
        (  # LC makes no element of a numeral
            "PersonalName",
            "Olaf IX, King of Norland, 1401-1450",
            [
                ("FullName", "Olaf"),
                ("TermsOfAddressName", "King of Norland,"),
                ("DateName", "1401-1450"),
            ],
            "100 0# $a Olaf $b IX, $c King of Norland, $d 1401-1450",
        ),
        (  # other publishers leave the punctuation to the label
            "PersonalName",
            "Harbin, Ann (1901-1980)",
            [("FamilyName", "Harbin"), ("GivenName", "Ann"), ("DateName", "1901-1980")],
            "100 1# $a Harbin, Ann $d (1901-1980)",
        ),
        (
            "CorporateName",
            "Norland. Navy",
            [("Name", "Norland."), ("Name", "Navy")],
            "110 2# $a Norland. $b Navy",
        ),
        (
            "ConferenceName",
            "Peat Congress (3rd : 1998 : Velmona)",
            [("Name", "Peat Congress"), ("DateName", "1998 :"), ("Geographic", "Velmona)")],
            "111 2# $a Peat Congress $n (3rd : $d 1998 : $c Velmona)",
        ),
        (
            "Title",
            "Reed saga. Prologue. English",
            [("MainTitle", "Reed saga."), ("PartName", "Prologue."), ("Language", "English")],
            "130 #0 $a Reed saga. $p Prologue. $l English",
        ),
        (
            "ComplexSubject",
            "Reed saga--Dictionaries",
            [("MainTitle", "Reed saga"), ("GenreForm", "Dictionaries")],
            "130 #0 $a Reed saga $v Dictionaries",
        ),
    ],
)
def test_a_heading_has_the_tag_of_its_class_and_the_subfields_of_its_elements(
    kind, label, parts, expected
):
    assert typed(authority(kind, label, NAME, elementList=elements(*parts))) == [expected]


def test_a_name_and_title_with_subdivisions():
    name = elements(("FullName", "Harbin, Ann,"), ("DateName", "1901-1980."))
    title = elements(("Title", "Tides."), ("Language", "French"))
    parts = components(
        authority("PersonalName", "Harbin, Ann, 1901-1980.", elementList=name),
        authority("Title", "Tides. French", elementList=title),
        authority("Topic", "Appreciation"),
        authority("Geographic", "Norland"),
        authority("Temporal", "20th century"),
        authority("GenreForm", "Sources"),
    )
    label = "Harbin, Ann, 1901-1980. Tides. French--Appreciation--Norland--20th century--Sources"
    assert typed(authority("NameTitle", label, SUBJECT, componentList=parts)) == [
        "100 1# $a Harbin, Ann, $d 1901-1980. $t Tides. $l French"
        " $x Appreciation $z Norland $y 20th century $v Sources"
    ]


def test_the_marc_field_that_lc_quotes_is_used_unless_the_heading_has_a_dollar_sign():
    quoted = authority("CorporateName", "Norland. Navy", NAME, bflc_marcKey="1101 $aNorland.$bNavy")
    assert typed(quoted) == ["110 1# $a Norland. $b Navy"]
    dollar = authority("PersonalName", "Ro$a", NAME, bflc_marcKey="1000 $aRo$a")
    assert typed(dollar) == ["100 0# $a Ro$a"]


def test_a_subdivision_has_a_record_of_its_own_kind():
    subdivision = authority(
        "GenreForm",
        "Tide tables",
        SUBJECT,
        isMemberOfMADSCollection=collections("Subdivisions"),
        hasVariant=variant("GenreForm", "Tables, Tide"),
    )
    assert typed(subdivision) == ["185 ## $v Tide tables", "485 ## $v Tables, Tide"]
    assert typed(authority("Geographic", "Norland", f"{NAME}-781")) == ["181 ## $z Norland"]


def test_variants_and_links_become_tracings():
    zorvets = authority(
        "Topic",
        "Zorvets",
        SUBJECT,
        hasVariant=[variant("Topic", "Sorvets"), variant("Topic", "Zorvettes")],
        hasEarlierEstablishedForm=[
            variant("Topic", "Zorvettes"),
            variant("Topic", "Marsh beasts", "sh2099000006"),
        ],
        hasLaterEstablishedForm=authority("Topic", "Fen beasts", "sh2099000007"),
        hasAcronymVariant=variant("Topic", "ZV"),
        hasHiddenVariant=variant("Topic", "Zorvits"),
        hasBroaderAuthority=authority("Topic", "Animals", "sh2099000002"),
        hasNarrowerAuthority=authority("Topic", "Pygmy zorvets", "sh2099000003"),
        hasReciprocalAuthority=authority("Geographic", "Norland", "sh2099000004"),
        hasRelatedAuthority={"@id": uri("sh2099000002")},
    )
    assert typed(zorvets, first="400") == [
        "450 ## $a Sorvets",
        "450 ## $w d $a ZV",
        "450 ## $w nne $a Zorvettes",
        "450 ## $w nnna $a Zorvits",
        f"550 ## $w a $a Marsh beasts $0 {uri('sh2099000006')}",
        f"550 ## $w b $a Fen beasts $0 {uri('sh2099000007')}",
        f"550 ## $w g $a Animals $0 {uri('sh2099000002')}",
        f"550 ## $w h $a Pygmy zorvets $0 {uri('sh2099000003')}",
        f"551 ## $a Norland $0 {uri('sh2099000004')}",
    ]


def test_a_narrower_term_that_lc_has_added_is_left_to_its_own_line_in_a_bulk_file():
    narrower = authority("", "Pygmy zorvets", "sh2099000003")
    zorvets = authority("Topic", "Zorvets", SUBJECT, hasNarrowerAuthority=narrower)
    assert typed(zorvets, first="400") == []
    (record,) = records(document(zorvets))
    assert record["550"]["a"] == "Pygmy zorvets"


def test_notes_get_their_subfields_back_and_those_for_cataloguers_stay_private():
    zorvets = authority(
        "Topic",
        "Zorvets",
        SUBJECT,
        note="Here are entered works on wild ones. Tame ones are under [Pets]",
        exampleNote="Example under [Animals]",
        editorialNote=[
            "[Record generated for validation purposes.]",
            "Ask Jo [first]",
            "subdivision [Zorvets] under names of marshes",
        ],
        hasSource=node("Source", citationSource="Web. 3", citationStatus="notfound"),
    )
    assert typed(zorvets, first="200") == [
        "360 ## $i subdivision $a Zorvets $i under names of marshes",
        "667 ## $a Ask Jo first",
        "667 ## $a Record generated for validation purposes.",
        "675 ## $a Web. 3",
        "680 ## $i Here are entered works on wild ones. Tame ones are under $a Pets",
        "681 ## $i Example under $a Animals",
    ]


def test_a_reference_record_is_no_heading_and_leads_to_others():
    reference = authority(
        "Topic",
        "Appraisal",
        SUBJECT,
        isMemberOfMADSCollection=collections("UntracedReference"),
        editorialNote=["subdivision [Valuation] under subjects", "For reference only."],
    )
    assert shown(line(reference)) == [
        ("Appraisal", "search under: subdivision Valuation under subjects")
    ]


@pytest.mark.parametrize(
    ("properties", "expected"),
    [
        (
            {"deletionNote": "Replaced by {Fens} (DLC)sh 99000002 and {Bogs} (sh2099000003)."},
            "682 ## $i Replaced by $a Fens $0 (DLC)sh 99000002 $i and $a Bogs $0 (DLC)sh2099000003",
        ),
        (
            {"useInstead": authority("Topic", "Fens", "sh99000002")},
            f"682 ## $a Fens $0 {uri('sh99000002')}",
        ),
        (
            {"deletionNote": "See {Fens}", "useInstead": authority("Topic", "Fens", "sh99000002")},
            f"682 ## $i See $a Fens $0 {uri('sh99000002')}",
        ),
    ],
)
def test_a_deprecated_heading_names_its_replacements(properties, expected):
    old = node("DeprecatedAuthority Variant Topic", SUBJECT, variantLabel="Mires", **properties)
    assert typed(old) == ["150 ## $a Mires", expected]
    assert entries(line(old)) == []


def test_numbers_and_matches():
    zorvets = authority(
        "Topic",
        "Zorvets",
        "sh99000001",
        adminMetadata=changed("2001-02-03T04:05:06", "1999-01-01T00:00:00", "unknown"),
        useFor={"@id": uri("sh99000009")},
        classification=["QL1-QL9", node("lcc_ClassNumber", code="SF9.Z6")],
        hasExactExternalAuthority={"@id": "http://www.wikidata.org/entity/Q999999999"},
        hasCloseExternalAuthority=node(
            "", "http://d-nb.info/gnd/9999999-9", authoritativeLabel='"Zorwette" '
        ),
    )
    assert [field for field in typed(zorvets, first="001") if field[:3] != "008"] == [
        "001 sh 99000001 ",
        "003 DLC",
        "005 20010203040506.0",
        "010 ## $a sh 99000001  $z sh 99000009 ",
        "024 7# $a Q999999999 $1 http://www.wikidata.org/entity/Q999999999 $2 wikidata",
        "040 ## $b eng",
        "053 ## $a QL1 $b QL9",
        "053 ## $a SF9.Z6",
        "150 ## $a Zorvets",
        "750 #7 $a Zorwette $0 http://d-nb.info/gnd/9999999-9 $2 gnd $4 closeMatch",
    ]


def test_a_persons_attributes_come_through_but_not_their_address():
    person = node(
        "RWO",
        "http://id.loc.gov/rwo/agents/n2099000001",
        birthDate={"@type": "http://id.loc.gov/datatypes/edtf", "@value": "1901-05-02"},
        deathDate=node("skos_Concept", rdfs1_label="(edtf) 1980"),
        birthPlace=node("Geographic", rdfs_label="(naf) Velmona (Norland)"),
        associatedLocale=authority("Geographic", "Norland", "n2099000002"),
        fieldOfActivity=[node("", rdfs_label="Poetry"), node("", rdfs_label="(lcsh) 1930")],
        occupation=[node("Occupation", rdfs_label="Poets"), node("", rdfs_label="Editors")],
        gender=node("", rdfs_label="Females"),
        hasAffiliation=[
            node("Affiliation", organization=node("", rdfs_label="Reed Society")),
            node("Affiliation", email="ann@example.org"),
        ],
    )
    harbin = authority("PersonalName", "Harbin, Ann", NAME, identifiesRWO=person, note="[A poet.]")
    assert typed(harbin, first="046") == [
        "046 ## $f 1901-05-02 $g 1980",
        "100 1# $a Harbin, Ann",
        "370 ## $a Velmona (Norland) $f Norland",
        "372 ## $a Poetry",
        "373 ## $a Reed Society",
        "374 ## $a Editors $a Poets",
        "678 ## $a A poet.",
    ]


def test_another_publishers_heading_has_its_uri_as_its_number():
    broader = authority("Topic", "Animals", "https://example.org/2")
    labels = [{"@language": "fr", "@value": "Zorvettes"}, {"@language": "en", "@value": "Zorvets"}]
    zorvets = authority(
        "",
        labels,
        "https://example.org/1",
        isMemberOfMADSScheme=node("MADSScheme", rdfs_label="Beasts"),
        hasBroaderAuthority=broader,
        scopeNote="Wild [sic].",
    )
    record, with_only_a_label = records(document(zorvets))
    assert with_only_a_label["150"]["a"] == "Animals"
    assert [str(field) for field in record.fields if field.tag != "008"] == [
        "=001  https://example.org/1",
        "=003  URI",
        r"=040  \\$fBeasts",
        r"=150  \\$aZorvets",
        r"=550  \\$wg$aAnimals$0https://example.org/2",
        r"=680  \\$iWild [sic].",
        r"=750  \4$aZorvettes",
    ]
