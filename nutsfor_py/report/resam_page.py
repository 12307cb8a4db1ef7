"""The pages of ReSAM and of the forest floor alone. NuCSAM's page has these sections too."""

from typing import TYPE_CHECKING

from nutsfor_py.report import frame_charts as charts
from nutsfor_py.report.labels import column_words, in_words
from nutsfor_py.report.parts import Part, Section, Text
from nutsfor_py.results.named_frames import Tables

if TYPE_CHECKING:
    import pandas as pd

_LAST_YEAR = ["layer", "drainage_mm", "pH", "Al_molc_m3", "Ca_molc_m3", "NO3_molc_m3", "SO4_molc_m3", "Al_Bc_mol_mol"]
_NOT_VALUES = {"year", "date", "layer", "top_cm", "bottom_cm", "element", "process", "horizon", "age_a"}
_SOLID = {
    "frBC": ("Base saturation", "fraction of CEC"),
    **{f"fr{ion}": (f"Exchangeable {ion}", "fraction of CEC") for ion in ("H", "Al", "Ca", "Mg", "K", "Na", "NH4")},
    "ctAl_ox_mmolc_kg": "Al hydroxide",
    "ctSO4_ad_mmolc_kg": "Sorbed sulphate",
    "ctCa_cb_mmolc_kg": "Carbonate",
    "ctP_ad_mmolc_kg": "Sorbed phosphate",
}
_TREE_FLUXES = ["root_uptake", "litterfall", "root_decay", "growth_demand", "foliar_exudation", "shortfall"]


def values_of(frame: "pd.DataFrame") -> list[str]:
    return [column for column in frame.columns if column not in _NOT_VALUES]


def resam_sections(tables: Tables) -> list[Section]:
    return [summary(tables), *yearly_sections(tables)]


def summary(tables: Tables) -> Section:
    solution = tables["solution"]
    first, last = solution["year"].iloc[[0, -1]]
    mineral = solution[solution["bottom_cm"] > 0]
    top = mineral[mineral["layer"] == mineral["layer"].iloc[0]]
    toxic = mineral.loc[mineral["Al_Bc_mol_mol"] > 1, "year"].nunique()
    lead = (
        f"In the top of the mineral soil ({top['layer'].iloc[0]}) the pH is {top['pH'].iloc[0]:.2f} in {first} and "
        f"{top['pH'].iloc[-1]:.2f} in {last}. The molar ratio of Al to Ca + Mg + K, which harms roots above 1, exceeds "
        f"that somewhere in the mineral soil in {toxic} of {last - first + 1} years."
    )
    now = charts.table(
        solution[solution["year"] == last], _LAST_YEAR, f"The water that drained from each layer in {last}"
    )
    return Section("Summary", [Text(lead, lead=True), now])


def yearly_sections(tables: Tables) -> list[Section]:
    solution, soil, budget = tables["solution"], tables["soil"], tables["budget"]
    dissolved = [column for column in values_of(solution) if column != "drainage_mm"]
    solid = {column: label for column, label in _SOLID.items() if column in soil}
    weighted = "The mean of the water that drained from the layer in each year."
    within = tables["fluxes"].query("process not in ('inflow', 'leaching')").drop(columns="layer")
    within = within.groupby(["year", "process"], sort=False, as_index=False).sum()
    trees = [f"{name}_molc_ha" for name in _TREE_FLUXES]
    return [
        Section(
            "Soil solution",
            [
                charts.by_layer("solution", "The solution by year", solution, dissolved, caption=weighted),
                charts.by_depth("solution_profile", "The solution by depth", solution, dissolved),
            ],
        ),
        Section(
            "Solid soil",
            [
                charts.by_layer("soil", "The exchanger and the minerals by year", soil, solid),
                charts.by_depth("soil_profile", "The exchanger and the minerals by depth", soil, solid),
            ],
        ),
        Section("Forest floor", _floor_charts(tables["forest_floor"]) if "forest_floor" in tables else []),
        Section(
            "Fluxes",
            [
                charts.one_of(
                    "processes",
                    "What each process adds to the soil solution",
                    within,
                    values_of(within),
                    lines="process",
                ),
                charts.together("trees", "The trees' cycle", tables["nutrients"], trees, "Flux", by=["element"]),
                yearly_water(tables),
            ],
        ),
        _budget(budget, "molc/ha"),
    ]


def yearly_water(tables: Tables) -> Part:
    return charts.together(
        "water", "The water balance by year", tables["hydrology"], values_of(tables["hydrology"]), "Water"
    )


def _budget(budget: "pd.DataFrame", unit: str) -> Section:
    means = budget.drop(columns="year").groupby("element", sort=False, as_index=False).mean()
    terms = [column for column in values_of(budget) if not column.startswith("residual")]
    residual = budget.filter(like="residual").abs().to_numpy().max()
    caption = f"Per year. In no year is more than {residual:.0e} {unit} of any element unexplained."
    return Section("Budgets", [charts.table(means, ["element", *terms], "The mean of the run", caption=caption)])


def _floor_charts(floor: "pd.DataFrame") -> list[Part]:
    contents = {"N_percent": ("N content", "% of dry mass"), "C_N_g_g": "C / N"}
    stocks = [column for column in values_of(floor) if column not in contents]
    return [
        charts.one_of("floor", "The stocks of each horizon", floor, stocks, lines="horizon"),
        charts.one_of("floor_nitrogen", "The nitrogen in each horizon", floor, contents, lines="horizon"),
    ]


def forest_floor_sections(tables: Tables) -> list[Section]:
    floor, budget = tables["forest_floor"], tables["budget"]
    last = floor[floor["year"] == floor["year"].iloc[-1]]
    above = last[last["horizon"] != "mineral soil"].sum(numeric_only=True)
    lead = (
        f"At the end of {last['year'].iloc[0]}, under a stand of {last['age_a'].iloc[0]:g} years, the forest floor "
        f"holds {above['organic_matter_t_ha']:.1f} t/ha of organic matter, with {above['C_kg_ha'] / 1000:.1f} t of C "
        f"and {above['N_kg_ha']:.0f} kg of N."
    )
    shown = {column: column_words(column)[0] for column in ("horizon", *values_of(floor))} | {"C_N_g_g": "C / N"}
    flows = [column for column in values_of(budget) if not column.startswith("residual")]
    sections = [
        Section("Summary", [Text(lead, lead=True), charts.table(last, shown)]),
        Section(
            "Accumulation",
            [
                *_floor_charts(floor),
                charts.together("flows", "What enters and leaves", budget, flows, "Per year", by=["element"]),
            ],
        ),
        _budget(budget, "kg/ha"),
    ]
    if "comparison" in tables:
        rows = tables["comparison"].replace(
            {"variable": {"N_percent": "N (%)", "organic_matter_t_ha": "Organic matter (t/ha)"}}
        )
        columns = {name: in_words(name) for name in rows} | {"age_a": "Age (years)", "simulated": "Ours"}
        caption = "Each stand is run so that it has this age in the set's last year."
        sections.append(Section("Chronosequence", [charts.table(rows, columns, caption=caption)]))
    return sections
