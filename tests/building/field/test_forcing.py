"""Weather, PET, soil temperature and deposition, from tables of each kind."""

import numpy as np
import pandas as pd
import pytest

from io_formats.problems import InputError
from nutsfor_py.building.field import climate
from nutsfor_py.building.field.deposition import add_deposition
from nutsfor_py.building.field.origins import SiteDraft
from nutsfor_py.building.field.trees import daily_storage
from nutsfor_py.building.site_values import MONTH_LENGTHS, monthly_sums
from nutsfor_py.site import AXES

DAYS = pd.date_range("2015-01-01", "2017-12-31")
WEATHER = pd.DataFrame({"date": DAYS, "rain": (DAYS.day % 4 == 1) * DAYS.month * 1.0, "temperature": 8.0})
NO3 = AXES["deposited"].index("NO3")


def record_of(folder, frame=WEATHER):
    frame.to_csv(folder / "weather.csv", index=False)
    return climate.read_record(folder / "weather.csv")


@pytest.fixture
def deposit(tmp_path):
    """A table's draft for 2015 to 2018, and the kg/ha of NO3-N in its rain by year and month."""
    record = record_of(tmp_path)

    def deposit(text):
        (tmp_path / "deposition.csv").write_text(text, "utf-8")
        add_deposition(draft := SiteDraft("", range(2015, 2019)), tmp_path / "deposition.csv", record)
        rain = monthly_sums(record.cycled(record.series["precipitation"], draft.years))
        return draft, draft.values["deposition.rain"][..., NO3] * rain * 14.007e-5

    return deposit


def test_the_rain_of_a_leap_day_is_kept_and_a_broken_year_is_left_out(tmp_path):
    record = record_of(tmp_path, WEATHER[40:])
    assert record.years == range(2016, 2018)
    assert record.series["precipitation"].sum() == WEATHER["rain"][365:].sum()


def test_a_short_gap_is_filled_and_reported_and_a_long_one_refused(tmp_path):
    assert "2015-04-11" in str(record_of(tmp_path, WEATHER.drop(range(100, 105))).warnings)
    with pytest.raises(InputError, match="2015-04-11 to 2015-04-16"):
        record_of(tmp_path, WEATHER.drop(range(100, 106)))


def test_pet_of_fao_56s_example_18_from_a_weather_tables_columns():
    day = {"t_mean": 16.9, "t_min": 12.3, "t_max": 21.5, "sunshine": 9.25, "vapour_pressure": 1.409, "wind": 10 / 3.6}
    series = {name: np.full((1, 365), value) for name, value in day.items()}
    estimates = climate.estimates_of_pet(series, {"latitude": 50.8, "elevation": 100})
    assert estimates[0][0][0, 186] == pytest.approx(3.9, abs=0.05)
    assert [pet[0, 186] for pet, _ in estimates] == pytest.approx([3.9] * 4, rel=0.1)


def test_a_yearly_wave_is_damped_and_delayed_with_depth():
    days, depth = np.arange(365), 0.8
    damping = depth / np.sqrt(2 * climate.DIFFUSIVITY / (2 * np.pi / 365))
    exact = 12 + 10 * np.exp(-damping) * np.sin(2 * np.pi * days / 365 - damping)
    found = climate.soil_temperature(12 + 10 * np.sin(2 * np.pi * days[None] / 365), np.array([depth]))
    assert found[..., 0] == pytest.approx(monthly_sums(exact[None]) / MONTH_LENGTHS)


def test_a_canopy_that_cannot_dry_intercepts_less():
    rain = np.full(200, 10.0)
    assert daily_storage(rain, np.full(200, 4.0), 2.8) == pytest.approx(2.8)
    assert daily_storage(rain, np.full(200, 0.2), 2.8) == pytest.approx(0.3, abs=0.02)


def test_yearly_fluxes_are_kept_joined_by_a_line_and_held(deposit):
    _, flux = deposit("year,NO3-N (kg/ha/yr)\n2015,4\n2017,8")
    assert flux.sum(axis=1) == pytest.approx([4, 6, 8, 6])


@pytest.mark.parametrize("text", ["NO3-N (kg/ha)\n6", "NO3 (molc/ha/a)\n428.36", "kind,Nitrate (mg N/m2)\nbulk,600"])
def test_one_row_stands_for_every_year(deposit, text):
    assert deposit(text)[1].sum(axis=1) == pytest.approx([6] * 4, rel=1e-4)


def test_months_keep_their_concentrations(deposit):
    rows = "\n".join(f"2016-{month:02},{month},5" for month in range(1, 13))
    values = deposit(f"month,NO3 (µmol/L),pH\n{rows}")[0].values["deposition.rain"][1]
    assert values[:, NO3] == pytest.approx(range(1, 13))
    assert values[:, AXES["deposited"].index("H")] == pytest.approx([10] * 12)


def test_a_sample_covers_the_days_since_the_last_and_is_weighted_by_their_rain(deposit):
    draft, _ = deposit("date;NO3 (µmol/L)\n31.01.2015;99\n14.02.2015;10\n28.02.2015;80")
    assert draft.values["deposition.rain"][0, 1, NO3] == pytest.approx((4 * 10 + 3 * 80) / 7)


def test_the_flux_of_a_sample_without_rain_is_not_lost(deposit):
    rows = ["2015-01-01,2015-03-02,1", "2015-03-02,2015-03-04,2", "2015-03-04,2015-12-31,4"]
    assert deposit("\n".join(["start,end,NO3-N (kg/ha)", *rows]))[1][0].sum() == pytest.approx(7)


def test_dry_deposition_is_the_total_less_the_wet(deposit):
    draft, _ = deposit("year,kind,NO3-N (kg/ha)\n2015,wet,4\n2015,total,10\n2015,throughfall,30")
    assert draft.values["deposition.dry"][..., NO3] == pytest.approx(1.5 * draft.values["deposition.rain"][..., NO3])


def test_ions_that_contradict_the_ph_get_a_warning(deposit):
    header = ",".join(f"{ion} (µeq/L)" for ion in ("Ca", "Mg", "K", "Na", "NH4", "NO3", "Cl", "SO4"))
    assert deposit(f"pH,{header}\n5,16,8,3,25,35,35,30,30")[0].warnings == []
    assert "do not balance" in str(deposit(f"pH,{header}\n5,16,8,3,25,35,35,30,90")[0].warnings)
