import pandas as pd

from tests.models.sets.building import SETS, copy_of, put, resam_of, rows_of


def test_the_tables_are_written_and_the_last_year_is_printed(nutsfor, tmp_path):
    code, out, _ = nutsfor("resam", SETS / "speuld", "--out", tmp_path / "out")
    assert code == 0
    for name, frame in resam_of("speuld").items():
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "out" / f"{name}.csv"), frame, check_dtype=False)
    bottom = next(line for line in out.splitlines() if line.startswith("80 to 100 cm"))
    assert bottom.split()[4:6] == ["223", f"{resam_of('speuld')['solution']['pH'].iloc[-1]:.2f}"]


def test_earlier_results_are_replaced_only_when_asked(nutsfor, tmp_path):
    arguments = "resam", SETS / "speuld", "--out", tmp_path
    (tmp_path / "soil.csv").write_text("mine")
    code, _, err = nutsfor(*arguments)
    assert (code, (tmp_path / "soil.csv").read_text()) == (1, "mine")
    assert "--overwrite" in err
    assert nutsfor(*arguments, "--overwrite", "--end-year", 1989)[0] == 0
    assert pd.read_csv(tmp_path / "soil.csv")["year"].max() == 1989


def test_results_written_into_the_set_leave_it_whole(nutsfor, tmp_path):
    folder = copy_of("speuld", tmp_path)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert nutsfor("resam", folder, "--out", folder, "--overwrite")[0] == 0
    assert {path: path.read_bytes() for path in before} == before


def test_a_layer_named_like_a_formula_stays_text(nutsfor, tmp_path):
    folder = copy_of("speuld", tmp_path)
    put(folder, "layers", "litter", "layer", "=1+1")
    assert nutsfor("resam", folder, "--out", tmp_path / "out")[0] == 0
    assert rows_of(tmp_path / "out" / "solution.csv")[1][1] == "'=1+1"


def test_bad_input_is_named_and_nothing_is_written(nutsfor, tmp_path):
    folder = copy_of("speuld", tmp_path)
    put(folder, "layers", "litter", "rho", "-1")
    code, _, err = nutsfor("resam", folder, "--out", tmp_path / "out")
    assert code == 1 and not (tmp_path / "out").exists()
    assert 'layers.csv, line 4, column D ("rho", layer litter)' in err
    assert "cannot end in 1900" in nutsfor("resam", SETS / "speuld", "--end-year", 1900)[2]


def test_the_page_needs_a_folder_and_shows_a_name_as_text(nutsfor, tmp_path):
    folder = copy_of("speuld", tmp_path)
    put(folder, "site", "name", "value", "<b>mine")
    assert "--out" in nutsfor("resam", folder, "--report")[2]
    assert nutsfor("resam", folder, "--out", tmp_path / "out", "--report")[0] == 0
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "<h1>&lt;b&gt;mine</h1>" in page and "Forest floor" in page
