import numpy as np
import pandas as pd
import pytest


@pytest.mark.parametrize(("name", "read"), [("tidy.csv", pd.read_csv), ("tidy.parquet", pd.read_parquet)])
def test_every_value_is_written(nutsfor, site_folder, example_result, tmp_path, name, read):
    assert nutsfor("export", site_folder, "--out", tmp_path / name).code == 0
    table, expected = read(tmp_path / name), example_result.tidy()
    assert list(table) == ["date", "layer", "variable", "unit", "value"]
    assert table.variable.tolist() == expected.variable.tolist()
    np.testing.assert_allclose(table.value, expected.value, rtol=1e-7, atol=1e-44)
    row = table[(table.variable == "solution.Ca") & (table.layer == 3)].iloc[13]
    assert (str(row.date), row.unit) == ("2011-02-01", "µmol/L")
    assert row.value == pytest.approx(example_result.values("solution.Ca", layer=3)[13])
    assert not (site_folder / "Output data").exists()


def test_the_originals_folder_gives_the_rows_that_it_has(nutsfor, reference, tmp_path):
    folder = reference / "BASHN" / "Output data"
    outcome = nutsfor("export", folder, "--only", "exchanger.Ca", "--out", tmp_path / "ca.csv")
    table = pd.read_csv(tmp_path / "ca.csv")
    first_row = (folder / "CEC" / "CEC Layer 1.csv").read_text("cp1252").splitlines()[2].split(";")
    assert "lacks the files" in outcome.err
    assert sorted(set(table.layer)) == [1, 2, 4, 8]
    assert table.value[0] == pytest.approx(float(first_row[2]), rel=1e-7)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--out", "new.xlsx"], ".csv or .parquet"),
        (["--out", "old.csv"], "already exists"),
        (["--out", "new.csv", "--only", "solutions.Ca"], 'Did you mean "solution.Ca"'),
        (["--out", "new.csv", "--only", "soil"], "The tables are"),
    ],
)
def test_what_is_refused_writes_nothing(nutsfor, site_folder, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.csv").write_text("mine")
    outcome = nutsfor("export", site_folder, *options)
    assert outcome.code == 1 and message in outcome.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["old.csv", "site"]
    assert (tmp_path / "old.csv").read_text() == "mine"
