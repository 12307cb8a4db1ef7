"""Replacing the files of a folder so that no failure, not even a kill, can leave old and new ones mixed.

The new files are written in a work folder. Then the whole folder is swapped: in one step on Linux, in two renames
elsewhere. Where the folder itself must not or cannot move, all old files are moved out before any new one is moved in.
Until the last step the old files are kept in the work folder, from which `_undo` brings them back: at once after an
error, or at the next use of the folder after a kill.
"""

import json
import os
import shutil
import stat
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from io_formats.problems import NutsforError
from io_formats.writing.access import can_write

WAIT_SECONDS = 10.0  # for another writer to finish
_WORK = ".nutsfor-work"


class FolderBusyError(NutsforError):
    """Another process is writing to the folder."""


class FolderSwap:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self._use_work_folder(beside=not os.path.ismount(self.folder))

    def _use_work_folder(self, *, beside: bool) -> None:
        self._beside = beside
        self._work = self.folder.parent / f".{self.folder.name}{_WORK}" if beside else self.folder / _WORK
        self._lock = self._work.with_name(f"{self._work.name}.lock")
        self.new = self._work / "new"
        self._old_folder = self._work / "earlier folder"
        self._old_files = self._work / "earlier files"
        self._arriving = self._work / "arriving.json"

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other writers out. On the way in and out, undo any unfinished swap and clear the work folder."""
        self._use_work_folder(beside=not os.path.ismount(self.folder) and can_write(self.folder.parent))
        self._lock.parent.mkdir(parents=True, exist_ok=True)
        give_up = time.monotonic() + WAIT_SECONDS
        while (lock := _try_lock(self._lock)) is None:
            if time.monotonic() > give_up:
                raise FolderBusyError(
                    f"Another run is writing to {self.folder}. Wait for it to end, or write to another folder."
                )
            time.sleep(0.05)
        try:
            self._tidy()
            try:
                yield
            finally:
                self._tidy()
        finally:
            _unlock(lock, self._lock)

    def recover(self) -> None:
        """Bring the earlier files back if a writer was killed in the middle of its swap. Otherwise touch nothing."""
        for beside in (True, False):
            self._use_work_folder(beside=beside)
            if self._old_folder.exists() or self._old_files.exists():
                with self.locked():
                    return

    def holds_anything(self) -> bool:
        return self.folder.is_dir() and any(entry not in (self._work, self._lock) for entry in self.folder.iterdir())

    def commit(self, stale: Callable[[str], bool]) -> None:
        if not self.folder.exists():
            self.new.replace(self.folder)
            return
        arriving = _files(self.new)
        replaced = {name.casefold() for name in arriving}
        subfolders = {parent.as_posix().casefold() for name in arriving for parent in Path(name).parents}
        present, can_move = self._survey(subfolders)
        going = [name for name in present if name.casefold() in replaced or stale(name)]
        if not (can_move and self._swap_folder(staying=sorted(set(present) - set(going)))):
            self._swap_files(going, arriving)

    def _survey(self, subfolders: set[str]) -> tuple[list[str], bool]:
        """The files in the folder and in `subfolders`, and whether the folder can be swapped as a whole."""
        files, waiting = [], [self.folder]
        can_move = self._beside and not Path.cwd().is_relative_to(self.folder)
        while waiting:
            for entry in waiting.pop().iterdir():
                name = entry.relative_to(self.folder).as_posix()
                can_move &= not entry.is_symlink()
                if not entry.is_dir():
                    files.append(name)
                elif name.casefold() in subfolders:
                    waiting.append(entry)
                else:
                    can_move = False  # a folder of the user's stays exactly where it is
        return files, can_move

    def _swap_folder(self, staying: list[str]) -> bool:
        try:
            for name in staying:
                (self.new / name).parent.mkdir(parents=True, exist_ok=True)
                os.link(self.folder / name, self.new / name)
            shutil.copymode(self.folder, self.new)
            if _exchange(self.new, self.folder):
                return True
            self.folder.replace(self._old_folder)
        except OSError:  # a disk without hard links; or Windows, when any program has anything in the folder open
            return False
        self.new.replace(self.folder)
        return True

    def _swap_files(self, going: list[str], arriving: list[str]) -> None:
        self._old_files.mkdir()
        for name in going:
            _move(self.folder / name, self._old_files / name)
        for name in arriving:
            if (self.folder / name).is_dir():
                raise NutsforError(f"{self.folder / name} is a folder, where a file has to go. Move it away.")
        draft = self._work / "draft.json"
        draft.write_text(json.dumps(arriving), encoding="ascii")
        draft.replace(self._arriving)
        for name in arriving:
            _move(self.new / name, self.folder / name)
        self._old_files.replace(self._work / "replaced")

    def _undo(self) -> None:
        if self._old_folder.exists() and self.new.exists():
            if self.holds_anything():
                raise NutsforError(
                    f"An interrupted run left the earlier contents of {self.folder} in {self._old_folder}. "
                    f"Take what you want to keep, then delete {self._work}."
                )
            with suppress(FileNotFoundError):
                self.folder.rmdir()
            self._old_folder.replace(self.folder)
        if self._old_files.exists():
            if self._arriving.exists():
                for name in json.loads(self._arriving.read_text(encoding="ascii")):
                    if not (self.new / name).exists():
                        (self.folder / name).unlink(missing_ok=True)
                self._arriving.unlink()
            for name in _files(self._old_files):
                _move(self._old_files / name, self.folder / name)

    def _tidy(self) -> None:
        if not self._work.exists():
            return
        self._undo()
        shutil.rmtree(self._work, ignore_errors=True)
        if self._work.exists():  # earlier files that were read-only
            for entry in self._work.rglob("*"):
                if entry.is_dir() or os.name == "nt":
                    entry.chmod(stat.S_IRWXU)
            shutil.rmtree(self._work, ignore_errors=True)


def _try_lock(path: Path) -> int | None:
    """Lock a file, or give None if another writer has it. The system lets go of it if this process is killed."""
    handle = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
            return handle
        import fcntl

        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if os.path.samestat(os.fstat(handle), path.stat()):  # else its last holder has just removed it
            return handle
    except (BlockingIOError, PermissionError, FileNotFoundError):
        pass
    except OSError:  # a network disk that has no locks must still take results
        return handle
    os.close(handle)
    return None


def _unlock(handle: int, path: Path) -> None:
    """Let go of a lock and remove its file, in the order that cannot let two writers in."""
    if sys.platform == "win32":  # which never removes a file that the next writer has open
        os.close(handle)
    with suppress(OSError):
        path.unlink()
    if sys.platform != "win32":
        os.close(handle)


def _files(folder: Path) -> list[str]:
    return sorted(entry.relative_to(folder).as_posix() for entry in folder.rglob("*") if not entry.is_dir())


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


def _exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one step, if the system can."""
    if sys.platform != "linux":
        return False
    import ctypes

    renameat2 = getattr(ctypes.CDLL(None), "renameat2", None)
    from_working_folder, exchange = -100, 2  # AT_FDCWD and RENAME_EXCHANGE
    if renameat2 is None:
        return False
    return renameat2(from_working_folder, os.fsencode(first), from_working_folder, os.fsencode(second), exchange) == 0
