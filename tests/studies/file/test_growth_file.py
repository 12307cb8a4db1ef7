import pytest
from pytest import approx

import nutsfor_py
from nutsfor_py import InputError, NutsforError

GROWTH = "Wood;Bark;Branch;Fol_DW_min;Fol_DW_max\n30;3;5;20;25\n90;9;15;80;100\n250;25;40;200;250\n"
STUDY = 'years = 6\n[base]\nrotation = { length = 4, fallow = 1, growth = "growth.csv" }'


def test_a_growth_table_without_ages_starts_at_one(study_file, studied, tmp_path):
    (tmp_path / "growth.csv").write_text(GROWTH)
    assert nutsfor_py.load_study(study_file(STUDY)).site("base")["growth.wood"].tolist() == [30, 90, 250, 250, 0, 30]
    assert any("ends at age 3" in warning for warning in studied(STUDY)[0].warnings)


def test_a_yield_table_gives_its_volume_as_dry_weight(study_file, tmp_path):
    def grown(volumes):
        rows = (f"{age},{volume}" for age, volume in zip((20, 40, 60), volumes, strict=True))
        (tmp_path / "growth.csv").write_text("\n".join(["age,volume (m3/ha)", *rows]))
        text = 'years = 60\nbase.rotation = { length = 60, growth = "growth.csv", species = "Norway spruce" }'
        site = nutsfor_py.load_study(study_file(text)).site("base")
        return site["growth.wood"].sum() / 100  # t/ha

    assert 0.35 * 500 < grown([100, 300, 500]) < 0.5 * 500
    assert grown([200, 600, 1000]) == approx(2 * grown([100, 300, 500]))


def test_the_file_is_an_input_of_the_study(study_file, tmp_path):
    with pytest.raises(InputError, match="There is no file"):
        nutsfor_py.load_study(study_file(STUDY))
    (tmp_path / "growth.csv").write_text(GROWTH)
    nutsfor_py.load_study(study_file(STUDY)).run(tmp_path / "out", workers=1)
    (tmp_path / "growth.csv").write_text(GROWTH.replace("30;", "31;"))
    with pytest.raises(NutsforError, match="changes in: the growth table"):
        nutsfor_py.load_study(study_file(STUDY)).run(tmp_path / "out", workers=1)
