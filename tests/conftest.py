import shutil
from collections import namedtuple
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import nutsfor_py
from nutsfor_cli.main import main
from tests.sites import EXAMPLE

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

REFERENCE = Path(__file__).resolve().parents[2] / "shared" / "reference"
Outcome = namedtuple("Outcome", "code out err")


@pytest.fixture(scope="session")
def reference():
    """The folder of the original program's runs, which are not ours to redistribute."""
    if not REFERENCE.is_dir():
        pytest.skip("the original program's reference runs are not beside this checkout, in ../shared/reference")
    return REFERENCE


@pytest.fixture(scope="session")
def example_site():
    return nutsfor_py.load(EXAMPLE)


@pytest.fixture(scope="session")
def example_result(example_site):
    return nutsfor_py.run(example_site)


@pytest.fixture
def site_folder(tmp_path):
    """A copy of the example site that a test may change."""
    return Path(shutil.copytree(EXAMPLE, tmp_path / "site"))


@pytest.fixture
def nutsfor(capsys):
    """Run the command line in this process. Gives its exit code, standard output and standard error."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as leaving:
            main(list(map(str, arguments)))
        return Outcome(leaving.value.code or 0, *capsys.readouterr())

    return run
