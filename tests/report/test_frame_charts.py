import numpy as np
import pandas as pd
import pytest
from plotly.graph_objects import Figure
from pytest import approx

from nutsfor_py import NutsforError
from nutsfor_py.report import frame_charts, labels
from nutsfor_py.report.page import page_html, write_page
from nutsfor_py.report.parts import Section
from nutsfor_py.report.plots import band
from nutsfor_py.report.store import charts_in, plotly_figure


def profile(days):
    dates = np.datetime64("1990-01-01") + np.arange(days)
    layers = {"layer": ["LF", "A", "B"], "top_cm": [-5, 0, 20], "bottom_cm": [0, 20, 80]}
    frame = pd.DataFrame({"date": dates}).merge(pd.DataFrame(layers), how="cross")
    return frame.assign(SO4_molc_m3=np.arange(3.0 * days), pH=np.tile([4.0, 4, 4, 6, 6, 6], days // 2))


def test_layers_open_on_the_top_and_bottom_with_their_measurements():
    observed = pd.DataFrame({"date": pd.to_datetime(["1990-01-02"]), "layer": "B", "variable": "pH", "value": 5.5})
    chart = frame_charts.by_layer("solution", "Solution", profile(4), ["SO4_molc_m3", "pH"], observed=observed)
    assert chart.choices["variable"] == ["SO₄²⁻", "pH"]
    top, bottom, measured = chart.draw(variable="pH", **chart.opens)["data"]
    assert (top["name"], bottom["name"]) == ("LF: -5 to 0 cm", "B: 20 to 80 cm")
    assert list(bottom["y"]) == [4, 6, 4, 6] and list(measured["y"]) == [5.5]


def test_a_heat_map_has_each_layer_between_its_depths():
    figure = Figure(frame_charts.by_layer("map", "Map", profile(4), ["SO4_molc_m3"], heat=True).draw())
    assert list(figure.data[0].y) == [-5, 0, 20, 80] and list(figure.data[0].z[1]) == [1, 4, 7, 10]
    assert figure.data[0].colorbar.title.text == "SO₄²⁻ (molc/m³)"


def test_a_long_run_is_averaged_and_says_so():
    figure = frame_charts.one_of("acid", "Acid", profile(8000), ["pH"], lines="layer").draw()
    assert figure["layout"]["xaxis"]["title"]["text"] == "Date (means of 2 days)"
    assert figure["data"][0]["y"] == approx(np.full(4000, -np.log10((1e-4 + 1e-6) / 2)))


def test_yearly_frames_give_lines_profiles_and_tables():
    frame = profile(4).assign(year=np.repeat(range(2000, 2004), 3)).drop(columns="date")
    lines = frame_charts.together("flux", "Flux", frame, {"SO4_molc_m3": "Sulphate"}, "Dissolved", by=["layer"])
    assert list(lines.draw(layer="A")["data"][0]["y"]) == [1, 4, 7, 10]
    depth = frame_charts.by_depth("depth", "Depth", frame, ["SO4_molc_m3"])
    last = depth.draw()["data"][-1]
    assert (last["name"], list(last["x"]), list(last["y"])) == ("2003", [9, 10, 11], [-2.5, 10, 50])
    grid = frame_charts.table(frame, ["year", "SO4_molc_m3"])
    assert grid.header == ["Year", "SO₄²⁻ (molc/m³)"] and grid.rows[1] == [2000, 1.0]
    html = page_html("Set", [Section("All", [lines, depth, grid])], rules=["2020", "revised"], warnings=["Too <dry>"])
    assert "2020 and revised rules" in html and html.index("Too &lt;dry&gt;") < html.index("<section")


def test_a_band_is_filled_between_its_edges():
    low, high = Figure(band([1, 2], [0, 1], [2, 3], "90 %")).data
    assert (low.y, high.y, high.fill, low.showlegend) == ((0, 1), (2, 3), "tonexty", False)


@pytest.mark.parametrize(
    ("words", "unit", "label"),
    [("SO4", "µmol/L", "SO₄²⁻ (µmol/L)"), ("NO3", "kg/ha", "NO₃-N (kg/ha)"), ("pH", "pH", "pH"), ("SO42", "", "SO42")],
)
def test_species_are_formulae(words, unit, label):
    assert labels.with_unit(words, unit) == label


def test_figures_are_read_back_from_a_page(tmp_path):
    chart = frame_charts.by_layer("solution", "Solution", profile(4), ["SO4_molc_m3", "pH"])
    write_page(tmp_path / "page.html", "Set", [Section("All", [chart])])
    (curve,) = plotly_figure(charts_in(tmp_path / "page.html"), "solution", {"layer": "A"}).data
    assert list(curve.y) == [1, 4, 7, 10] and str(curve.x[3]).startswith("1990-01-04")
    with pytest.raises(NutsforError, match="Write the page again"):
        charts_in(tmp_path / "none.html")
