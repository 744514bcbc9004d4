"""Tables of local terms that must be read rightly, or refused with the cause."""

import datetime
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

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


def sheet_of(*rows):
    sheet = openpyxl.Workbook().active
    for row in (["heading", "use", "show", "note"], *rows):
        sheet.append(row)
    return sheet


def index_sheet(sheet):
    sheet.parent.save("terms.xlsx")
    return index("terms.xlsx")


@pytest.mark.parametrize(
    ("value", "number_format", "shown"),
    [
        ("Cooking_x000D_\n", "General", "Cooking"),
        ("Cooking", "0.00_);(0.00);0_);_(@_)", "Cooking"),
        (CellRichText("Cook", TextBlock(InlineFont(b=True), "ing")), "General", "Cooking"),
        (1984, "General", "1984"),
        (991234567890123, "0", "991234567890123"),
        (0.1 + 0.2, "General", "0.3"),
        (7, "000", "007"),
        (True, "General", "TRUE"),
    ],
)
def test_a_cell_is_read_as_excel_shows_it(value, number_format, shown):
    sheet = sheet_of(["Cookery", value])
    sheet["B2"].number_format = number_format
    assert f"search under: {shown}\n" in index_sheet(sheet).stdout


@pytest.mark.parametrize("column", "ABCD")
@pytest.mark.parametrize(
    ("value", "style", "said"),
    [
        ("#N/A", {}, "it shows the error #N/A"),
        ('=IF(1,"no")', {}, "its formula has no result"),
        (datetime.date(2001, 9, 11), {}, "it is a date or a time"),
        (datetime.time(9, 11), {}, "it is a date or a time"),
        (datetime.timedelta(hours=30), {}, "it is a date or a time"),
        (1, {"number_format": "0%"}, "it is the number 1 in the format 0%"),
        (1.5, {"number_format": "0"}, "it is the number 1.5 in the format 0,"),
        (9912345678901234, {}, "it is a number with too many digits"),
        ("no", {"number_format": ";;;"}, "its format, ;;;, changes its text"),
        ("no", {"font": Font(strike=True)}, "it has text that is struck out"),
        (
            CellRichText("a", TextBlock(InlineFont(strike=True), "b")),
            {},
            "it has text that is struck",
        ),
    ],
)
def test_a_doubtful_cell_is_named_if_its_column_is_read(column, value, style, said):
    sheet = sheet_of(["Cookery", "Cooking"])
    sheet[f"{column}2"] = value
    for name, setting in style.items():
        setattr(sheet[f"{column}2"], name, setting)
    result = index_sheet(sheet)
    if column == "D":
        assert "search under: Cooking" in result.stdout
    else:
        assert result.exit_code == 2
        assert f'terms.xlsx, cell {column}2 of sheet "Sheet": {said}' in result.stderr


@pytest.mark.parametrize(("stored", "is_shown"), [("no", False), ("", True)])
def test_a_formula_gives_its_stored_result(stored, is_shown):
    sheet_of(["Cookery", "Cooking", "=D2"]).parent.save("new.xlsx")
    cell = f'<c r="C2" t="str"><f>D2</f><v>{stored}</v></c>'.encode()
    with zipfile.ZipFile("new.xlsx") as new, zipfile.ZipFile("saved.xlsx", "w") as saved:
        for name in new.namelist():
            saved.writestr(name, re.sub(b'<c r="C2".*?</c>', cell, new.read(name)))
    found = index("saved.xlsx").stdout
    assert ("Cooking" in found, "Cookery" in found) == (True, is_shown)


def test_a_merged_cell_applies_to_each_of_its_rows():
    sheet = sheet_of(["Cookery", "Cooking", "no"], ["Aeroplanes", "Airplanes"])
    sheet.merge_cells("C2:C3")
    found = index_sheet(sheet).stdout
    assert "search under: Cooking" in found
    assert "Cookery" not in found
    assert "Aeroplanes" not in found


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_does_not_count(state):
    sheet = sheet_of(["Cookery", "Cooking"])
    old = sheet.parent.copy_worksheet(sheet)
    old.title, old.sheet_state, old["B2"] = "Old", state, "#REF!"
    result = index_sheet(sheet)
    assert "search under: Cooking" in result.stdout
    assert 'sheet "Old" is not read, since it is hidden' in result.stderr


def test_a_row_that_a_filter_hides_is_read_and_named():
    sheet = sheet_of(["Cookery", "Cooking"])
    sheet.row_dimensions[2].hidden = True
    result = index_sheet(sheet)
    assert "search under: Cooking" in result.stdout
    assert "row 2: it is hidden or filtered out" in result.stderr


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
        ("heading,use,shwo\nCookery,Cooking,no", 2, 'column 3 has a "no", but is not known'),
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
