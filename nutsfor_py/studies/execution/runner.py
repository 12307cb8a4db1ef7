"""`Runner`: outcomes in the order of their tasks, from the journal if it has them and else from the workers."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from nutsfor_py.studies.execution.jobs import Outcome, Workers
from nutsfor_py.studies.execution.journal import Journal

Advance = Callable[[int], None]
Progress = Callable[[str, int], AbstractContextManager[Advance]]  # given a label and a number of runs
AHEAD = 4  # runs that are under way or waiting, for each worker


@contextmanager
def silently(label: str, total: int) -> Iterator[Advance]:
    yield lambda runs: None


class Runner:
    def __init__(self, workers: Workers, journal: Journal, progress: Progress = silently) -> None:
        self.journal, self.progress, self._workers = journal, progress, workers

    def outcomes(self, tasks: Iterable[tuple[str, Any]], advance: Advance) -> Iterator[Outcome]:
        """Each task comes with its key, which names it in the journal and in the list of failures."""
        waiting: deque[tuple[str, Outcome | Callable[[], Outcome]]] = deque()

        def oldest() -> Outcome:
            key, outcome = waiting.popleft()
            if not isinstance(outcome, Outcome):
                self.journal.put(key, outcome := outcome())
            advance(1)
            return outcome

        for key, task in tasks:
            waiting.append((key, self.journal.get(key) or self._workers.start(task)))
            while len(waiting) >= AHEAD * self._workers.count:
                yield oldest()
        while waiting:
            yield oldest()

    def each(self, label: str, total: int, tasks: Iterable[tuple[str, Any]]) -> Iterator[Outcome]:
        """The same, with a progress bar of its own."""
        with self.progress(label, total) as advance:
            yield from self.outcomes(tasks, advance)
