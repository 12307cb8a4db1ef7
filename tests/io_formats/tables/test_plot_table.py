import csv

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from io_formats.problems import InputError
from io_formats.tables.columnar import Cells
from io_formats.tables.plot_table import Column, read_plot_table, write_table
from io_formats.text import TextGrid, read_sheets
from io_formats.writing.safe_write import WriteError

COLUMNS = (
    Column("rain", "mm/yr", "", low=0, high=5000, other_units={"m/yr": 1000.0}, doubtful_below=5),
    Column("soil", "", "", choices={"sand": ("1",), "clay": ("3",), "rock": ("15",)}),
    Column("depth", "m", "", low=0, high=5),
)
CLEAN = "plot,rain,soil,depth\nÉté,812.5,sand,0.5\nB,1200,clay,\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "plots.csv").write_bytes(text.encode(encoding))
        return read_plot_table(tmp_path / "plots.csv", COLUMNS)

    return read


def assert_is_the_clean_table(plots):
    assert plots.names == ["Été", "B"]
    assert [*plots["rain"], *plots["depth"]] == approx([812.5, 1200, 0.5, np.nan], nan_ok=True)
    assert plots.equals("soil", "clay").tolist() == [False, True]
    assert all("converted" in p.cause or "missing value" in p.cause for p in plots.problems)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        (CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n"), "cp1252"),
        (CLEAN.replace("\n", ",\n"), "utf-8"),
        (f"Survey of 2020\n\n{CLEAN}\n,,,\n# done\n", "utf-8"),
        ('"plot","rain","soil","depth"\n"Été",812.5,"sand",0.5\n"B",1200,"clay",NA\n', "utf-8"),
        ("Depth [m], SOIL, Rain (m a-1), ID\n5E-1, 1.0, 0.8125, Été\n-, Clay, 1.2, B\n", "utf-8"),
        ("plot,rain,soil,depth\n,m/year,-,m\nÉté,0.8125,sand,0.5\nB,1.2,3,\n", "utf-8"),
        ("plot  rain  soil depth\nÉté  812.5 sand 0.5\nB    1200  clay NA\n", "utf-8"),
    ],
)
def test_tables_as_people_save_them(read, text, encoding):
    assert_is_the_clean_table(read(text, encoding))


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [("plot", "rain", "soil", "depth"), ("Été", 812.5, "sand", 0.5), ("B", 1200, 3)]:
        book.active.append(row)
    book.save(tmp_path / "plots.xlsx")
    assert_is_the_clean_table(read_plot_table(tmp_path / "plots.xlsx", COLUMNS))


