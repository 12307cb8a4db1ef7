"""Writing that loses nothing: a file or folder appears whole or not at all, and is never overwritten unasked."""

import csv
import errno
import io
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from io_formats.problems import NutsforError
from io_formats.writing.access import can_write
from io_formats.writing.folder_swap import FolderSwap

StrPath = str | os.PathLike[str]

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


class WriteError(NutsforError):
    """Something could not be written. What was there before is still there."""


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            cause = "the disk is full. Free some space, or write somewhere else."
        elif isinstance(error, PermissionError) and not can_write(path.parent) and not can_write(path):
            cause = (
                "you may not write in that folder. Write somewhere else, or move your files to a folder of your own."
            )
        elif isinstance(error, PermissionError):
            cause = (
                f'"{Path(error.filename or path).name}" is read-only, or open in another program such as Excel. '
                "Close it and try again, or write somewhere else."
            )
        elif isinstance(error, FileExistsError | NotADirectoryError):
            cause = f"a file is where a folder has to be ({error.filename}). Move it, or write somewhere else."
        else:
            cause = f"{error.strerror or error}."
        raise WriteError(f"Could not write {path}: {cause} What was there before is unchanged.") from error


def check_free(path: StrPath, *, overwrite: bool = False) -> None:
    """Refuse a path that holds a file, or a folder with anything in it. Call it before long work, to fail early."""
    path = Path(path)
    with _explained(path):
        if not overwrite and (path.is_file() or (path.is_dir() and any(path.iterdir()))):
            raise WriteError(f"{path} already exists. Choose another name, or ask to overwrite it (--overwrite).")


def starts_with_mark(path: StrPath, mark: bytes) -> bool:
    """Whether a file has a mark near its start, by which one of our own can be told from one of the user's."""
    with suppress(OSError), Path(path).open("rb") as file:
        return mark in file.read(1000)
    return False


@contextmanager
def new_file(path: StrPath, *, overwrite: bool = False) -> Iterator[Path]:
    """Give a temporary path to write to. It takes the place of `path` if the block ends without an error."""
    path = Path(path)
    with _explained(path):
        if path.exists() and not path.is_file():
            raise WriteError(f"{path} is a folder or a device. Give the name of a file.")
        check_free(path, overwrite=overwrite)
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".nutsfor-{os.urandom(6).hex()}{target.suffix}")
        try:
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            check_free(path, overwrite=overwrite)
            draft.replace(target)
        except PermissionError as error:
            raise PermissionError(error.errno, error.strerror, str(path)) from error
        finally:
            with suppress(OSError):
                draft.unlink()


def write_bytes(path: StrPath, data: bytes, *, overwrite: bool = False) -> None:
    with new_file(path, overwrite=overwrite) as draft:
        draft.write_bytes(data)


@contextmanager
def new_folder(
    path: StrPath, *, overwrite: bool = False, stale: Callable[[str], bool] = lambda name: False
) -> Iterator[Path]:
    """Give an empty folder to fill. If the block ends without an error, its files all move to `path` together.

    With `overwrite`, they replace the files of the same name, and the files for which `stale` is true go too
    (it is given names such as "CEC/CEC Layer 9.csv"). Every other file stays. Only one writer at a time is let in.
    """
    path = Path(path)
    with _explained(path):
        if path.exists() and not path.is_dir():
            raise WriteError(f"{path} is a file. Give the name of a folder.")
        swap = FolderSwap(path)
        with swap.locked():
            if not overwrite and swap.holds_anything():
                raise WriteError(
                    f"{path} already exists and is not empty. Choose another name, or ask to overwrite (--overwrite)."
                )
            swap.new.mkdir(parents=True)
            yield swap.new
            swap.commit(stale)


def spreadsheet_text(text: str) -> str:
    """The text, behind an apostrophe if a spreadsheet would take it for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """A comma-separated table in UTF-8. Text stays text, numbers keep every digit, None and NaN are empty cells."""
    out = io.StringIO()
    writer = csv.writer(out)
    for row in (header, *rows):
        writer.writerow(spreadsheet_text(c) if isinstance(c, str) else None if c != c else c for c in row)
    return out.getvalue().encode("utf-8", "replace")


def write_csv(
    path: StrPath, header: Sequence[str], rows: Iterable[Sequence[object]], *, overwrite: bool = False
) -> None:
    write_bytes(path, csv_bytes(header, rows), overwrite=overwrite)
