"""Whether a person is at a window that would vanish when we end, and keeping it open for them."""

import os
import sys
from contextlib import suppress
from pathlib import Path

CLOSE = "Press Return to Close"
_LAUNCHER = "NUTSFOR_LAUNCHER"  # NutsFor.exe sets it to "window" or "script"


def attended(*, bare: bool) -> bool:
    """On Windows, whether we opened the window. Elsewhere, whether a person typed `nutsfor` alone at a terminal."""
    if os.environ.get("NUTSFOR_NO_WAIT") or not all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout)):
        return False
    if _LAUNCHER in os.environ:
        return os.environ[_LAUNCHER] == "window"
    if sys.platform == "win32":
        return _alone_in_console()
    with suppress(OSError):
        return bare and os.tcgetpgrp(sys.stdin.fileno()) == os.getpid()  # a script leads its own job
    return bare


def _alone_in_console() -> bool:
    """For the nutsfor.exe that pip makes. It starts Python, by way of one more program in a virtual environment."""
    if sys.platform != "win32":
        return False
    import ctypes

    system, ours = ctypes.windll.kernel32, 2 + (sys.prefix != sys.base_prefix)
    processes = system.GetConsoleProcessList((ctypes.c_ulong * 8)(), 8)
    return Path(sys.argv[0]).stem.lower() == "nutsfor" and bool(system.GetConsoleWindow()) and 0 < processes <= ours


def agrees(question: str) -> bool:
    with suppress(EOFError):
        return input(f"{question} Type y or n, then press Return: ").strip().lower() in ("y", "yes")
    return False


def hold(*, failed: bool, prompt: str = CLOSE) -> None:
    """Wait for Return. After a failure NutsFor.exe does that itself, since it must also when Python crashes."""
    if not (failed and _LAUNCHER in os.environ):
        with suppress(EOFError, KeyboardInterrupt):
            input(prompt)
