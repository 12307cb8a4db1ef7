"""Numba compilation, with a cache that neither an edit nor an upgrade can leave stale.

Numba's own cache judges a function by its own file alone, and so misses a change in a function or constant that it
takes from another file. It also cannot be read from a folder that cannot be written, and on Windows it hangs there.
So we keep the machine code ourselves, named by the text of every file that an entry point imports, however indirectly.
That needs some private names of Numba. Every use of one is guarded: if it has changed, we compile in every process.
"""

import hashlib
import logging
import os
import pickle
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba

from io_formats.writing.access import can_write
from io_formats.writing.safe_write import write_bytes

F = TypeVar("F", bound=Callable[..., Any])

_ROOT = Path(__file__).parents[1]
_OURS = (__name__.partition(".")[0], "io_formats")
_IMPORT = re.compile(r"^(?:from|import) ([\w.]+)(?: import (\([^)]*\)|.*))?", re.MULTILINE)
_OPTIONS = {"error_model": "numpy", "nogil": True}
_COMPILING = "Compiling the model. This can take a minute"
_log = logging.getLogger(__name__)  # the command line prints these notices


def compiled(function: F) -> F:
    """Compile a function that only compiled code calls. A call from Python works too, but is not cached."""
    return numba.njit(**_OPTIONS)(function)


def entry_point(function: F, **options: bool) -> F:
    """Compile a function that Python calls, and keep the machine code on disk."""
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    if not numba.config.DISABLE_JIT:
        with suppress(Exception):
            dispatcher._cache = _MachineCode(function, dispatcher)
    return dispatcher


def lean_entry_point(function: F) -> F:
    """An entry point that makes no array, nor calls what does. It needs no reference counts, and so is quicker."""
    with suppress(AttributeError):
        numba.core.cpu.CPUTargetOptions._nrt  # noqa: B018
        return entry_point(function, _nrt=False)
    return entry_point(function)


def needs_compiling(function: Any) -> bool:
    """Whether the next call of an entry point will compile it, which takes some seconds."""
    if numba.config.DISABLE_JIT or function.signatures:
        return False
    with suppress(Exception):
        return not any(function._cache.kept())
    return True


@cache
def _source_stamp(module: str) -> str:
    texts: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        path = _ROOT.joinpath(*name.split("."))
        path = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
        if name not in texts and name != __name__ and path.is_file():  # of this file, only _OPTIONS shapes the code
            texts[name] = path.read_bytes()
            for source, names in _IMPORT.findall(texts[name].decode()):
                if source.partition(".")[0] in _OURS:
                    waiting += [source, *(f"{source}.{one}" for one in re.findall(r"\w+", names))]
    return _digest(sorted(texts.items()))


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:12]


def _folders(source: Path) -> list[Path]:
    """Where the code of a source file is looked for. New code goes to the first of these that can be written."""
    if (chosen := numba.config.CACHE_DIR) and can_write(Path(chosen)):
        return [Path(chosen)]
    usual = {"win32": "~/AppData/Local", "darwin": "~/Library/Caches"}.get(sys.platform, "~/.cache")
    users = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME") or usual
    with suppress(RuntimeError):  # a user who has no home
        return [source.parent / "__pycache__", Path(users).expanduser() / "nutsfor"]
    return [source.parent / "__pycache__"]


class _MachineCode:
    """Stands in for a dispatcher's cache: one file for each signature, a checksum and then a pickle."""

    def __init__(self, function: Callable[..., Any], dispatcher: Any) -> None:
        self._idle = dispatcher._cache
        self._context = dispatcher.targetctx
        self._function = function
        self._stamp = _source_stamp(function.__module__)

    def __getattr__(self, name: str) -> Any:
        """Whatever else Numba asks of a cache is answered by its own, which keeps nothing."""
        return getattr(self._idle, name)

    def _places(self) -> tuple[list[Path], str]:
        """The folders, and how the files' names start. Code for another text, Numba or processor has another name."""
        source = Path(self._function.__globals__["__file__"])
        tools = (sys.version_info[:2], numba.__version__, numba.config.BOUNDSCHECK, _OPTIONS)
        key = _digest((self._function.__module__, self._stamp, tools, self._context.codegen().magic_tuple()))
        return _folders(source), f"{self._function.__name__}.{key}"

    def kept(self, signature: str = "*") -> Iterator[bytes]:
        """The pickles in the undamaged files."""
        folders, start = self._places()
        for folder in folders:
            with suppress(OSError):
                for file in folder.glob(f"{start}.{signature}.nbc"):
                    data = file.read_bytes()
                    if data[:32] == hashlib.sha256(data[32:]).digest():
                        yield data[32:]

    def load_overload(self, signature: Any = None, *_: Any, **__: Any) -> Any:
        try:
            from numba.core.compiler import CompileResult

            self._context.refresh()
            for data in self.kept(_digest(signature)):
                kept_signature, code = pickle.loads(data)
                if kept_signature == signature:
                    return CompileResult._rebuild(self._context, *code)
            if any(map(can_write, self._places()[0])):
                _log.info(f"{_COMPILING}, and happens only once.")
            else:
                _log.info(
                    f"{_COMPILING}, in every run, since there is no folder to keep the result in. "
                    "Set NUMBA_CACHE_DIR to one that you can write to."
                )
        except Exception:  # a private name has changed, which can raise anything
            _log.info(f"{_COMPILING}, in every run, since the result cannot be kept with Numba {numba.__version__}.")
        return None

    def save_overload(self, signature: Any = None, result: Any = None, *_: Any, **__: Any) -> None:
        try:
            from numba.core.serialize import dumps

            folders, start = self._places()
            if result.library.has_dynamic_globals:
                raise ValueError("it holds addresses of this process")
            data = dumps((signature, result._reduce()))
            if folder := next(filter(can_write, folders), None):
                file = folder / f"{start}.{_digest(signature)}.nbc"
                write_bytes(file, hashlib.sha256(data).digest() + data, overwrite=True)
        except Exception as error:
            _log.info(f"The compiled model could not be kept, so the next run compiles it again: {error}")
