"""Reading a study file: all that is wrong is said before anything runs."""

import contextlib
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nutsfor_py
from nutsfor_py import InputError, NutsforError
from tests.sites import EXAMPLE, assert_same_values

STUDIES = EXAMPLE.parents[1] / "studies"
VARY = (
    'outputs = ["budget.drainage_N"]\n[sensitivity]\nvary = [{ parameter = "soil.mineral_area", scale = [0.5, 2] }]\n'
)
REFUSED = [
    ("yeers = 20", 3, '"years"'),
    ("[scenario.a]\nscale = { soil.mineral_aera = 2 }", 4, "soil.mineral_area"),
    ("[scenario.a]\nscale = { soil.selectivity.Cq = 2 }", 4, "Cq"),
    ("[scenario.a]\nscale = { soil.cec.9 = 2 }", 4, "8"),
    ("[scenario.a]\nscal = { soil.cec = 2 }", 4, '"scale"'),
    ("[scenario.a]\nset = { soil.stoniness = 2 }", 3, "stoniness"),
    ("[scenario.a]\nset = { soil.cec = nan }", 4, "a number"),
    ("[scenario.a]\nset = { soil.cec = \"__import__('os').getpid()\" }", 4, "a number"),
    ("[scenario.a]\nscale.soil.cec = 0,5", 4, "decimals with a point"),
    ("[scenario.a]\nrotation = { fallow = 2 }", 3, "rotation.length"),
    ('[scenario.a]\nrotation = { length = 40, export = "wholetree" }', 4, '"whole-tree"'),
    ("[scenario.a]\nadditions = [{ year = 1990, kg_per_ha = { Ca = 1 } }]", 4, "2,010"),
    ("[scenario.a]\nadditions = [\n{ year = 2012, kg_per_ha = { N = 1 } }]", 5, "NH4-N"),
    ('[scenario.a]\ntrends = [{ parameter = "soil.cec", years = [2010, 2020], scale = 2 }]', 4, "cannot have a trend"),
    ('outputs = ["budget.drainge_N"]', 3, "budget.drainage_N"),
    ('outputs = ["solution.Ca"]', 3, "needs a layer"),
    ("title = “curly”", 3, "straight quotes"),
    ("years = 1000000", 3, "a whole number"),
    (VARY + "sobol = { samples = 100 }", 6, "64 or 128"),
    (VARY.replace("[0.5, 2]", "[2, 0.5]"), 5, "lower number first"),
    (VARY.replace("[0.5, 2]", "[-1, 2]"), 5, "0 or more"),
    (VARY.replace("soil.mineral_area", "foliage.leaching"), 5, "scaling changes nothing"),
    (VARY + "[scenario.a]", 4, "a file of its own"),
]


@pytest.mark.parametrize(("text", "line", "words"), REFUSED)
def test_a_mistake_is_named_with_its_line(study_file, text, line, words):
    with pytest.raises(InputError) as refusal:
        nutsfor_py.load_study(path := study_file(text))
    assert (refusal.value.problems[0].file, refusal.value.problems[0].line) == (str(path), line)
    assert words in str(refusal.value)


@pytest.mark.parametrize(("first", "words"), [("", "format = 1"), ("format = 2", "Upgrade")])
def test_the_file_must_have_a_known_format(study_file, first, words):
    path = study_file("")
    path.write_text(path.read_text().replace("format = 1", first))
    with pytest.raises(InputError, match=words):
        nutsfor_py.load_study(path)


@pytest.mark.parametrize("newline", ["\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "windows-1252"])
def test_any_editor_may_save_it(study_file, example_site, encoding, newline):
    path = study_file('title = "Forêt"\n[scenario."chaulée"]\nscale.soil.mineral_area = 2')
    path.write_bytes(path.read_text("utf-8").replace("\n", newline).encode(encoding))
    study = nutsfor_py.load_study(path)
    assert study.title == "Forêt"
    assert_same_values(study.site("chaulée"), example_site.changed(scale={"soil.mineral_area": 2}))


@pytest.fixture(scope="module")
def copies(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    shutil.copytree(EXAMPLE, folder / "sites" / "example")
    return shutil.copytree(STUDIES, folder / "studies")


@settings(max_examples=40)
@pytest.mark.parametrize("name", ["harvest", "sensitivity", "calibration"])
@given(data=st.data())
def test_another_value_anywhere_gives_a_study_or_a_message(copies, name, data):
    lines = (STUDIES / f"{name}.toml").read_text("utf-8").replace("years = 525", "years = 50").splitlines()
    row = data.draw(st.sampled_from([row for row, line in enumerate(lines) if " = " in line and line[0] != "#"]))
    value = data.draw(
        st.sampled_from(["0", "-1", "1e300", "inf", "true", '""', '"x"', "[]", "[[1]]", "{}", "2020-01-01"])
    )
    heads = lines[row].split(" = ")
    head = " = ".join(heads[: data.draw(st.integers(1, len(heads) - 1))])
    lines[row] = f"{head} = {value}" + "".join({"{": "}", "[": "]"}[mark] for mark in head[::-1] if mark in "{[")
    (path := copies / "changed.toml").write_text("\n".join(lines), "utf-8")
    with contextlib.suppress(NutsforError):
        assert isinstance(nutsfor_py.load_study(path), nutsfor_py.Study)
