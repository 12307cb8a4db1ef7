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

SHARED = Path(__file__).resolve().parents[2] / "shared"
Outcome = namedtuple("Outcome", "code out err")


@pytest.fixture(scope="session")
def shared():
    """The folder of papers, outside results and the original program's runs, which are not ours to redistribute."""
    if not SHARED.is_dir():
        pytest.skip("the reference material is not beside this checkout, in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def reference(shared):
    return shared / "reference"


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
