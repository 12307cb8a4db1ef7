"""`nutsfor new`."""

from pathlib import Path
from typing import Annotated

import typer

from nutsfor_cli import console, options

TABLES_HELP = "A folder or workbook with the tables: soil, weather, deposition, yield, stand, and any harvests."
TEMPLATE_HELP = "Write a filled-in example of the tables: a workbook if PATH ends in .xlsx, and else a folder."


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Run a site")(new)


def new(
    tables: Annotated[Path | None, typer.Argument(metavar="TABLES", help=TABLES_HELP)] = None,
    out: Annotated[Path | None, typer.Option(metavar="SITE", help="The folder for the site and its page.")] = None,
    template: Annotated[Path | None, typer.Option(metavar="PATH", help=TEMPLATE_HELP)] = None,
    end_year: Annotated[
        int | None, typer.Option(metavar="YEAR", help="The site's last year. The weather repeats until then.")
    ] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Make a site from a soil pit, weather, deposition and a yield table."""
    if template:
        if tables or out or end_year is not None:
            console.fail("--template writes an example, and goes with no other argument but --overwrite.", 2)
        from nutsfor_py.building.field.template import write_field_template

        write_field_template(template, overwrite=overwrite)
        console.say(f"Wrote an example of the tables to {template}. Put your own values in, and then:")
        console.say(f'  nutsfor new "{template}" --out site')
        return
    if tables is None or out is None:
        console.fail("Give the tables and --out SITE. For an example of the tables, give --template PATH.", 2)

    from io_formats.writing.safe_write import check_free

    check_free(out, overwrite=overwrite)
    from nutsfor_py.building.field.new_site import new_site
    from nutsfor_py.report import origins_page

    made = new_site(tables, end_year=end_year)
    console.warn(made.warnings)
    origins_page.write_new_site(made, out, overwrite=overwrite)
    rows = [
        [str(row.horizon), f"{row.top_cm:g} to {row.bottom_cm:g}", f"{row.pit_pH:.1f}", f"{row.first_year_pH:.1f}"]
        for row in made.layers.itertuples()
    ]
    console.table(["Horizon", "cm", "pH in the pit", "pH in the first year"], rows)
    site = made.site
    console.say(f"\nWrote the site to {out}, for {site.start_year} to {site.end_year} under the revised rules.")
    console.say(f"Its parameters: {origins_page.counted(made)}.")
    console.say(f"Of what was not measured, these matter most: {origins_page.foremost(made)}.")
    console.say(f"{out / origins_page.PAGE} explains each, and what was done with your tables. Next:")
    console.say(f'  nutsfor run "{out}" --report')
