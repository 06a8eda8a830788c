"""Tables in Excel workbooks and in Parquet files."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

import geowave_plugin as gw

ROWS = [
    ["Holes of 2019"],
    [],
    [" Easting", "Northing", "RL", "rock", "cu"],
    ["m", "m", "m"],
    [1.5, 5846925.25, -3, "Grès ", 0.1],
    [],
    [2, "4", 6, "a, b", None],
]


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def old_workbook(path, **sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                sheet.write(i, j, cell)
    book.save(path)
    return path


@pytest.mark.parametrize("save", [workbook, old_workbook])
def test_a_workbook_reads_like_a_clean_table(tmp_path, save):
    holes = gw.read(save(tmp_path / "any.name", notes=[["see overleaf"]], holes=ROWS))
    assert (holes.points.tolist(), holes["rock"].tolist()) == ([[1.5, 5846925.25, -3], [2, 4, 6]], ["Grès", "a, b"])
    np.testing.assert_array_equal(holes["cu"], [0.1, np.nan])


@pytest.mark.parametrize(
    ("sheets", "options", "message"),
    [
        ({"a": ROWS, "b": ROWS}, {}, "'a', 'b' all name .* sheet="),
        ({"a": ROWS}, {"sheet": "c"}, "no sheet 'c'"),
        ({"a": [*ROWS, [1, "north", 3]]}, {}, "line 8 has 'north'"),
        ({"a": [*ROWS, [1, 2, 3, "x", "=A5*2"]]}, {}, "row 8 of 'a', were saved without results"),
    ],
)
def test_a_bad_workbook_names_its_fault(tmp_path, sheets, options, message):
    with pytest.raises(gw.InputError, match=message):
        gw.read(workbook(tmp_path / "a.xlsx", **sheets), **options)


def test_parquet_reads_like_csv():
    table = pd.DataFrame({"Easting": [5, 15], "Northing": 5, "rock": pd.Categorical(["a", "b"]), "cu": [0.5, None]})
    table.to_parquet("a")
    table.to_csv("b", index=False)
    assert (gw.read("a"), gw.read("a", grid=True)) == (gw.read("b"), gw.read("b", grid=True))
