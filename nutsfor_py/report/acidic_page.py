"""The page of an ACIDIC run, which sets its flows side by side."""

from pathlib import Path
from typing import TYPE_CHECKING

from nutsfor_py.report import frame_charts as charts
from nutsfor_py.report.labels import in_words, listed
from nutsfor_py.report.page import write_page
from nutsfor_py.report.parts import Chart, Grid, Section, Text
from nutsfor_py.report.plots import COLOURS, Figure, bars, plot, text
from nutsfor_py.results.named_frames import Tables

if TYPE_CHECKING:
    import pandas as pd

_KEYS = {"flow", "date", "layer", "top_cm", "bottom_cm", "route", "year", "element", "unit"}
_WHERE = {
    "matrix": "in the micropores alone",
    "both": "in both kinds of pores",
    "macropores": "in the macropores alone",
}
_BYPASS = (
    "Bypass is what leaves the rooted layers through macropores, downwards or down the slope, without ever having been "
    "in a micropore. It has met neither roots nor the soil's chemistry."
)


def write_acidic_page(path: Path, name: str, tables: Tables) -> None:
    first, last = (f"{date:%Y-%m-%d}" for date in tables["water"]["date"].iloc[[0, -1]])
    subtitle = f"ACIDIC, {first} to {last}"
    sections = [_summary(tables), _water(tables), _chemistry(tables), _budgets(tables["budget"])]
    write_page(path, name, sections, subtitle=subtitle, warnings=tables.warnings, overwrite=True)


def _values(frame: "pd.DataFrame") -> list[str]:
    return [column for column in frame.columns if column not in _KEYS]


def _bars(name: str, title: str, frame: "pd.DataFrame", key: str, column: str, y_title: str, caption: str) -> Chart:
    def draw() -> Figure:
        labels = in_words if key == "ion" else str
        traces = [
            bars([text(labels(label)) for label in rows[key]], rows[column].to_numpy(float), flow, COLOURS[place])
            for place, (flow, rows) in enumerate(frame.groupby("flow", sort=False))
        ]
        return plot(traces, key.capitalize(), y_title, barmode="group", showlegend=True, xaxis={"type": "category"})

    return Chart(name, title, draw, caption=caption)


def _summary(tables: Tables) -> Section:
    summary, bypass = tables["summary"], tables["bypass"].query("input_molc_ha > 0")
    shares = [f"{row.bypass_percent:.0f} % if it moves {_WHERE[row.flow]}" for row in summary.itertuples()]
    supplied = summary["input_mm"].iloc[0]
    lead = f"Of the {supplied:.0f} mm of water that came in, the share that bypasses the roots is {listed(shares)}."
    timing = "Ions differ only if they come at different times, as in fertiliser or in throughfall that changes."
    entering = "From the surface or from macropores. Water that seeps down through the micropores is not counted again."
    return Section(
        "Summary",
        [
            Text(lead if supplied > 0 else "No water came in.", lead=True),
            Text(_BYPASS),
            charts.table(summary, title="Where the water went"),
            _bars(
                "bypass", "What bypasses the roots", bypass, "ion", "bypass_percent", "Share of the input (%)", timing
            ),
            _bars(
                "entering",
                "Where water enters the micropores",
                tables["routes"],
                "layer",
                "entering_micropores_percent",
                "Share of the input (%)",
                entering,
            ),
        ],
    )


def _opening(frame: "pd.DataFrame") -> dict[str, object]:
    return {"flow": "both"} if (frame["flow"] == "both").any() else {}


def _water(tables: Tables) -> Section:
    water, layers, transport = tables["water"], tables["layer_water"], tables["transport"]
    routes = {"route": "bypass"} if _opening(water) else {}
    labels: dict[object, str] = {route: in_words(route) for route in transport["route"].unique()}
    return Section(
        "Water and what it carries",
        [
            charts.one_of(
                "water", "Water by day", water, _values(water), lines="flow", opens={"variable": "Transpiration"}
            ),
            charts.one_of(
                "transport",
                "What each route carries in a day",
                transport,
                _values(transport),
                lines="flow",
                by=["route"],
                opens=routes,
                labels=labels,
            ),
            charts.by_layer(
                "layer_water",
                "Water by depth",
                layers,
                _values(layers),
                by=["flow"],
                heat=True,
                wide=True,
                opens=_opening(layers),
            ),
            charts.table(tables["routes"], ["flow", "layer", *_values(tables["routes"])], "Each layer's water, in all"),
        ],
    )


def _chemistry(tables: Tables) -> Section:
    solution, soil = tables["solution"], tables["soil"]
    solid = {column: f"Exchangeable {in_words(column.partition('_')[0])}" for column in _values(soil)}
    solid |= {"SO4_a_mmolc_kg": "Adsorbed sulphate", "ctAl_ox_mmolc_kg": "Al hydroxide"}
    return Section(
        "The micropores' chemistry",
        [
            charts.one_of("solution", "The solution", solution, _values(solution), lines="flow", by=["layer"]),
            charts.one_of("soil", "The solid soil", soil, solid, lines="flow", by=["layer"]),
        ],
    )


def _budgets(budget: "pd.DataFrame") -> Section:
    terms = [column for column in _values(budget) if column != "residual"]
    totals = budget.groupby(["flow", "element", "unit"], sort=False, as_index=False)[terms].sum()
    caption = f"In no year is more than {budget['residual'].abs().max():.0e} mm or molc/ha unexplained."
    caption += " The snow that lay at the start counts here as a store above ground, and not as input."
    grid = Grid([in_words(column) for column in totals], totals.round(6).to_numpy().tolist(), "The whole run", caption)
    return Section("Budgets", [grid])
