"""A study: labelled algorithms x instances x replications."""

import hashlib
import logging
import os
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import cloudpickle
from filelock import FileLock, Timeout
from loky import cpu_count

from ..framework.errors import InputError, number, unknown, whole
from .budget import Budget
from .cluster import run_on_dask
from .designs import Configuration, configured, default_label
from .export import write_runs
from .identity import code_digest
from .instances import by_round, instance_row, named_instances
from .local import run_here, run_in_processes
from .progress import shown
from .store import Row, Store
from .worker import Task

if TYPE_CHECKING:
    from .results import Results


class Study:
    """Runs each algorithm `runs` times on each instance.

    Args:
        algorithms: A mapping from label to an algorithm, its name or a `Configuration`, as `ablation` and `grid`
            give; or a list of them, labelled by their names.
        instances: Problems, files, and benchmark names or patterns; or a mapping from name to one of these.
        runs: Replications of each algorithm on each instance.
        time: Seconds for each run, or a formula such as "J*M*10 ms", or "paper". With no limit at all, 1 second.
        iterations: Iterations for each run.
        scale: Multiplies every time limit.
        seed: With the instance's name and the replication it gives a run's seed, the same for every algorithm.
        alternatives, tolerance: As in `solve`.
        per_size: Keeps only the first so many instances of each size.
        reading: Keywords for `read`, such as `factories`, `problem` and `objective`.
        title: The heading of the report.
    """

    def __init__(
        self,
        algorithms: Any,
        instances: Any,
        *,
        runs: int = 1,
        time: float | str | None = None,
        iterations: int | None = None,
        scale: float = 1.0,
        seed: int = 1,
        alternatives: int | None = None,
        tolerance: float = 0.0,
        per_size: int | None = None,
        reading: Mapping[str, Any] | None = None,
        title: str | None = None,
    ) -> None:
        self.runs = whole("runs", runs, 1)
        self.seed = whole("seed", seed)
        self.title = None if title is None else str(title)
        self.algorithms = labelled(algorithms)
        self._budgets: dict[str, Budget] = {}
        self._wishes: dict[str, tuple[int | None, float]] = {}
        for label, own in self.algorithms.items():
            limits = (time, iterations) if own.time is None and own.iterations is None else (own.time, own.iterations)
            self._budgets[label] = Budget(*limits, scale)
            wanted = alternatives if own.alternatives is None else own.alternatives
            self._wishes[label] = (
                None if wanted is None else whole("alternatives", wanted, 1),
                number("tolerance", tolerance if own.tolerance is None else own.tolerance),
            )
        per_size = None if per_size is None else whole("per_size", per_size, 1)
        self.instances = by_round(named_instances(instances, reading or {}), per_size)
        if not self.instances:
            raise InputError("a study needs at least one instance")
        self._limits = {
            (label, name): budget.seconds(problem)
            for label, budget in self._budgets.items()
            for name, problem in self.instances.items()
        }

    def __repr__(self) -> str:
        return f"<Study: {len(self.algorithms)} algorithms x {len(self.instances)} instances x {self.runs} runs>"

    def run(
        self,
        out: str | os.PathLike[str],
        *,
        workers: int | None = None,
        scheduler: Any = None,
        report: bool = True,
        figures: str = "svg",
        progress: bool = True,
    ) -> "Results":
        """Does the runs that the folder `out` lacks, writes `runs.csv` and the report there, and returns its results.

        `workers` is the number of processes: by default one for each core, and 0 to run in this process.
        `scheduler` is the address of a Dask scheduler, or a Dask client. `figures` is "svg" or "pdf".
        """
        if figures not in ("svg", "pdf"):
            raise unknown("format of figures", figures, ("svg", "pdf"))
        if workers is not None:
            whole("workers", workers, 0 if scheduler is None else 1)
        folder = Path(out).expanduser()
        rows = [self._algorithm_row(label) for label in self.algorithms]
        instances = [instance_row(name, problem) for name, problem in self.instances.items()]
        tasks = self._tasks()
        with _locked(folder), Store(folder, create=True) as store:
            store.declare(self.seed, self.title, rows, instances)
            finished = store.finished()
            missing = [task for task in tasks if task[:3] not in finished]
            if scheduler is None:
                workers = _local_workers(workers, missing)
            at_once = None if scheduler is not None else max(min(workers or 1, len(missing)), 1)
            try:
                with (
                    shown(missing, len(tasks) - len(missing), at_once, progress) as advance,
                    closing(self._rows(missing, workers, scheduler)) as outcomes,
                ):
                    for row in outcomes:
                        store.add(row)
                        advance(row)
            except KeyboardInterrupt:
                write_runs(store, folder)
                raise
            write_runs(store, folder)
            from .results import Results

            results = Results(folder)
            if report:
                results.write_report(figures=figures)
        return results

    def _rows(self, tasks: Sequence[Task], workers: int | None, scheduler: Any) -> Generator[Row, None, None]:
        if tasks and scheduler is not None:
            return run_on_dask(tasks, scheduler, workers)
        if not tasks or not workers:
            return run_here(tasks)
        kinds = {name: (type(problem), problem.objective) for name, problem in self.instances.items()}
        samples = {(task.algorithm, kinds[task.instance]): task for task in reversed(tasks)}
        return run_in_processes(tasks, workers, list(samples.values()))

    def _tasks(self) -> list[Task]:
        """All algorithms of an instance together, so that a study that is cut short is still balanced."""
        problems = {name: _pickled(f"the instance {name!r}", problem) for name, problem in self.instances.items()}
        wired = {label: _pickled(f"the algorithm {label!r}", own.algorithm) for label, own in self.algorithms.items()}
        return [
            Task(
                label,
                name,
                replication,
                run_seed(self.seed, name, replication),
                problems[name],
                wired[label],
                self._limits[label, name],
                self._budgets[label].iterations,
                *self._wishes[label],
            )
            for replication in range(1, self.runs + 1)
            for name in self.instances
            for label in self.algorithms
        ]

    def _algorithm_row(self, label: str) -> Row:
        own, budget = self.algorithms[label], str(self._budgets[label])
        wanted, tolerance = self._wishes[label]
        return {
            "algorithm": label,
            "wiring": repr(own.algorithm),
            "code": code_digest(own.algorithm),
            "budget": budget,
            "wanted": wanted,
            "tolerance": tolerance,
            # A part's effect is measured only between algorithms that are alike in all else.
            "family": own.family and f"{own.family}; {budget}; {wanted}; {tolerance}",
            "settings": dict(own.settings),
        }


