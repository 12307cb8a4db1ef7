import numpy as np
import pandas as pd
import pytest

from io_formats.output import reader
from nutsfor_py.engine import simulation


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


def test_a_long_run_goes_span_by_span_into_the_same_table(nutsfor, site_folder, example_result, tmp_path, monkeypatch):
    example_result.write(tmp_path / "output")
    only = ["--only", "solution.Ca", "--only", "acidity", "--only", "water_daily.rain", "--only", "weathering_mean"]
    for name in ("whole", "spans"):
        for source in (site_folder, tmp_path / "output"):
            outcome = nutsfor("export", source, *only, "--out", tmp_path / f"{name} {source.name}.csv")
            assert outcome.code == 0 and "lack" not in outcome.err
        monkeypatch.setattr(simulation, "LAYER_YEARS_A_SPAN", 24)
        monkeypatch.setattr(reader, "_VALUES_A_SPAN", 50_000)
    for source in ("site", "output"):
        assert (tmp_path / f"spans {source}.csv").read_bytes() == (tmp_path / f"whole {source}.csv").read_bytes()
