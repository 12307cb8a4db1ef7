"""Runs on this computer's cores.

Each worker is a fresh Python process that takes pickled tasks on a pipe. Unlike those of `multiprocessing`, it does
not import the user's script again, ends when its parent does, and takes only its own run with it if it dies.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from io_formats.problems import NutsforError
from nutsfor_py.engine.simulation import needs_compiling, run
from nutsfor_py.site import Site
from nutsfor_py.studies.execution.jobs import Job, Outcome, Workers, attempt, failure

# Ctrl-C reaches every process of a console, and is the parent's to answer.
_PROGRAM = f"import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); from {__name__} import serve; serve()"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_PIPE_CLOSED = (OSError, EOFError, ValueError, pickle.UnpicklingError)


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def local_workers(job: Job, count: int, site: Site) -> Iterator[Workers]:
    if count == 1:
        yield _ThisProcess(job)
        return
    if needs_compiling():  # once, here, and not in every worker
        with suppress(NutsforError):
            run(site, end_year=site.start_year, daily=False)
    processes = _Processes(job, count)
    try:
        yield processes
    finally:
        processes.close()


def serve() -> None:
    """A worker's life: read the job, then answer tasks until the pipe closes."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # so that nothing that is printed can get among the answers
    with suppress(*_PIPE_CLOSED), answers:
        job, answer = pickle.load(sys.stdin.buffer), None
        while True:
            answers.write(pickle.dumps(answer))
            answers.flush()
            answer = attempt(job, pickle.load(sys.stdin.buffer))


class _ThisProcess:
    count = 1

    def __init__(self, job: Job) -> None:
        self._job = job

    def start(self, task: Any) -> Callable[[], Outcome]:
        return partial(attempt, self._job, task)


class _Processes:
    """A thread waits for each process. Processes start as they are needed."""

    def __init__(self, job: Job, count: int) -> None:
        self.count = count
        self._job = pickle.dumps(job)
        self._threads = ThreadPoolExecutor(count)
        self._own = threading.local()
        self._started: list[subprocess.Popen[bytes]] = []
        self._closing = False
        self._lock = threading.Lock()

    def start(self, task: Any) -> Callable[[], Outcome]:
        return self._threads.submit(self._run, pickle.dumps(task)).result

    def _run(self, task: bytes) -> Outcome:
        for _ in range(2):  # the first death may have nothing to do with this run
            process = self._own.process = getattr(self._own, "process", None) or self._new_process()
            try:
                return _ask(process, task)
            except _PIPE_CLOSED:
                _end(process)
                self._own.process = None
        return failure(f"The process died twice in this run (exit code {process.returncode}). It may lack memory.")

    def _new_process(self) -> "subprocess.Popen[bytes]":
        paths = os.pathsep.join(entry or os.curdir for entry in sys.path)
        try:
            with self._lock:
                if self._closing:
                    raise EOFError
                process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _PROGRAM],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | _ONE_THREAD | {"PYTHONPATH": paths},
                )
                self._started.append(process)
            _ask(process, self._job)
        except _PIPE_CLOSED:
            raise NutsforError("A worker process could not start. Try fewer workers; --workers 1 needs none.") from None
        return process

    def close(self) -> None:
        with self._lock:
            self._closing = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        for process in self._started:
            process.kill()
        self._threads.shutdown()
        for process in self._started:
            _end(process)


def _ask(process: "subprocess.Popen[bytes]", message: bytes) -> Any:
    assert process.stdin and process.stdout
    process.stdin.write(message)
    process.stdin.flush()
    return pickle.load(process.stdout)


def _end(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
