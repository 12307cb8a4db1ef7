"""The tables of docs/nucsam.md. Those that take a minute are left to `benchmarks.nucsam --published`."""

from pathlib import Path

import pytest

from tests.models.nucsam import published
from tests.models.sets.building import documented


@pytest.mark.parametrize("table", [published.speuld, published.solling, published.generic_water])
def test_the_docs_hold_our_results_under_real_weather(table, shared, tmp_path):
    documented(Path(__file__).parents[3] / "docs" / "nucsam.md", table(shared, tmp_path))
