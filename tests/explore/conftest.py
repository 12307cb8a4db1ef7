import shutil
import signal
import subprocess
import sys
from collections import namedtuple
from contextlib import contextmanager

import pytest

from tests.browsing import open_page  # noqa: F401
from tests.sites import EXAMPLE

Served = namedtuple("Served", "address site process")


@contextmanager
def serving(site, *options):
    """The command itself, in a process of its own."""
    command = [sys.executable, "-m", "nutsfor_cli.main", "explore", site, "--no-browser", *options]
    process = subprocess.Popen(
        list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, preexec_fn=_hear_ctrl_c
    )
    try:
        address = process.stdout.readline().strip()
        assert address.startswith("http://127.0.0.1:"), process.stderr.read()
        yield Served(address, site, process)
    finally:
        process.kill()
        process.communicate()


# A shell's background job, such as a test run may be, hands down a Ctrl-C that is ignored.
_hear_ctrl_c = None if sys.platform == "win32" else lambda: signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """A copy of the example site, with a hostile name and some measurements."""
    import nutsfor_py

    folder = tmp_path_factory.mktemp("explore")
    site = shutil.copytree(EXAMPLE, folder / "my site")
    general = site / "Input data" / "General Data.nut"
    name = nutsfor_py.load(site).name.encode()
    general.write_bytes(general.read_bytes().replace(name, b"<img/src=x/onerror=alert(1)><b>Fir"))
    (folder / "observed.csv").write_text(
        "date,layer,variable,value\n2011-03,1,Ca,30\n2012-05,1,Ca,45\n2013-11,1,Ca,50\n"
    )
    with serving(site, "--observed", folder / "observed.csv") as running:
        yield running