def run_seed(seed: int, instance: str, replication: int) -> int:
    text = f"{seed}/{instance}/{replication}".encode(errors="backslashreplace")
    return int.from_bytes(hashlib.sha256(text).digest()[:4], "big") >> 1


def labelled(algorithms: Any) -> dict[str, Configuration]:
    """The configurations by label, from a mapping, a list of algorithms or (label, algorithm) pairs, or just one."""
    if isinstance(algorithms, Mapping):
        algorithms = algorithms.items()
    elif isinstance(algorithms, str) or not isinstance(algorithms, Iterable):
        algorithms = [algorithms]
    found: dict[str, Configuration] = {}
    for item in algorithms:
        label, algorithm = item if isinstance(item, tuple) and len(item) == 2 else (default_label(item), item)
        if not isinstance(label, str) or not label.strip() or not label.isprintable():
            raise InputError(f"a label must be one line of text, not {label!r}")
        if label in found:
            raise InputError(f"two algorithms have the label {label!r}; give each its own")
        found[label] = configured(algorithm)
    if not found:
        raise InputError("a study needs at least one algorithm")
    return found


def _local_workers(workers: int | None, tasks: Sequence[Task]) -> int:
    cores = cpu_count()
    if workers is not None and workers > cores and any(task.time is not None for task in tasks):
        logging.getLogger("harmoflow").warning(
            "Using %d workers, not %d: timed runs that share a core would not be comparable.", cores, workers
        )
        return cores
    return cores if workers is None else workers


def _pickled(what: str, value: Any) -> bytes:
    try:
        return cloudpickle.dumps(value)
    except Exception as error:
        raise InputError(
            f"{what} cannot be sent to a worker ({error}); it must not hold an open file, a lock or the like"
        ) from error


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The operating system drops this lock when its holder ends, however it ends."""
    lock = FileLock(folder / "study.lock", timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(f"another study is running in {folder}; wait for it, or use another folder") from None
    except OSError as error:
        raise InputError(f"cannot use {folder} as a study folder: {error.strerror or error}") from None
    try:
        yield
    finally:
        lock.release()
