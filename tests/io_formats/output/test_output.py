"""The text of the output files."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nutsfor_py
from io_formats.output import numbers
from io_formats.output.files import FOLDERS
from tests.sites import arrays, snapshot


@settings(max_examples=200)
@given(st.lists(st.floats(width=32, allow_nan=False, allow_infinity=False) | st.floats(-16, 16, width=32), min_size=1))
def test_a_cell_is_fortrans_f15_7_or_else_reads_back(values):
    for value, cell in zip(values, numbers.cells(np.array(values, np.float32)), strict=True):
        text, fortran = cell.tobytes().decode(), f";{value:z15.7f}"
        assert text == fortran or len(fortran) > 16
        assert len(text) == 16
        assert np.float32(text[1:]) == pytest.approx(value, abs=6e-8, rel=1e-7)


@pytest.fixture(scope="module")
def folder(example_result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("output") / "Output data"
    example_result.write(folder)
    return folder


def test_there_are_nine_folders_with_sixty_files_and_the_log(folder):
    files = snapshot(folder)
    assert {entry.name for entry in folder.iterdir()} == {*FOLDERS, "Error Log.txt"}
    assert (len(FOLDERS), len(files)) == (9, 61)
    assert all(data.count(b"\n") == data.count(b"\r\n") > 0 for data in files.values())


def test_a_file_reads_as_r_reads_it(folder, example_result):
    table = pd.read_csv(folder / "CEC/CEC Layer 3.csv", sep=";", skiprows=1, encoding="cp1252")
    np.testing.assert_allclose(table["Ca"], example_result.values("exchanger.Ca", layer=3), atol=1e-7)


def test_what_is_written_reads_back(folder, example_result):
    read = arrays(nutsfor_py.read_output(folder))
    for name, values in arrays(example_result).items():
        if name != "acidity":  # which is derived
            np.testing.assert_allclose(read[name], values, atol=6e-8, rtol=1e-7, err_msg=name)


def test_utf_8_changes_only_the_encoding(folder, example_result, tmp_path):
    example_result.write(tmp_path, encoding="utf-8")
    assert b"\xb5mol" in snapshot(folder)["CEC/CEC Layer 1.csv"]
    assert snapshot(tmp_path) == {name: data.decode("cp1252").encode() for name, data in snapshot(folder).items()}
