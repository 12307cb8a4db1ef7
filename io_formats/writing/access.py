"""Whether a folder can be written, found by trying.

`os.access` is true of every folder on Windows, and `tempfile`, which believes it, tries 2³¹ times there.
"""

import os
from contextlib import suppress
from pathlib import Path


def can_write(folder: Path) -> bool:
    """Whether a file can be made in the folder or, if that is not there yet, in the nearest one above it."""
    try:
        folder = folder.absolute()
        nearest = next((one for one in (folder, *folder.parents) if one.exists()), folder)
        trial = nearest / f".nutsfor-{os.urandom(6).hex()}"
        trial.touch(exist_ok=False)
    except OSError:
        return False
    with suppress(OSError):
        trial.unlink()
    return True
