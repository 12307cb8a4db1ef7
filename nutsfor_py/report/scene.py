"""What a report shows: one run or two, and measurements; and their curves over time."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from io_formats.output.columns import Step
from nutsfor_py.report.labels import with_unit
from nutsfor_py.report.plots import BLACK, COLOURS, GREY, Figure, Trace, line, points
from nutsfor_py.report.timeline import Timeline
from nutsfor_py.results.balance import Array, Balance, on_grid
from nutsfor_py.results.observations import Observations, Series, fits
from nutsfor_py.results.result import Result
from nutsfor_py.results.variables import VARIABLES

if TYPE_CHECKING:
    from nutsfor_py.site import Site

_STOCK_TABLES = ("trees", "litter_stock", "som", "exchanger", "adsorbed")
_SOME_RESIDUES = 0.02  # of what is cut; without the site, less cannot be told from none


@dataclass(frozen=True)
class Run:
    result: Result
    balance: Balance
    name: str
    dash: str
    behind: bool = False  # drawn pale

    @cached_property
    def leaves_residues(self) -> bool:
        harvests = self.balance.harvests
        if harvests.cut is not None:
            return any((harvests.cut - exported > 1e-9).any() for exported in harvests.exported.values())
        fluxes = self.balance.mean_fluxes("N")
        return "cut" in fluxes or fluxes.get("residues", 0.0) > _SOME_RESIDUES * fluxes.get("export", 0.0)

    @property
    def warnings(self) -> list[str]:
        """Those about the run's answer come before those about its inputs."""
        of_inputs = set(map(str, self.balance.site.warnings)) if self.balance.site else set()
        return sorted(self.result.warnings, key=of_inputs.__contains__)

    @property
    def style(self) -> dict[str, Any]:
        return {"dash": self.dash} | ({"opacity": 0.6} if self.behind else {})


class Scene:
    """With `behind`, the second run is the first before some change, and is drawn as its background."""

    def __init__(
        self,
        result: Result,
        site: "Site | None" = None,
        observed: Observations | None = None,
        against: Result | None = None,
        against_site: "Site | None" = None,
        *,
        behind: bool = False,
    ) -> None:
        site = site or result._site
        self.result, self.site, self.observed = result, site, observed
        self.runs = [Run(result, Balance(result, site), "Changed" if behind and against else result.site_name, "solid")]
        self.second = "Unchanged" if behind else "Second run"
        if against is not None:
            name = against.site_name + (" (second run)" if against.site_name == result.site_name else "")
            name = self.second if behind else name
            self.runs.append(Run(against, Balance(against, against_site or against._site), name, "dot", behind))
        self.balance = self.runs[0].balance
        self.time = Timeline([run.balance for run in self.runs], smoothed=True)
        self._stock_time = Timeline([run.balance for run in self.runs])
        self.fits = {(fit.variable, fit.layer): fit for fit in fits(observed, result)} if observed else {}
        self._measured = {(one.variable, one.layer): one for one in observed.series} if observed else {}
        self.grid = lru_cache(maxsize=2)(on_grid)

    @property
    def rules(self) -> list[str]:
        """Those of each run whose rules are known. A result that was read from files does not record them."""
        sites = [run.result._site or run.balance.site for run in self.runs if run.result.budgets is not None]
        return [site.rules for site in sites if site is not None]

    def has(self, *variables: str) -> bool:
        return all(VARIABLES[variable][0].name in self.result for variable in variables)

    def time_of(self, variable: str) -> Timeline:
        return self._stock_time if VARIABLES[variable][0].name in _STOCK_TABLES else self.time

    def curves(
        self,
        step: Step,
        values_of: Callable[[Run], Mapping[str, Array]],
        y_title: str,
        *,
        stocks: bool = False,
        title: str = "",
    ) -> Figure:
        """Some named curves of each run, where one name has one colour."""
        time = self._stock_time if stocks else self.time
        traces, colours = [], dict[str, str]()
        for run in self.runs:
            for name, values in values_of(run).items():
                if np.isfinite(values).any():
                    first = name not in colours
                    colour = colours.setdefault(name, COLOURS[len(colours) % len(COLOURS)])
                    traces.append(self.curve(time, run, step, values, name, colour, first))
        return time.plot(traces + self.key_to_runs(), y_title, title=title, yaxis={"rangemode": "tozero"})

    def stand(self, variables: Mapping[str, str], y_title: str) -> Figure:
        """Variables of the whole stand, by name. They share a unit, which is added to the axis's title."""
        table, column = VARIABLES[next(iter(variables.values()))]
        figure = self.curves(
            table.step,
            lambda run: {name: self.grid(run.result, variable) for name, variable in variables.items()},
            with_unit(y_title, column.unit),
            stocks=table.name in _STOCK_TABLES,
        )
        colours = {trace.get("legendgroup"): trace["line"]["color"] for trace in figure["data"]}
        for name, variable in variables.items():
            figure["data"] += self.points(variable, None, f"{name}, measured", colours.get(name, BLACK), scored=True)
        return figure

    def curve(
        self, time: Timeline, run: Run, step: Step, values: Array, name: str, colour: str, legend: bool, **more: Any
    ) -> Trace:
        shown = name if legend or run is self.runs[0] else f"{name}, {run.name}"
        style: dict[str, Any] = run.style | {"showlegend": legend, "legendgroup": name} | more
        return time.curve(run.result.first_year, step, values, shown, colour, **style)

    def key_to_runs(self, name: str = "") -> list[Trace]:
        nothing = np.array([np.nan])
        return [line(nothing, nothing, name or run.name, GREY, dash=run.dash) for run in self.runs[1:]]

    def points(self, variable: str, layer: int | None, name: str, colour: str, *, scored: bool = False) -> list[Trace]:
        """The measurements of a variable, if there are any."""
        series: Series | None = self._measured.get((variable, layer))
        if series is None:
            return []
        x = self.time.place(VARIABLES[variable][0].step, series.when)
        return [points(x, series.values, name + (self.scores(series) if scored else ""), colour)]

    def scores(self, series: Series) -> str:
        fit = self.fits[series.variable, series.layer]
        return f" (NMAE {fit.nmae:.2f}, CRM {fit.crm:.2f})" if np.isfinite(fit.nmae) else ""