@pytest.mark.parametrize(
    ("line", "column", "cause"),
    [
        ("X,-800,sand,1", "B", "outside the range 0 to 5000 mm/yr"),
        ("X,#DIV/0!,sand,1", "B", "spreadsheet error"),
        ("X,inf,sand,1", "B", "infinite"),
        ("X,800,silt,1", "C", "not a known class"),
        ("X,800,1.5,1", "C", "not a known class"),
        ("X,800,sand,0,5", "", "5 cells under 4 labels"),
        ("X,800,1,sand,", "", "5 cells under 4 labels"),
    ],
)
def test_a_bad_row_is_named_and_emptied(read, line, column, cause):
    plots = read(f"{CLEAN}{line}\n")
    (problem,) = plots.problems
    assert (problem.line, problem.column) == (4, column)
    assert cause in problem.cause and 'plot "X"' in problem.label
    assert plots.bad.tolist() == [False, False, True]
    assert plots.with_values({"depth": 2})["depth"] == approx([2, 2, np.nan], nan_ok=True)
    assert plots["rain"] == approx([812.5, 1200, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (CLEAN.replace("depth", "detph"), 'Did you mean "depth"?'),
        (f"{CLEAN}B,700,sand,1\n", "also the name of an earlier plot"),
        (f"{CLEAN}#12,700,sand,1\n", "is a comment"),
        (f"{CLEAN}Total,2012.5,,0.5\n", "looks like a summary"),
        (f"{CLEAN}C,70", "2 cells under 4 labels"),
        ("plot,rain\nA,0.8\n", "rain (m/yr)"),
    ],
)
def test_what_may_be_a_slip_is_warned_of(read, text, warning):
    (problem,) = read(text).problems
    assert problem.severity == "warning" and warning in str(problem)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("a,b\n1,2\n", "No row holds the labels"),
        ("plot,rain\n", "no rows"),
        ("plot,rain (in)\nA,30\n", 'The unit "in"'),
        ("plot,rain,depth\n,in,m\nA,30,1\n", 'The unit "in"'),
        ("plot,rain\n,in\nA,30\n", 'The unit "in"'),
        ("plot,rain (m/yr)\n,mm/yr\nA,30\n", "two units"),
        ("plot,rain,rain\nA,30,30\n", "two columns"),
    ],
)
def test_what_spoils_every_row_stops_the_reading(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@settings(max_examples=200)
@given(st.sampled_from(",;\t"), st.text(',;\t"  \n\r1.aé\xa0\u200b', max_size=30))
def test_splitting_by_column_gives_the_grids_own_cells(separator, text):
    grid = TextGrid(f"sep={separator}\n{text}".encode(), "")
    cells, rows = Cells(grid), np.arange(len(grid))
    assert cells.widths.tolist() == [len(grid.row(row)) for row in rows]
    for position in range(cells.widths.max() + 1):
        assert cells.column(position, rows).to_pylist() == [grid.cell(row, position) for row in rows]


def test_writing_keeps_text_as_text_and_earlier_results_whole(tmp_path):
    frame = pd.DataFrame({"plot": ["=1+1", 'a,"b"', None], "load": [-1.5, np.nan, 3.0]})
    write_table(frame, tmp_path / "out.csv")
    with pytest.raises(WriteError):
        write_table(frame[:1], tmp_path / "out.csv")
    rows = list(csv.reader((tmp_path / "out.csv").read_text("utf-8").splitlines()))
    assert rows == [["plot", "load"], ["'=1+1", "-1.5"], ['a,"b"', ""], ["", "3"]]


def test_a_thousands_point_among_both_decimal_marks_is_ambiguous(read):
    plots = read("plot;rain;soil;depth\nA;1.200;sand;0,5\nB;900;sand;0.25\n")
    assert [(problem.line, "ambiguous" in problem.cause) for problem in plots.problems] == [(2, True)]


@pytest.mark.parametrize(
    "text",
    [
        "plot,rain,depth_cm\nA,800,50\n",
        "plot,rain,Depth in cm\nA,800,50\n",
        "plot,rain,depth,unit\nA,800,500,mm\nB,800,0.5,m\n",
        "plot,rain,Unit,depth,Unit\nA,0.8,m/a,50,cm\n",
        "plot,rain,depth,depth_cm,unit\nA,800,0.5,70,north\n",
    ],
)
def test_a_unit_as_a_suffix_or_in_a_column(read, text):
    plots = read(text)
    assert plots["depth"] == approx(0.5) and plots["rain"] == approx(800)


@pytest.mark.parametrize(("cell", "value"), [("-9999", np.nan), ("-9", np.nan), ("n.d.", np.nan), ("< 0.2", 0.1)])
def test_a_gap_is_named_and_spoils_no_other_cell(read, cell, value):
    plots = read(f"{CLEAN}C,700,sand,{cell}\n")
    assert [plots["rain"][2], plots["depth"][2]] == approx([700, value], nan_ok=True)
    assert [(p.severity, p.line, p.column) for p in plots.problems] == [("warning", 4, "D")]


@pytest.mark.parametrize("values", [(999, 1200, 650), (99, 5, 8), (999, 0, 0), (888, 150, 120)])
def test_a_possible_value_that_only_looks_like_a_code_stays(read, values):
    plots = read("plot,rain\n" + "".join(f"P{n},{value}\n" for n, value in enumerate(values)))
    assert plots["rain"].tolist() == list(values) and not plots.problems


def test_a_thousands_point_beside_whole_numbers(read):
    with pytest.raises(InputError, match=r"may mean 2150 or 2\.15"):
        read("plot;rain\nA;2.150\nB;850\n")
    assert "ambiguous beside 850" in str(read("plot;rain;depth\nA;2.150;0.5\nB;850;1\n").problems[0])
    assert "ambiguous" in str(read("plot;rain\nA;2.150\nB;1.850\n").problems[-1])
    assert read("plot;rain\nA;12.150\nB;850\nC;20.5\n").problems == []


def test_a_guessed_encoding_is_warned_of(read):
    plots = read("plot,rain\nKřivoklát,800\nŁódź,700\n", "cp1250")
    assert plots.names == ["Křivoklát", "Łódź"] and "guessed" in plots.problems[0].cause


def test_the_table_is_found_behind_a_sheet_of_notes_and_above_a_stray_cell(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["plot", "the name in the survey"])
    sheet = book.create_sheet("Data")
    for row in [("plot", "rain", "soil", "depth"), ("Été", 812.5, "sand", 0.5), (), (), ("B", 1200, 3)]:
        sheet.append(row)
    sheet["H50000"] = "x"
    book.save(tmp_path / "plots.xlsx")
    plots = read_plot_table(tmp_path / "plots.xlsx", COLUMNS)
    assert_is_the_clean_table(plots)
    assert plots.lines == [2, 5] and len(read_sheets(tmp_path / "plots.xlsx")["Data"]) < 10
