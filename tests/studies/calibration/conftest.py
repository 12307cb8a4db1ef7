import numpy as np
import pandas as pd
import pytest

import nutsfor_py


@pytest.fixture(scope="session")
def short_site(example_site):
    return example_site.changed(end_year=2012, rules="revised")


@pytest.fixture(scope="session")
def measured(tmp_path_factory):
    """Write monthly measurements of a site, with log-normal noise. `series` are pairs of a variable and a layer."""

    def write(site, series, noise=0.1, months=24):
        result, random = nutsfor_py.run(site, daily=False), np.random.default_rng(1)
        rows = [
            (site.start_year + month // 12, month % 12 + 1, variable, layer, value * random.lognormal(0, noise))
            for variable, layer in series
            for month, value in enumerate(result.values(variable, layer=layer)[:months])
        ]
        table = pd.DataFrame(rows, columns=["year", "month", "variable", "layer", "value"])
        table.astype({"layer": "Int64"}).to_csv(path := tmp_path_factory.mktemp("lab") / "observed.csv", index=False)
        return path

    return write
