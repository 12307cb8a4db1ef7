"""Telling the files that an earlier run left in a folder from a user's own files with like names."""

from collections import Counter
from collections.abc import Callable
from functools import cache
from itertools import count
from pathlib import Path

from io_formats.output.files import MINERALIZATION_FILE, identify


def left_by_a_run(folder: Path) -> Callable[[str], bool]:
    """A test of names such as "CEC/CEC Layer 9.csv". The folder is read at its first use."""

    @cache
    def layers() -> int:
        """A run's layers count from 1 without a gap, and each has a file of every kind. A user may delete some."""
        found = (identify(file.relative_to(folder).as_posix()) for file in folder.glob("*/*"))
        kinds = Counter(layer for _, layer in filter(None, found))
        return next(layer for layer in count() if 2 * kinds[layer + 1] <= kinds[1])

    def stale(name: str) -> bool:
        found = identify(name)
        if found is None or found[0].path == MINERALIZATION_FILE:  # perhaps the original's, which we cannot make anew
            return False
        return found[1] is None or found[1] <= layers()

    return stale
