import pytest

from tests.support import entries


def filed(fields, filing=None):
    text = "\n\n".join(reversed(fields))
    return [entry.heading for entry in entries(text, layout="thesaurus", filing=filing)]


@pytest.mark.parametrize(
    "order",
    [
        ["& more", "2 cats", "10 cats", "900 cats", "1,000 cats", "Aardvarks"],
        ["New", "New Hampshire", "New-York", "New Zealand", "Newark"],
        ["Saint Paul", "Sand", "St. Anne"],
        ["Adler", "Ægir", "Afar", "éclairs", "Eggs", "Łódź", "Lofts", "O'Brien", "Ocean"],
        ["Zulu", "Αθήνα", "Москва", "ירושלים", "東京"],
        [
            "Art",
            "Art $y To 500",
            "Art $y Medieval, 500-1500",
            "Art $y 19th century",
            "Art $y 1945-",
            "Art $y 1945-1960",
            "Art $v Dictionaries",
            "Art $x History",
            "Art $x History $z Peru",
            "Art $z Angola",
            "Art, Baroque",
            "Art (Game)",
            "Art and music",
        ],
        [
            "Rome $y Kings, 753-510 B.C.",
            "Rome $y Republic, 510-30 B.C.",
            "Rome $y Empire, 30 B.C.-476 A.D.",
        ],
    ],
)
def test_library_order(order):
    texts = [
        text.replace(" $y ", "--").replace(" $v ", "--").replace(" $x ", "--").replace(" $z ", "--")
        for text in order
    ]
    assert filed([f"150 ## $a {text}" for text in order]) == texts


def test_the_leading_element_files_first_and_then_the_kind():
    fields = [
        "100 0# $a London, $c Mr.",
        "100 1# $a London, Jack",
        "151 ## $a London (England)",
        "110 2# $a London (Firm)",
        "150 ## $a London (Game)",
        "130 #0 $a London (Film)",
        "150 ## $a London Bridge",
    ]
    assert filed(fields) == [field[10:].replace("$c ", "") for field in fields]


def test_non_filing_characters_are_shown_and_not_filed():
    fields = [
        "130 #4 $a The apple",
        "130 #0 $a <<Die>> Birne",
        "130 #4 $a Hē chara",
        "130 #3 $a Hē dikē",
        "130 #0 $a Fig",
    ]
    assert filed(fields) == ["The apple", "Die Birne", "Hē chara", "Hē dikē", "Fig"]


def test_a_locale_brings_its_alphabet():
    pytest.importorskip("icu")
    names = ["9 lives", "10 lives", "Ost", "Ost, Blå", "Ost och vin", "Zebra", "Åland", "Öland"]
    fields = [f"150 ## $a {name}" for name in names]
    assert filed(fields, filing="sv") == names
    assert filed(fields)[2:4] == ["Åland", "Öland"]


def test_namesakes_file_by_regnal_number_and_by_year():
    kings = [f"100 0# $a Louis $b {number}" for number in ("V", "IX", "X", "XIV")]
    smiths = [
        f"100 1# $a Smith, John, $d {dates}" for dates in ("-1650", "ca. 1700", "b. 1800", "1900-")
    ]
    assert filed(kings + smiths) == [
        field[10:].replace("$b ", "").replace("$d ", "") for field in kings + smiths
    ]


@pytest.mark.parametrize(
    "fields",
    [
        [
            f"100 0# $a Ariston, $d {d}"
            for d in (
                "active 3rd century B.C.",
                "250-190 B.C.",
                "63 B.C.-14 A.D.",
                "5-60",
                "active 2nd century",
                "950-1010",
                "1500-1560",
                "active 17th century",
            )
        ],
        [f"100 0# $a Otto $b {n}, $c Count" for n in ("IX", "XL", "XLIX", "LXII", "XC")],
        [f"150 ## $a Apollo {n}" for n in ("IV", "V", "8", "IX", "XI (Ship)", "Club")],
        [f"150 ## $a Wire, {n} mm" for n in (".5", "1", "1.05", "1.25", "1.5", "2")],
        [
            f"151 ## $a Nubia $y {p}"
            for p in (
                "To 332 B.C.",
                "To 640 A.D.",
                "332-30 B.C.",
                "1865-",
                "1865-1898",
                "1865-1921",
                "20th century",
                "1901-1910",
            )
        ],
    ],
)
@pytest.mark.parametrize("filing", [None, "sv"])
def test_dates_numerals_and_decimals_file_by_value(fields, filing):
    text = "\n\n".join(f"001 {at}\n{field}" for at, field in enumerate(fields))
    assert [int(each.id) for each in entries(text, layout="thesaurus", filing=filing)] == list(
        range(len(fields))
    )
