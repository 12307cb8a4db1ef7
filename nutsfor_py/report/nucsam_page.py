"""The page of a NuCSAM run: its days by depth and time, any measurements over them, and then ReSAM's sections."""

from nutsfor_py.report import frame_charts as charts
from nutsfor_py.report.labels import column_words, with_unit
from nutsfor_py.report.parts import Chart, Part, Section, Text
from nutsfor_py.report.resam_page import summary, yearly_sections, yearly_water
from nutsfor_py.results.named_frames import Tables

_SOIL = ["water_content_m3_m3", "pressure_head_cm", "temperature_degC"]
_ALUMINIUM = {"Al_molc_m3": "Al, all dissolved", "Al_free_molc_m3": "Free Al³⁺", "Al_Bc_mol_mol": "Al / (Ca + Mg + K)"}
_SOLUTES = ["pH", "Al_molc_m3", "NO3_molc_m3", "SO4_molc_m3", "Ca_molc_m3"]
_FIT = {
    "variable": "Variable",
    "layer": "Layer",
    "count": "Values",
    "measured": "Mean measured",
    "simulated": "Mean simulated",
    "NMAE": "NMAE",
    "CRM": "CRM",
}


def nucsam_sections(tables: Tables) -> list[Section]:
    days, soil = tables["daily_hydrology"], tables["daily_soil"]
    water: list[Part] = [
        charts.by_layer("water_map", "Water content by depth and time", soil, _SOIL[:1], heat=True, wide=True),
        charts.by_layer("soil_days", "Water and heat in each layer", soil, _SOIL),
        charts.together(
            "arrival", "Water into and out of the soil", days, ["infiltration_mm", "drainage_mm", "snow_mm"], "Water"
        ),
        charts.together(
            "drought",
            "Transpiration",
            days,
            ["potential_transpiration_mm", "transpiration_mm"],
            "Per day",
            caption="The trees are short of water where the two differ.",
        ),
        charts.by_layer("heat_map", "Temperature by depth and time", soil, _SOIL[2:], heat=True),
    ]
    if "daily_solution" not in tables:
        lead = Section("Summary", [Text(_water_in_words(tables), lead=True), yearly_water(tables)])
        return [lead, _measurements(tables), Section("Water and heat", water)]
    solution, lead = tables["daily_solution"], summary(tables)
    pulses = [
        charts.by_layer("al_map", "Aluminium by depth and time", solution, _ALUMINIUM, heat=True, wide=True),
        charts.by_layer("solution_days", "The solution by day", solution, _SOLUTES, wide=True),
    ]
    return [
        Section("Summary", [lead.parts[0], Text(_water_in_words(tables)), *lead.parts[1:]]),
        _measurements(tables),
        Section("Water and heat", water),
        Section("Acid pulses", pulses),
        *yearly_sections(tables),
    ]


def _water_in_words(tables: Tables) -> str:
    days, mean = tables["daily_hydrology"], tables["hydrology"].mean()
    by_year = days[["transpiration_mm", "potential_transpiration_mm"]].groupby(days["date"].dt.year).sum()
    short = (1 - by_year["transpiration_mm"] / by_year["potential_transpiration_mm"]).fillna(0.0)
    drought = f"Drought lowers transpiration most in {short.idxmax()}, by {100 * short.max():.0f} %."
    return (
        f"Of {mean['precipitation_mm']:.0f} mm of precipitation a year, the canopy intercepts "
        f"{mean['interception_mm']:.0f} mm, the trees transpire {mean['transpiration_mm']:.0f} mm, and "
        f"{mean['drainage_mm']:.0f} mm drain from the profile. "
        + (drought if short.max() >= 0.005 else "The trees are never short of water.")
    )


def _measurements(tables: Tables) -> Section:
    if "observed" not in tables:
        return Section("Measurements", [])
    observed = tables["observed"]
    drawn: list[Chart] = []
    for name, title in (("daily_solution", "The solution"), ("daily_soil", "Water and heat")):
        measured = observed[observed["variable"].isin(tables[name].columns if name in tables else [])]
        if len(measured):
            frame = tables[name][["date", "layer", *dict.fromkeys(measured["variable"])]]
            frame = frame[frame["layer"].isin(measured["layer"])]
            columns = list(frame.columns[2:])
            drawn.append(
                charts.one_of(
                    f"measured_{name}",
                    f"{title}, with the measurements",
                    frame,
                    columns,
                    by=["layer"],
                    observed=measured,
                    wide=True,
                    opens={"layer": measured["layer"].iloc[0]},
                )
            )
    fit = tables["fit"].assign(variable=[with_unit(*column_words(column)) for column in tables["fit"]["variable"]])
    caption = (
        "NMAE is the mean absolute error over the mean measurement. CRM is the mean shortfall of the model over the "
        "mean measurement, so it is negative where the model is too high."
    )
    return Section("Measurements", [*drawn, charts.table(fit, _FIT, "How well they agree", caption=caption)])
