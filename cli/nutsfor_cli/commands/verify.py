from typing import TYPE_CHECKING

import typer

from nutsfor_cli.checking import Exact, Excerpt, Json, Junit, Tolerances, judge, parse_tolerances
from nutsfor_cli.options import Conserve, EndYear, RepeatForcing, Rules, SiteFolder

if TYPE_CHECKING:
    from nutsfor_py.checks.verdict import Comparison


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Check results")(verify)


def verify(
    site: SiteFolder,
    tolerance: Tolerances = None,
    exact: Exact = False,
    excerpt: Excerpt = False,
    rules: Rules = None,
    conserve: Conserve = False,
    end_year: EndYear = None,
    repeat_forcing: RepeatForcing = False,
    json: Json = False,
    junit: Junit = None,
) -> None:
    """Run a site, and compare with the "Output data" that it already has.

    That folder is the reference, and is left untouched. Unless you give a tolerance, each folder has the one to which
    this program is held against the original.
    Exit code: 0 same, 1 different, 2 could not compare.
    """
    from nutsfor_py.checks import differences

    def run_and_compare() -> "Comparison":
        tolerances = parse_tolerances(tolerance, exact)
        return differences.verify(
            site,
            tolerance=tolerances,
            exact=exact,
            excerpt=excerpt,
            rules=rules,
            conserve=conserve,
            end_year=end_year,
            repeat_forcing=repeat_forcing,
        )

    judge(run_and_compare, json, junit)
