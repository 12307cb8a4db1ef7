"""The 2021 rules against values from that build's harvest runs."""

import numpy as np
import pandas as pd
import pytest

import nutsfor_py


@pytest.mark.parametrize("name", ["BASHN-40_OH", "SEDLN-40_OH", "SEDLN-40_OH-cut", "SEDLN-80_OH"])
def test_every_value_is_within_three_thousandths_of_a_per_cent(shared, name):
    folder = shared / "reference-2021" / name
    expected = pd.read_csv(folder / "expected.csv")
    result = nutsfor_py.run(folder, rules="2021", end_year=int(expected.year.max()), repeat_forcing=True, daily=False)
    ours = []
    for year, month, variable in zip(expected.year, expected.month, expected.variable, strict=True):
        months = result.values(variable).reshape(-1, 12)[year - result.first_year]
        ours.append(months.sum() if np.isnan(month) else months[int(month) - 1])
    np.testing.assert_allclose(ours, expected.value, rtol=3e-5, atol=1e-7)
    assert max(result.budgets.closure.values()) < 1e-9


def test_verify_names_the_build_that_made_a_folder(reference):
    outcome = nutsfor_py.verify(reference / "SEDLN", excerpt=True, rules="2021")
    assert not outcome
    assert "The 2020 rules fit this folder better: 0 columns" in str(outcome)
