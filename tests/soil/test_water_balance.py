"""The daily driver: against two other solvers, in hard weather, and process by process."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nutsfor_py.soil.canopy import Canopy
from nutsfor_py.soil.retention import van_genuchten, water_at
from nutsfor_py.soil.soil_column import build_column
from nutsfor_py.soil.synthetic_weather import Climate, generate
from nutsfor_py.soil.water_balance import FlowError, first_state
from tests.soil.columns import CLAY, LOAM, SAND, misses, run, speuld

FIR = Canopy(0.9, 2.1, 10.0, 0.5, 9.0, 1.5, 0.85, 0.141)
BARE = FIR._replace(cover=0.0)


def uniform(soil, **options):
    return build_column([van_genuchten(*soil)] * 3, [10, 30, 60], [0.4, 0.4, 0.2], **options)


def assert_closes(days):
    moved = days.flux[:, :-1] - days.flux[:, 1:] - days.uptake
    moved[:, 0] -= days.evaporation
    assert np.abs(np.diff(days.water, axis=0) - moved).max() < 1e-8
    assert np.abs(days.residual()).sum() < 1e-7
    assert days.water.min() > 0
    assert min(days.snow.min(), days.pond.min(), days.runoff.min(), days.uptake.min(), days.evaporation.min()) >= 0
    assert (days.uptake.sum(axis=1) <= days.potential_transpiration + 1e-9).all()
    assert (days.evaporation + days.sublimation <= days.potential_evaporation + 1e-9).all()


@pytest.mark.parametrize("cell", [5, 10])
def test_eleven_years_agree_with_swap_and_hydrus(shared, cell):
    peers = pd.read_csv(shared / "models" / "richards_peer_daily.csv")
    days = run(speuld(cell=cell), peers["throughfall_mm"], peers["potential_transpiration_mm"])
    assert_closes(days)
    for peer in ("swap", "hydrus"):
        yearly, daily = misses(days, peers, peer)
        assert yearly < 10
        assert daily < 1


def test_a_cloudburst_goes_through_dry_sand():
    column = uniform(SAND)
    days = run(column, [300, 0, 0, 0, 0], 3.0, state=first_state(column, -1e5))
    assert_closes(days)
    assert days.runoff.sum() == 0
    assert days.flux[:, -1].sum() > 200


@pytest.mark.parametrize("pond", [0, 20])
def test_clay_ponds_and_then_takes_in_what_it_conducts(pond):
    days = run(uniform(CLAY, deepest_pond=pond), [200] * 5 + [0] * 3)
    assert_closes(days)
    assert days.pond[5] == pytest.approx(pond)
    assert days.flux[4] == pytest.approx(48, rel=1e-3)
    assert days.runoff[4] == pytest.approx(152, rel=1e-3)
    assert days.pond[-1] == 0


def test_rain_on_frozen_soil_runs_off_and_snow_waits_for_the_thaw():
    column = uniform(LOAM)
    rain = [0] * 40 + [30, 0, 80]
    frozen = run(column, rain, temperature=[-15] * 42 + [5], state=first_state(column, temperature=2))
    assert_closes(frozen)
    assert (frozen.snow[42], frozen.melt[42], frozen.snow[43]) == (30, 10, 20)
    assert frozen.runoff.sum() > 30
    assert run(column, rain).runoff.sum() == 0


@pytest.mark.parametrize("soil", [SAND, LOAM, CLAY])
def test_a_rainless_year_dries_the_soil_to_the_wilting_point(soil):
    days = run(uniform(soil), np.zeros(365), 6.0)
    assert_closes(days)
    assert days.uptake[-1].sum() < 0.01
    assert days.water[-1, 1] / 300 == pytest.approx(water_at(van_genuchten(*soil), -6000), abs=0.005)


def test_a_water_table_feeds_the_roots_from_below():
    days = run(uniform(LOAM, water_table=70), np.zeros(200), 2.0)
    assert_closes(days)
    assert days.flux[-1, -1] == pytest.approx(-days.uptake[-1].sum(), rel=0.01)
    assert days.uptake[-1].sum() > 1.5


def test_uptake_falls_linearly_between_the_two_heads():
    column = uniform(CLAY)
    days = run(column, [0], 0.01, state=first_state(column, -3300))
    assert days.uptake[0] == pytest.approx(0.005 * np.array([0.4, 0.4, 0.2]), rel=0.01)


def test_soil_evaporation_falls_with_the_root_of_the_time_since_rain():
    days = run(uniform(LOAM), [20, 0, 0, 0, 0], 2.0, canopy=BARE)
    assert days.evaporation == pytest.approx([2.0, *(3.5 * np.diff(np.sqrt([1, 2, 3, 4, 5])))])


def test_interception_is_gashs_and_larger_in_winter():
    rain = np.zeros(200)
    rain[[14, 197]] = 20
    caught = run(uniform(LOAM), rain, 0.5, canopy=FIR).interception
    for day, factor in ((14, 9.0), (197, 0.5)):
        ratio = 0.5 * factor / 10
        saturating = -2.1 / ratio * np.log(1 - ratio / 0.9)
        assert caught[day] == pytest.approx(0.9 * saturating + ratio * (20 - saturating), rel=1e-3)


def test_two_spans_give_what_one_does():
    weather, column = generate(Climate(800, 4), 2005, 2005).values, speuld()
    series = [weather[name] for name in ("precipitation", "pet", "t_mean")]
    steady = FIR._replace(winter_wet_factor=0.5)
    whole, state = run(column, *series, canopy=steady), first_state(column)
    run(column, *(one[:40] for one in series), canopy=steady, state=state)
    assert (run(column, *(one[40:] for one in series), canopy=steady, state=state).flux == whole.flux[40:]).all()


def test_a_failure_names_the_day_and_the_layer():
    column = build_column([van_genuchten(*LOAM), van_genuchten(*CLAY)], [10, 30])
    state = first_state(column)
    state.flow.water[-1] = 0.01  # no head gives less than the residual water
    with pytest.raises(FlowError, match=r'on 2005-01-01 in layer 2 \("B"\)') as failure:
        run(column, [1, 1], state=state, names=["A", "B"])
    assert str(pickle.loads(pickle.dumps(failure.value))) == str(failure.value)


def test_missing_weather_is_refused():
    with pytest.raises(ValueError, match="2005-01-02"):
        run(uniform(LOAM), [1, np.nan])


def spread(low, high):
    return st.floats(np.log(low), np.log(high)).map(np.exp)


SOILS = st.tuples(st.floats(0, 0.15), st.floats(0.2, 0.9), spread(0.002, 0.5), spread(1.03, 6), spread(0.01, 5000))
DAYS = st.tuples(st.just(0.0) | spread(0.1, 400), st.floats(0, 10), st.floats(-25, 30), st.integers(1, 15))


@settings(max_examples=80)
@given(
    layers=st.lists(st.tuples(SOILS, spread(0.5, 60)), min_size=1, max_size=5),
    spells=st.lists(DAYS, min_size=1, max_size=10),
    head=spread(1, 1e5),
    water_table=st.none() | st.floats(0, 200),
    pond=st.floats(0, 50),
    cover=st.floats(0, 1),
)
def test_any_soil_and_weather_converges_and_closes(layers, spells, head, water_table, pond, cover):
    soils, thickness = zip(*layers, strict=True)
    curves, roots = [van_genuchten(*soil) for soil in soils], np.full(len(soils), 1 / len(soils))
    column = build_column(curves, thickness, roots, water_table=water_table, deepest_pond=pond)
    rain, reference, air = np.repeat(np.array(spells)[:, :3], [spell[3] for spell in spells], axis=0).T
    days = run(column, rain, reference, air, FIR._replace(cover=cover), first_state(column, -head, 5.0))
    assert_closes(days)
    assert (days.water / 10 / thickness <= np.array(soils)[:, 1] + 2e-5).all()
    assert min(air.min(), 0) - 1e-6 <= days.temperature.min() <= days.temperature.max() <= max(air.max(), 5) + 1e-6
