"""Runs on a Dask cluster. The site travels with the job and the numbers come back, so no disk is shared."""

import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from typing import Any

from io_formats.problems import NutsforError
from nutsfor_py.studies.execution.jobs import Job, Outcome, Workers, attempt, code_version, failure

CONNECT_SECONDS = 10.0
NO_WORKER_SECONDS = 120.0
_LOOK_SECONDS = 2.0  # between looks at the number of workers
_GO_ON = "The finished runs are kept: the same command goes on from them."


@contextmanager
def dask_workers(job: Job, address: str) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ImportError:
        raise NutsforError('A scheduler needs Dask. Install it with: pip install "nutsfor-py[dask]"') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise NutsforError(
            f"No Dask scheduler answers at {address} ({error}). Give the address that `dask scheduler` prints."
        ) from None
    try:
        yield _Cluster(client, job)
    finally:
        with suppress(OSError):
            client.close()


class _Cluster:
    def __init__(self, client: Any, job: Job) -> None:
        self._client = client
        self._threads, self._looked, self._last_worked = 0, -_LOOK_SECONDS, time.monotonic()
        # As a task's result, and not as scattered data, the job can be made again if its worker dies.
        self._job = client.submit(bytes, pickle.dumps(job), pure=False)

    @property
    def count(self) -> int:
        now = time.monotonic()
        if now - self._looked >= _LOOK_SECONDS:
            with self._explained():
                self._threads, self._looked = sum(self._client.nthreads().values()), now
            if self._threads:
                self._last_worked = now
            elif now - self._last_worked > NO_WORKER_SECONDS:
                cause = f"The scheduler has had no worker for {NO_WORKER_SECONDS:g} s."
                raise NutsforError(f"{cause} Start some with `dask worker ADDRESS`. {_GO_ON}")
        return max(self._threads, 1)

    def start(self, task: Any) -> Callable[[], Outcome]:
        with self._explained():
            future = self._client.submit(_run, code_version(), self._job, pickle.dumps(task), pure=False)
        return partial(self._wait, future)

    def _wait(self, future: Any) -> Outcome:
        from distributed import KilledWorker

        with self._explained():
            while self.count:
                try:
                    return future.result(timeout=_LOOK_SECONDS)
                except TimeoutError:
                    continue
                except KilledWorker:
                    break
        return failure("Each worker that took this run died. It may lack memory.")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except NutsforError:
            raise
        except (Exception, CancelledError) as error:  # a run's own errors are in its outcome, so this is the cluster's
            raise NutsforError(
                f"The cluster failed ({type(error).__name__}: {str(error).strip()[:300]}). Check that the scheduler "
                f"is running, and that it and every worker have this version of nutsfor-py. {_GO_ON}"
            ) from None


def _run(version: str, job: bytes, task: bytes) -> Outcome:
    if version != code_version():
        raise NutsforError(f"A worker has nutsfor-py {code_version()}, not {version}. Install the same everywhere.")
    return attempt(_unpickled(job), pickle.loads(task))


@lru_cache(maxsize=2)
def _unpickled(job: bytes) -> Job:
    return pickle.loads(job)
