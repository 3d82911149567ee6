"""Copies of one algorithm that search side by side in threads, and share what they find between rounds.

Kernels release the interpreter's lock, so threads are enough, and nothing has to be pickled or started.
"""

import math
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait

from .algorithm import Algorithm
from .run import Run

#: How often the workers meet in the course of one budget. Each meeting costs some waiting, and some diversity.
ROUNDS = 10


class Team:
    def __init__(self, algorithm: Algorithm, runs: Sequence[Run], prefix: str = "") -> None:
        self.runs, self.searches = runs, [algorithm._fresh() for _ in runs]
        self.done = [0] * len(runs)
        for search, run in zip(self.searches, runs, strict=True):
            search._prefix = prefix
            search._prepare(run)

    def search(self, seconds: float | None, iterations: int | None) -> None:
        """Search until `seconds` after the runs began, or for `iterations`, or until a run reaches its goal."""
        for run in self.runs:
            run._limit(seconds, iterations)
        if len(self.runs) == 1:
            return self._work(0, iterations, iterations or math.inf, math.inf)
        with ThreadPoolExecutor(len(self.runs), "harmoflow") as pool:
            try:
                while self._round(pool, seconds, iterations):
                    self.searches[0].share(self.searches, self.runs)
            finally:
                self._stop()

    def _round(self, pool: ThreadPoolExecutor, seconds: float | None, iterations: int | None) -> bool:
        """Let all work for a while, and say whether to go on. Rounds of iterations keep a seeded run repeatable."""
        if iterations is None:
            assert seconds is not None
            last, until = math.inf, time.perf_counter() + seconds / ROUNDS
        else:
            last, until = min(iterations, self.done[0] + math.ceil(iterations / ROUNDS)), math.inf
        futures = [pool.submit(self._work, worker, iterations, last, until) for worker in range(len(self.runs))]
        while wait(futures, 0.05, "FIRST_EXCEPTION").not_done:
            if any(future.done() and future.exception() for future in futures):
                self._stop()
            if iterations is None and any(run.expired for run in self.runs):
                self._stop()
        for future in futures:
            future.result()
        best = min((run.best for run in self.runs if run.best), key=lambda schedule: schedule.objective)
        for run in self.runs:
            run._offer(best)
        ended = self.done[0] == iterations or self.searches[0].finished
        return not ended and not any(run.expired for run in self.runs)

    def _work(self, worker: int, iterations: int | None, last: float, until: float) -> None:
        search, run = self.searches[worker], self.runs[worker]
        while self.done[worker] < last and not search.finished and not (run.best and run.expired):
            candidates = search._propose(run, self.done[worker], iterations)
            search.adopt(candidates, run)
            self.done[worker] += 1
            if time.perf_counter() >= until:
                break

    def _stop(self) -> None:
        for run in self.runs:
            run._core.stopped = 1
