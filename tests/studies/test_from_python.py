"""A study as a dictionary, and the tables and figures of its answer."""

import gc

import numpy as np
import pytest

import nutsfor_py
from nutsfor_py import InputError, NutsforError
from tests.sites import EXAMPLE

GRID = {"area": {"parameter": "soil.mineral_area", "scale": np.array([1, 2])}}


def test_a_dictionary_gives_what_its_file_does(studied, example_site):
    _, tables = studied('years = 2\n[grid.area]\nparameter = "soil.mineral_area"\nscale = [1, 2]')
    for site in (EXAMPLE, example_site):
        finished = nutsfor_py.load_study({"site": site, "years": np.int64(2), "grid": GRID}).run(workers=1)
        assert finished.tables["yearly"].equals(tables["yearly"])
    folder = finished.folder
    del finished
    gc.collect()
    assert not folder.exists()


def test_a_finished_study_has_its_figures_again(example_site, tmp_path):
    study = {"site": example_site, "years": 3, "scenario": {2020: {}, "NA": {"scale": {"weather.rain": 2}}}}
    nutsfor_py.load_study(study).run(tmp_path, workers=1)
    again = nutsfor_py.load_study(study).run(tmp_path)
    assert again.tables["scenarios"].scenario.tolist() == ["2020", "NA"] and "biomass" in again.figures
    drawn = again.figure("pools", element="Ca").data[1]
    stock = again.tables["yearly"].query("scenario == 'NA' and variable == 'stock.exchangeable_Ca'")
    assert drawn.name == "NA" and np.allclose(drawn.y, stock.value)
    with pytest.raises(KeyError, match=r"It has: .*yearly"):
        again.tables["annual"]
    with pytest.raises(NutsforError, match=r"changes in: the study\. "):
        nutsfor_py.load_study(study | {"site": example_site.changed(scale={"soil.cec": 1.01})}).run(tmp_path)


def test_a_mistake_is_named_by_its_keys(example_site):
    with pytest.raises(InputError, match=r"scenario\.a\.rotation\.length"):
        nutsfor_py.load_study({"site": example_site, "scenario": {"a": {"rotation": {"length": "long"}}}})


def test_a_cut_that_the_longer_run_reaches_is_not_said_to_be_missed(example_site):
    def missed(years):
        study = nutsfor_py.load_study({"site": example_site.changed(end_year=2011), "years": years})
        return any("outside the run" in warning for warning in study.run(workers=1).warnings)

    assert missed(3) and not missed(8)
