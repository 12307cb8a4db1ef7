"""`nutsfor nucsam`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nutsfor_cli import console, model_output, options, set_runs
from nutsfor_cli.plot_options import number

if TYPE_CHECKING:
    from nutsfor_py.results.named_frames import Tables

_TABLES = (*set_runs.YEARLY_TABLES, "daily_hydrology", "daily_soil", "daily_solution", "observed", "fit")
_YEARS_A_LINE = 25  # of progress, where there is no terminal to draw a bar on


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Acidification")(nucsam)


def nucsam(
    path: set_runs.Set,
    out: set_runs.Out = None,
    weather: Annotated[
        Path | None, typer.Option(metavar="FILE", help='A table of daily weather, or a "Weather data.nut".')
    ] = None,
    scenario: set_runs.Scenario = None,
    end_year: options.EndYear = None,
    water_only: Annotated[bool, typer.Option("--water-only", help="Run water and heat, and no chemistry.")] = False,
    observed: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Measurements in the soil, to set beside the results.")
    ] = None,
    report: model_output.Report = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Run a parameter set day by day, with NuCSAM: Richards flow, snow, heat and soil chemistry."""
    from nutsfor_py.models.nucsam.nucsam_form import prepare_nucsam

    parameters = prepare_nucsam(path, weather, scenario, end_year, water_only=water_only)
    output = model_output.ModelOutput(out, _TABLES, report, overwrite)
    output.check(weather, scenario, observed)

    from nutsfor_py.models.nucsam.nucsam_run import run_nucsam
    from nutsfor_py.report.nucsam_page import nucsam_sections

    with _progress(parameters.years.size + int(parameters.site["init_years"]) * (not water_only)) as progress:
        found = run_nucsam(parameters, water_only=water_only, observed=observed, progress=progress)
    console.warn(found.warnings)
    source = "synthetic weather" if parameters.weather is None else weather.name if weather else "the set's weather"
    _print_water(f"{parameters.name}, on {source}", found)
    if not water_only:
        set_runs.print_last_year(parameters, found)
    if "fit" in found:
        console.say("Beside the measurements:")
        rows = found["fit"].itertuples(index=False)
        console.table(
            ["Variable", "Layer", "Values", "Measured", "Simulated", "NMAE", "CRM"],
            ([name, layer, str(count), *(number(value, 3) for value in rest)] for name, layer, count, *rest in rows),
            left=2,
        )
    set_runs.write(output, f"NuCSAM on {source}", parameters, found, nucsam_sections)


def _print_water(title: str, found: "Tables") -> None:
    means = found["hydrology"].drop(columns="year").mean()
    console.say(f"{title}. The mean water balance, in mm a year:")
    headings = [str(name).removesuffix("_mm").replace("_", " ").capitalize() for name in means.index]
    console.table(headings, [[str(round(depth)) for depth in means]], left=0)


@contextmanager
def _progress(years: int) -> Iterator[Callable[[float], None]]:
    """A bar of whole years on a terminal. Elsewhere, as in a log, a long run gets a line now and then."""
    done = 0.0
    with console.progress("Years", years) as advance:

        def progress(step: float) -> None:
            nonlocal done
            before, done = int(done), done + step
            advance(int(done) - before)
            if (
                not sys.stderr.isatty()
                and years >= 2 * _YEARS_A_LINE
                and int(done) // _YEARS_A_LINE > before // _YEARS_A_LINE
            ):
                console.tell(f"{done / years:.0%} of {years} years are done.")

        yield progress
