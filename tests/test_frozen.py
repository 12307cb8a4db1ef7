"""The example's results must not drift. After a deliberate change: `python -m tests.test_frozen`."""

import numpy as np
import pandas as pd

import nutsfor_py
from io_formats.output.columns import TABLES
from tests.sites import EXAMPLE, example

FROZEN = EXAMPLE.parents[1] / "frozen" / "example.csv"
MODES = {"default": {}, "conserve": {"conserve": True}, "2021": {"rules": "2021"}, "revised": {"rules": "revised"}}


def summary():
    """Each variable's mean over all rows and layers, and its last value in the deepest layer, in each mode."""
    variables = [f"{table.name}.{column.name}" for table in TABLES.values() for column in table.columns]
    columns = {}
    for mode, options in MODES.items():
        result = nutsfor_py.run(example(), **options)
        values = [result.values(name) if name.partition(".")[0] in result else np.zeros(1) for name in variables]
        columns |= {f"{mode} mean": [own.mean() for own in values], f"{mode} last": [own.flat[-1] for own in values]}
    return pd.DataFrame(columns, pd.Index(variables, name="variable"))


def test_the_example_gives_its_frozen_results():
    frozen, now = pd.read_csv(FROZEN, index_col="variable"), summary()
    assert list(frozen.index) == list(now.index)
    drifted = ~np.isclose(now, frozen, rtol=2e-6, atol=1e-7).all(axis=1)
    assert not drifted.any(), now[drifted].compare(frozen[drifted], result_names=("now", "frozen"))


if __name__ == "__main__":
    summary().to_csv(FROZEN, float_format="%.7g", lineterminator="\n")
