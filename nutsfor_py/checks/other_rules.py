"""Whether a folder that a run does not match was made under other rules."""

from collections.abc import Callable
from contextlib import suppress

from io_formats.problems import NutsforError
from nutsfor_py.checks.verdict import Comparison
from nutsfor_py.site.rules_file import RULES, RULES_FILE


def _misses(outcome: Comparison) -> int:
    return sum(not column.within for column in outcome.columns)


def better_rules(own: str, outcome: Comparison, under: Callable[[str], Comparison]) -> list[str]:
    """A note on the rules that fit best, if they miss clearly fewer columns than the site's own; or none."""
    others: dict[str, Comparison] = {}
    for rules in RULES:
        if rules != own and _misses(outcome) and all(map(_misses, others.values())):
            with suppress(NutsforError):
                others[rules] = under(rules)
    best = min(others, key=lambda rules: _misses(others[rules]), default=None)
    if best is None or _misses(others[best]) > 0.9 * _misses(outcome):
        return []
    return [
        f"The {best} rules fit this folder better: {_misses(others[best]):,} columns are outside their tolerance, "
        f"against {_misses(outcome):,} under the {own} rules. Use --rules {best}, or record that in {RULES_FILE}."
    ]
