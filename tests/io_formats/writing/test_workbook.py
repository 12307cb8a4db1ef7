import subprocess
import sys

import pytest

resource = pytest.importorskip("resource", reason="only Unix can limit the size of a file")


@pytest.mark.parametrize("room", [1000, 8000])
def test_a_template_on_a_full_disk_gives_the_plain_message_alone(tmp_path, room):
    outcome = subprocess.run(
        [sys.executable, "-B", "-m", "nutsfor_cli.main", "convert", "--template", tmp_path / "t.xlsx"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        capture_output=True,
        text=True,
    )
    assert outcome.returncode == 1 and "Could not write" in outcome.stderr and "Traceback" not in outcome.stderr
    assert list(tmp_path.iterdir()) == []
