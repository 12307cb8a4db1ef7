"""Bad input gives our own error, with its place and cause: never a traceback, and never another value."""

import shutil
import tempfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nutsfor_py
from io_formats.nut.fields import MAX_PARAMETER_BYTES, TABLES
from tests.resaving import rows_of, save
from tests.sites import rebuilt

SOIL, GENERAL, WEATHER = "Soil parameters.nut", "General Data.nut", "Weather data.nut"


def edit(folder, file, line, column, text):
    path = folder / "Input data" / file
    rows = rows_of(path)
    rows[line - 1][ord(column) - ord("A")] = text
    save(path, rows)


def errors(folder):
    with pytest.raises(nutsfor_py.InputError) as raised:
        nutsfor_py.load(folder)
    return raised.value.problems


@pytest.mark.parametrize(
    ("file", "line", "column", "text", "words"),
    [
        (SOIL, 9, "L", "", "empty"),
        (SOIL, 9, "L", "thirty", "not a number"),
        (SOIL, 9, "L", "#DIV/0!", "#DIV/0!"),
        (SOIL, 9, "L", "NaN", "NaN"),
        (SOIL, 9, "L", "1E999", "large"),
        (SOIL, 9, "L", "31-janv", "date"),
        (SOIL, 9, "L", "03/01/2024", "date"),
        (SOIL, 9, "L", "5.81", "below the wilting point, 12"),
        (SOIL, 9, "G", "17", "fraction"),
        (SOIL, 9, "D", "1,050", "1,050"),
        (GENERAL, 10, "D", "Biotit", "Biotite"),
        (WEATHER, 400, "C", "-1", "impossible"),
        ("Stand Harvesting.nut", 6, "C", "25", "fraction"),
    ],
)
def test_a_bad_cell_is_named(site_folder, file, line, column, text, words):
    edit(site_folder, file, line, column, text)
    problem = errors(site_folder)[0]
    assert (problem.file, problem.line, problem.column) == (f"Input data/{file}", line, column)
    assert words in f"{problem.cause} {problem.remedy}"
    assert problem.remedy


def test_a_thousands_point_among_both_decimal_marks_is_ambiguous(site_folder):
    edit(site_folder, "Mineral Data.nut", 2, "B", "14,7")
    assert nutsfor_py.load(site_folder)["mineral.pk.K-feldspar.H"] == 14.7
    edit(site_folder, "Mineral Data.nut", 2, "F", "3.500")
    assert "both decimal points and decimal commas" in str(errors(site_folder)[0])


@pytest.mark.parametrize(
    ("line", "text", "words"),
    [(8, "7", "layers"), (8, "9", "layers"), (9, "4", "minerals"), (8, "100000000", "500"), (7, "9999999", "22009")],
)
def test_counts_must_agree_and_stay_within_the_limits(site_folder, line, text, words):
    edit(site_folder, GENERAL, line, "B", text)
    assert words in " ".join(map(str, errors(site_folder))).lower()


@pytest.mark.parametrize("file", [WEATHER, "Rainfall concentrations.nut", "Soil temperature.nut", "Tree growth.nut"])
@pytest.mark.parametrize("fault", ["gap", "duplicate", "disorder", "short"])
def test_faults_in_the_dates(site_folder, file, fault):
    path = site_folder / "Input data" / file
    rows = [row for row in rows_of(path) if any(row)]
    faulty = {
        "gap": rows[:8] + rows[9:],
        "duplicate": rows[:9] + rows[8:],
        "disorder": [*rows[:8], rows[9], rows[8], *rows[10:]],
        "short": rows[:-1],
    }[fault]
    save(path, faulty)
    problem = errors(site_folder)[0]
    assert problem.file.endswith(file)
    assert problem.line in ((len(faulty),) if fault == "short" else (9, 10))
    assert problem.remedy


def test_a_renamed_workbook_a_missing_file_and_a_huge_one_are_listed_together(site_folder):
    inputs = site_folder / "Input data"
    openpyxl.Workbook().save(inputs / SOIL)
    (inputs / WEATHER).rename(inputs / f"{WEATHER}.txt")
    with (inputs / "Tree parameters.nut").open("wb") as file:
        file.truncate(MAX_PARAMETER_BYTES + 1)
    found = {Path(problem.file).name: str(problem) for problem in errors(site_folder)}
    assert "workbook" in found[SOIL]
    assert f'"{WEATHER}.txt"' in found[WEATHER]
    assert "10 MB" in found["Tree parameters.nut"]


@pytest.fixture(scope="module")
def small(example_site, tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    rebuilt(example_site, layers=[0, 3], minerals=[0, 1], years=1).write(folder)
    return folder


ODD_CELLS = st.sampled_from(["", "0", "-1", "1e30", "1e-300", "1e400", "2.5", "999999", "x", '"', "1,5", "Ca", "Year"])


@st.composite
def mutations(draw, data):
    rows = [line.split(b"\t") for line in data.split(b"\r\n")]
    row, other = (draw(st.integers(0, len(rows) - 1)) for _ in range(2))
    place, at = draw(st.integers(0, len(rows[row]) - 1)), draw(st.integers(0, len(data)))
    match draw(st.integers(0, 8)):
        case 0:
            return data[:at]
        case 1:
            return data[:at] + draw(st.binary(max_size=6)) + data[at + draw(st.integers(0, 6)) :]
        case 2:
            del rows[row]
        case 3:
            rows.insert(row, rows[other])
        case 4:
            del rows[row][place]
        case 5:
            rows = [cells[:place] + cells[place + 1 :] for cells in rows]
        case _:
            filled = [i for i, cell in enumerate(rows[row]) if cell] or [0]
            rows[row][draw(st.sampled_from(filled))] = draw(ODD_CELLS | st.text(max_size=5)).encode("utf-8", "replace")
    return b"\r\n".join(map(b"\t".join, rows))


@pytest.mark.parametrize("file", TABLES)
@settings(max_examples=40)
@given(data=st.data())
def test_any_mutation_gives_a_result_or_our_own_error(small, file, data):
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(shutil.copytree(small, Path(temporary, "site")))
        path = folder / "Input data" / file
        for _ in range(data.draw(st.integers(1, 2))):
            path.write_bytes(data.draw(mutations(path.read_bytes())))
        if wrong := [problem for problem in nutsfor_py.check(folder) if problem.severity == "error"]:
            assert all(problem.file and problem.cause for problem in wrong)
            return
        try:
            result = nutsfor_py.run(nutsfor_py.load(folder), conserve=data.draw(st.booleans()))
        except nutsfor_py.NutsforError as error:
            assert "month" in str(error)
        else:
            assert 0 < result.values("solution.pH").min() <= result.values("solution.pH").max() < 14
