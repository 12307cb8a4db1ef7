"""Options that several commands share, so that each is spelt and explained once."""

from pathlib import Path
from typing import Annotated

import typer

SiteFolder = Annotated[Path, typer.Argument(metavar="SITE", help='The folder that holds "Input data".')]
Conserve = Annotated[
    bool, typer.Option("--conserve", help="Switch off the original's leaks of mass and its solver failures.")
]
EndYear = Annotated[
    int | None, typer.Option("--end-year", metavar="YEAR", help="Run to the end of this year, not the site's own.")
]
RepeatForcing = Annotated[
    bool, typer.Option("--repeat-forcing", help="Cycle weather, deposition and soil temperature when they run out.")
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace what is already there.")]
Rules = Annotated[
    str | None,
    typer.Option(
        "--rules",
        metavar="2020|2021|revised",
        help="The original's 2020 or 2021 build, or our revised rules, which we recommend for new work.",
        show_default="the site's own, or else 2020",
    ),
]
