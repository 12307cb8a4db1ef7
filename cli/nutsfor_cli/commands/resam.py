"""`nutsfor resam`."""

import typer

from nutsfor_cli import console, model_output, options, set_runs


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Acidification")(resam)


def resam(
    path: set_runs.Set,
    out: set_runs.Out = None,
    scenario: set_runs.Scenario = None,
    end_year: options.EndYear = None,
    report: model_output.Report = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Run a parameter set with the equations of ReSAM."""
    from nutsfor_py.models.sets.parameter_set import prepare_run

    parameters = prepare_run(path, scenario, end_year)
    output = model_output.ModelOutput(out, set_runs.YEARLY_TABLES, report, overwrite)
    output.check(scenario)

    from nutsfor_py.models.resam.resam_frames import run_resam
    from nutsfor_py.report.resam_page import resam_sections

    found = run_resam(parameters)
    console.warn(found.warnings)
    set_runs.print_last_year(parameters, found)
    set_runs.write(output, "ReSAM", parameters, found, resam_sections)
