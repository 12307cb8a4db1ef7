"""`nutsfor resam`."""

import typer

from nutsfor_cli import console, options, set_runs


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Acidification")(resam)


def resam(
    path: set_runs.Set,
    out: set_runs.Out = None,
    scenario: set_runs.Scenario = None,
    end_year: options.EndYear = None,
    report: set_runs.Report = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Run a parameter set with the equations of ReSAM."""
    from nutsfor_py.models.sets.parameter_set import prepare_run

    parameters = prepare_run(path, scenario, end_year)
    set_runs.check_out(out, report=report, overwrite=overwrite)

    from nutsfor_py.models.resam.resam_frames import run_resam
    from nutsfor_py.report.resam_page import resam_sections

    found = run_resam(parameters)
    console.warn(found.warnings)
    sections = resam_sections if report else None
    written = set_runs.write("ReSAM", parameters, found, out, sections, overwrite=overwrite, optional=["forest_floor"])
    set_runs.print_last_year(parameters, found)
    console.say(written)
