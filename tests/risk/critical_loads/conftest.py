import pandas as pd
import pytest

from nutsfor_py.risk.critical_loads.assessment import critical_loads

MEASURED = {
    "plot": "A",
    "species": "spruce",
    "texture": "coarse",
    "s_deposition": 2500,
    "n_deposition": 2000,
    "bc_deposition": 600,
    "cl_deposition": 400,
    "precipitation_excess": 300,
    "bc_weathering": 800,
    "bc_uptake": 400,
    "n_uptake": 400,
    "critical_nitrate": 0.3,
    "cn_ratio": 20,
    "base_saturation": 10,
}


@pytest.fixture
def assess(tmp_path):
    """The critical loads of a table, with a row for each change of one measured plot."""

    def assess(*changes, **options):
        pd.DataFrame([MEASURED | change for change in changes]).to_csv(tmp_path / "plots.csv", index=False)
        return critical_loads(tmp_path / "plots.csv", **options)

    return assess


@pytest.fixture
def row(assess):
    return lambda change=None, **options: assess(change or {}, **options).table.iloc[0]
