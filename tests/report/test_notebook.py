"""What a notebook shows of the objects that it is left with."""

from types import SimpleNamespace

import nutsfor_py
from tests.sites import EXAMPLE


def shown(thing):
    """As IPython chooses it."""
    if not hasattr(thing, "_repr_pretty_"):
        return repr(thing)
    said = []
    thing._repr_pretty_(SimpleNamespace(text=said.append), False)
    return "".join(said)


def test_sites_results_and_measurements_are_short_summaries(example_site, example_result):
    observed = nutsfor_py.read_observations(EXAMPLE.parents[1] / "studies" / "observations.csv")
    for thing, fact in ((example_site, "100 cm deep"), (example_result, "solution"), (observed, "2,112 values")):
        assert fact in shown(thing) and "2010" in shown(thing)
        assert len(shown(thing)) < 600 and len(repr(thing)) < 200
