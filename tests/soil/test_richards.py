"""The flow solver against exact solutions and published benchmarks."""

import numpy as np
import pytest

from nutsfor_py.soil.retention import SUCTIONS, conducted, curve, held, row_of, van_genuchten
from nutsfor_py.soil.richards import new_flow
from nutsfor_py.soil.soil_column import build_column, centres
from tests.soil.columns import SAND, rained_on, speuld

GARDNER = curve(0.06 + 0.34 * np.exp(-0.1 * SUCTIONS), 24.0 * np.exp(-0.1 * SUCTIONS))  # Ks is 1 cm/h


def heads_at(column, flow, depths):
    """Linear between the cells' centres, and beyond the first."""
    middle, head = centres(column.thickness), flow.head
    surface = head[0] - (head[1] - head[0]) * middle[0] / (middle[1] - middle[0])
    return np.interp(depths, [0.0, *middle], [surface, *head])


def gardner(share):
    """At steady flow of this share of Ks, over a water table at 100 cm."""
    column = build_column([GARDNER] * 2, [50, 50], water_table=100, cell=0.125, tolerance=1e-3)
    flow = new_flow(column, centres(column.thickness) - 100)
    return column, rained_on(column, flow, 300, 24 * max(share, 0), 24 * max(-share, 0))


@pytest.mark.parametrize("share", [0.1, 0.9, -2e-5])
def test_steady_flow_up_and_down_is_gardners(share):
    column, flow = gardner(share)
    height = 100 - centres(column.thickness)
    exact = 10 * np.log(share + (1 - share) * np.exp(-0.1 * height))
    assert flow.head[height > 1] == pytest.approx(exact[height > 1], rel=0.01)


def test_a_rise_in_rain_spreads_as_srivastava_and_yeh_found():
    column, flow = gardner(0.1)
    exact = {
        10: [-1.913, -6.179, -14.190, -16.499],
        20: [-1.286, -2.489, -5.429, -8.849],
        40: [-1.081, -1.230, -1.660, -2.244],
    }
    for hours, heads in zip(np.diff([0, *exact]), exact.values(), strict=True):
        rained_on(column, flow, hours / 24, 0.9 * 24)
        assert heads_at(column, flow, [0, 25, 50, 75]) == pytest.approx(heads, rel=0.01)


def test_steady_flow_through_layers():
    column = speuld(cell=1)
    flow = rained_on(column, new_flow(column, np.full(209, -100.0)), 1000, 0.5)
    exact = [-45.68, -47.33, -51.18, -53.15, -55.27, -55.27]
    assert heads_at(column, flow, [0, 40, 60, 65, 75, 200]) == pytest.approx(exact, abs=0.3)


def test_a_front_travels_through_dry_sand_as_in_vanderborght_2005():
    column = build_column([van_genuchten(*SAND)], [200], cell=0.5)
    flow = new_flow(column, np.full(400, -400.0))
    dry = flow.water[0] / 0.5
    for exact in (42.8, 85.0, 127.1):
        content = rained_on(column, flow, 0.1, 100).water / 0.5
        assert content[10] == pytest.approx(0.2824, abs=0.001)
        assert np.interp(-(0.2824 + dry) / 2, -content, centres(column.thickness)) == pytest.approx(exact, abs=1)


def test_infiltration_at_a_fixed_head_is_that_of_celia_1990():
    soil = van_genuchten(0.102, 0.368, 0.0335, 2.0, 0.00922 * 86400)
    column = build_column([soil], [100], cell=0.25, deepest_pond=0, tolerance=0.01)
    column = column._replace(surface_head=-75.0, bottom_head=-1000.0)
    flow = rained_on(column, new_flow(column, np.full(400, -1000.0)), 1, 1e5)
    assert flow.passed[0] == pytest.approx(4.109, rel=0.02)
    assert np.interp(500, -flow.head, centres(column.thickness)) == pytest.approx(56.5, rel=0.02)


def test_water_at_rest_stays_at_rest_through_layers():
    column = speuld(cell=10, water_table=150)
    at_rest = centres(column.thickness) - 150
    flow = rained_on(column, new_flow(column, at_rest.copy()), 100)
    assert flow.head == pytest.approx(at_rest, abs=1e-6)
    assert flow.passed == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize(("n", "m"), [(1.25, None), (3.0, None), (0.783, 0.93), (1.953, 0.397)])
def test_the_table_holds_the_curves_of_van_genuchten_and_mualem(n, m):
    curves, power = van_genuchten(0.05, 0.45, 0.04, n, 50.0, m)[None], m or 1 - 1 / n
    for head in -np.geomspace(0.5, 2e4, 40):
        wetness = (1 + (0.04 * -head) ** n) ** -power
        conductivity = 50 * wetness**0.5 * (1 - (1 - wetness ** (1 / power)) ** power) ** 2
        row = row_of(head)
        assert SUCTIONS[row] <= -head < SUCTIONS[row + 1]
        assert held(curves, 0, row, head)[0] == pytest.approx(0.05 + 0.4 * wetness, abs=1e-4)
        assert conducted(curves, 0, row, head)[1] == pytest.approx(conductivity, rel=0.01, abs=0)
