"""Runs on this machine."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any

from loky import ProcessPoolExecutor

from .store import Row
from .worker import Task, execute, warm_up

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def run_here(tasks: Sequence[Task]) -> Generator[Row, None, None]:
    """Runs `tasks` in the calling process, where a debugger can follow them."""
    for task in tasks:
        row = execute(task)
        if row["status"] == "interrupted":
            raise KeyboardInterrupt
        yield row


def run_in_processes(tasks: Sequence[Task], workers: int, samples: Sequence[Task]) -> Generator[Row, None, None]:
    """Yields the row of each task as it ends. `samples` cover the kernels that the tasks need."""
    waiting = deque(tasks)
    crew = [_Worker() for _ in range(min(workers, len(tasks)))]
    running: dict[Future, tuple[_Worker, Task]] = {}

    def feed(worker: _Worker) -> None:
        if waiting:
            task = waiting.popleft()
            running[worker.submit(execute, task)] = worker, task

    try:
        # All start and import at once, but only one compiles.
        wait([worker.submit(warm_up, samples if worker is crew[0] else []) for worker in crew])
        for worker in crew:
            feed(worker)
        while running:
            for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                worker, task = running.pop(future)
                error = future.exception()
                feed(worker)  # first, so that it does not wait for the disk
                yield future.result() if error is None else task.failed(_cause(error))
    finally:
        for worker in crew:
            worker.stop()


def _cause(error: BaseException) -> str:
    if isinstance(error, BrokenExecutor):
        return f"the worker process died\n\n{error}"
    return f"{type(error).__name__}: {error}"


class _Worker:
    """One process in a pool of its own: a death breaks a whole pool, and must cost only the run that caused it."""

    def __init__(self) -> None:
        self._pool = self._start()

    @staticmethod
    def _start() -> ProcessPoolExecutor:
        return ProcessPoolExecutor(1, initializer=_settle, initargs=(os.getpid(),), env=_ONE_THREAD)

    def submit(self, function: Any, argument: Any) -> Future:
        try:
            return self._pool.submit(function, argument)
        except BrokenExecutor:
            self.stop()
            self._pool = self._start()
            return self._pool.submit(function, argument)

    def stop(self) -> None:
        self._pool.shutdown(kill_workers=True)


def _settle(parent: int) -> None:
    """Leaves Ctrl-C to the parent, and ends this process if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":  # elsewhere an orphan keeps its parent's id
        threading.Thread(target=watch, daemon=True).start()
