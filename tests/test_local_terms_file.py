"""Tables of local terms that must be read rightly, or refused with the cause."""

import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

from tests.support import run

RECORDS = "150 ## $a Cookery\n450 ## $a Cuisine\n\n150 ## $a Aeroplanes"


def index(table):
    return run("index", "-", "--prefer", table, input=RECORDS)


def index_csv(text):
    Path("terms.csv").write_text(text)
    return index("terms.csv")


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row.split(","))
    book.save("terms.xlsx")
    return "terms.xlsx"


def test_every_sheet_is_read_or_named():
    result = index(
        workbook(
            Food=["heading,use", "Cookery,Cooking"],
            Craft=["use,heading", "Airplanes,Aeroplanes", "Airships,Zeppelins"],
            More=["Boats,Ships"],
        )
    )
    assert "Cooking" in result.stdout
    assert "Airplanes" in result.stdout
    assert 'row 3 of sheet "Craft": no established heading' in result.stderr
    assert re.findall(r'sheet "(\w+)" is not read', result.stderr) == ["More"]


def test_sheets_that_disagree_are_named():
    result = index(workbook(A=["heading,use", "Cookery,X"], B=["heading,use", "Cookery,Y"]))
    assert 'row 2 of sheet "A" and row 2 of sheet "B" disagree' in result.stderr


@pytest.mark.parametrize("dimension", [b"A1", b"A1:B2", b"A1:XFD1048576"])
def test_a_wrong_dimension_is_ignored(dimension):
    rows = ["heading,use", "Cookery,Cooking", "Aeroplanes,Airplanes,,a remark"]
    with zipfile.ZipFile(workbook(A=rows)) as right, zipfile.ZipFile("wrong.xlsx", "w") as wrong:
        for name in right.namelist():
            wrong.writestr(name, right.read(name).replace(b"A1:D3", dimension))
    assert "Airplanes" in index("wrong.xlsx").stdout


@pytest.mark.parametrize("title", ["Show?", "SHOW:", "Show (y/n)", "Show old heading?"])
def test_the_show_column_however_it_is_headed(title):
    found = index_csv(f"Heading*,Use:,{title}\nCookery,Cooking,no").stdout
    assert ("Cooking" in found, "Cookery" in found) == (True, False)


@pytest.mark.parametrize(
    ("text", "status", "said"),
    [
        ("heading,use,Hide?\nCookery,Cooking,yes", 2, 'the column "Hide?" is not known'),
        ("heading,use,shwo\nCookery,Cooking,no", 0, 'column 3 has a "no", but is not read'),
        ("heading,use,use\nCookery,Cooking,Food", 2, 'two columns are named "use"'),
        ('heading,use\nCookery,"Cooking\nAeroplanes,Airplanes\n', 2, "row 2: a quote"),
        ('heading,use\nCookery,"Cooking\nAeroplanes,Airplanes"\n', 2, "row 2: a quote"),
        ('heading,use,note\nCookery,Cooking,"a\nAeroplanes,"Planes, jet"', 2, "row 2: a quote"),
        ('heading,use,show\n\nCookery,"Cooking,no', 2, "row 3: a quote"),
        ('heading,use,note\nCookery,"Cooking" ,"a\nb, c"\nA,B', 0, "row 3: no established"),
        ('heading,use,Use (old)\nCookery,"Cooking" ,x\nA,B', 0, "row 3: no established"),
    ],
)
def test_a_doubtful_table_names_the_cause(text, status, said):
    result = index_csv(text)
    assert (result.exit_code, said in result.stderr) == (status, True)


@pytest.mark.parametrize("start", [b"", b"a heading, to use\n" * 5000, b"\xff\xfea"])
def test_a_large_file_that_is_no_table_is_refused_unread(start):
    with open("large", "wb") as file:
        file.write(start)
        file.truncate(200_000_000)
    assert "no row names the columns" in index("large").stderr
