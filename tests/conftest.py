from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

REFERENCE = Path(__file__).resolve().parents[2] / "shared" / "reference"


@pytest.fixture(scope="session")
def reference():
    """The folder of the original program's runs, which are not ours to redistribute."""
    if not REFERENCE.is_dir():
        pytest.skip("the original program's reference runs are not beside this checkout, in ../shared/reference")
    return REFERENCE
