"""Numba compilation, with a cache that neither an edit nor an upgrade can leave stale.

Numba judges a cached function by its own file alone, and so misses a change in a function or constant that it takes
from another file. Here the cache of an entry point is stamped with the text of every file that it imports, however
indirectly.
"""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import caching

F = TypeVar("F", bound=Callable[..., Any])

_ROOT = Path(__file__).parents[1]
_OURS = (__name__.partition(".")[0], "io_formats")
_IMPORT = re.compile(r"^(?:from|import) ([\w.]+)(?: import (\([^)]*\)|.*))?", re.MULTILINE)
_OPTIONS = {"error_model": "numpy", "nogil": True}


def compiled(function: F) -> F:
    """Compile a function that only compiled code calls. A call from Python works too, but is not cached."""
    return numba.njit(**_OPTIONS)(function)


def entry_point(function: F) -> F:
    """Compile a function that Python calls, and keep the machine code on disk."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        try:
            dispatcher._cache = _SourceStampedCache(function)
        except RuntimeError:  # Numba found no folder to write to: compile in every process
            return dispatcher
    return dispatcher


def needs_compiling(function: Any) -> bool:
    """Whether the next call of an entry point will compile it, which takes some seconds."""
    if numba.config.DISABLE_JIT or function.signatures:
        return False
    return not (isinstance(function._cache, _SourceStampedCache) and function._cache.holds_code())


@cache
def _source_stamp(module: str) -> str:
    texts: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        path = _ROOT.joinpath(*name.split("."))
        path = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
        if name not in texts and path.is_file():
            texts[name] = path.read_bytes()
            for source, names in _IMPORT.findall(texts[name].decode()):
                if source.partition(".")[0] in _OURS:
                    waiting += [source, *(f"{source}.{one}" for one in re.findall(r"\w+", names))]
    return hashlib.sha256(b"".join(text for _, text in sorted(texts.items()))).hexdigest()


class _SourceStampedCache(caching.FunctionCache):
    """Numba's cache, valid for one text of all that a module imports. If it fails, that costs only time."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = _source_stamp(function.__module__)
        # The stamp is in the file names too, so processes that run different texts never share a file.
        self._cache_file = caching.IndexDataCacheFile(
            self._cache_path, f"{self._impl.filename_base}.{stamp[:12]}", stamp
        )

    def holds_code(self) -> bool:
        try:
            return bool(self._cache_file._load_index())
        except Exception:
            return False

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged file can raise anything that pickle or LLVM can
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            if not self.holds_code():
                self.flush()
            super().save_overload(sig, data)
        except OSError:
            return
