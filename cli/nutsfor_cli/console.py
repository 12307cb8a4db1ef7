"""Printing that suits any console. Text is printed as it is: it is never read as markup or as a terminal command."""

import codecs
import io
import logging
import re
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_ASCII_FOR = {"µ": "u", "−": "-", "–": "-", "×": "x", "°": "deg", "±": "+/-", "≤": "<=", "≥": ">=", "→": "->"}


def _nearest_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    nearest = (
        _ASCII_FOR.get(letter) or unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode() or "?"
        for letter in error.object[error.start : error.end]
    )
    return "".join(nearest), error.end


def accept_any_text() -> None:
    """Make a character that the console cannot show print as its nearest ASCII, instead of failing."""
    codecs.register_error("nearest_ascii", _nearest_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="nearest_ascii")


def plain(text: str) -> str:
    """The text with its control characters spelt out."""
    return _CONTROL.sub(lambda found: f"\\x{ord(found[0]):02x}", text)


def say(text: str = "") -> None:
    """Print a command's answer, on standard output."""
    print(plain(text), flush=True)


def tell(text: str) -> None:
    """Print a notice, on standard error."""
    print(plain(text), file=sys.stderr, flush=True)


class _Notices(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._told: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (text := record.getMessage()) not in self._told:
            self._told.add(text)
            tell(text)


def tell_of_compiling() -> None:
    """From now on, say so when a model has to be compiled, so that no command sits silent."""
    log = logging.getLogger("nutsfor_py.compiled")
    log.setLevel(logging.INFO)
    log.handlers, log.propagate = [_Notices()], False


def warn(warnings: Iterable[object]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}")


def fail(text: str, code: int = 1) -> NoReturn:
    tell(f"Error: {text}")
    sys.exit(code)


def table(header: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 1) -> None:
    """Print aligned columns. The first `left` of them are aligned left, the others right."""
    lines = [list(header), *([plain(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = (cell.ljust(widths[i]) if i < left else cell.rjust(widths[i]) for i, cell in enumerate(line))
        say("  ".join(cells).rstrip())


@contextmanager
def progress(label: str, total: int, *, shown: bool = True) -> Iterator[Callable[[int], None]]:
    """A progress bar, on a terminal only. Call the function that it gives with the number of steps just done."""
    if not (shown and sys.stderr.isatty()):
        yield lambda steps: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(plain(label), total=total)
        yield lambda steps: bar.advance(task, steps)
