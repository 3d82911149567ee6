"""The instances of a study, from problems, benchmark names, patterns and files."""

import glob
import logging
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ..formats.options import Options
from ..formats.reading import read_instance
from ..formats.text import printable
from ..framework import InputError, Problem
from ..framework.errors import whole
from ..problems.benchmarks import benchmark, benchmark_names, record
from .identity import code_digest
from .rows import InstanceRow, plain
from .worker import pickled

FILES_READ = logging.getLogger("harmoflow.studies")  # how each file was read; benchmarks need no such line


@dataclass(frozen=True)
class Case:
    """An instance as it takes part in a study."""

    name: str
    problem: Problem
    file: str | None = None  # that it was read from

    @property
    def size(self) -> tuple[int, int, int | None]:
        return self.problem.jobs, self.problem.factories, getattr(self.problem, "machines", None)

    @cached_property
    def pickled(self) -> bytes:
        return pickled(f"the instance {self.name!r}", self.problem)

    def row(self) -> InstanceRow:
        code, known = code_digest(self.problem), record(self.problem)
        jobs, factories, machines = self.size
        notes = [printable(note[:1].lower() + note[1:]).removesuffix(".") for note in self.problem.notes]
        notes += [f"best-known values from {known.citation}"] if known else []
        return {
            "instance": self.name,
            "hash": self.problem.fingerprint() + (f"-{code}" if code else ""),
            "problem": type(self.problem).__name__,
            "criterion": str(self.problem.objective),
            "jobs": int(jobs),
            "factories": int(factories),
            "machines": None if machines is None else plain(machines),
            "best_known": plain(known.value) if known else None,
            "source": "; ".join([self._source(), *notes]),
        }

    def _source(self) -> str:
        if self.file:
            return f"The file {printable(self.file)}"
        name = str(self.problem.label).partition(" ")[0]
        with suppress(InputError):
            if np.array_equal(benchmark(name)[0], getattr(self.problem, "times", ())):
                if name.upper().startswith("P"):
                    return "Generated in the sizes of the IOHS paper, with times from 5 to 99"
                return "Taillard's instances" + ", in several factories" * (self.problem.factories > 1)
        return "Built in Python"


Source = Problem | Case | str | os.PathLike[str]
Sources = Source | Iterable[Source] | Mapping[str, Source]


def cases_of(sources: Sources, reading: Mapping[str, object], folder: Path = Path()) -> list[Case]:
    """Each instance once, since one that counted twice would inflate the evidence.

    `reading` holds keywords for `read`, and files are looked for in `folder`.
    """
    cases: list[Case] = []
    if isinstance(sources, Mapping):
        for name, source in sources.items():
            found = list(_cases(source, reading, folder))
            if len(found) != 1:
                raise InputError(f"the name {name!r} is for one instance, but {source!r} gives {len(found)}")
            cases.append(replace(found[0], name=printable(name)))
    else:
        for source in [sources] if isinstance(sources, str) or not isinstance(sources, Iterable) else sources:
            cases += _cases(source, reading, folder)
    named: dict[str, Case] = {}
    for case in cases:
        first = named.setdefault(case.name, case)
        if first.problem is not case.problem and first.problem.fingerprint() != case.problem.fingerprint():
            raise InputError(
                f"two different instances are named {case.name!r}; rename one (in a plan, give its group a suffix)"
            )
    return list(named.values())


def by_round(cases: Iterable[Case], per_size: int | None) -> list[Case]:
    """The first instance of every size, then the second, and so on up to `per_size`."""
    per_size = None if per_size is None else whole("per_size", per_size, 1)
    met: Counter[object] = Counter()
    rounds = []
    for case in cases:
        size = (type(case.problem), case.problem.objective, case.size)
        met[size] += 1
        if per_size is None or met[size] <= per_size:
            rounds.append((met[size], case))
    return [case for _, case in sorted(rounds, key=lambda pair: pair[0])]


def _cases(source: Source, reading: Mapping[str, object], folder: Path) -> Iterator[Case]:
    if isinstance(source, Case):
        yield source
    elif isinstance(source, Problem):
        yield _named(source)
    elif isinstance(source, str | os.PathLike):
        for one in _expanded(os.fspath(source), folder):
            instance = read_instance(one, Options.of(dict(reading)))
            yield _named(instance.build(), one.name if isinstance(one, Path) else None)
            if isinstance(one, Path):
                FILES_READ.info("%s", instance.describe())
    else:
        raise InputError(f"{source!r} is not an instance; give a problem, a file, or a benchmark name or pattern")


def _named(problem: Problem, file: str | None = None) -> Case:
    return Case(printable(problem.label or f"instance-{problem.fingerprint()[:8]}"), problem, file)


def _expanded(source: str, folder: Path) -> list[str] | list[Path]:
    if os.path.isfile(file := folder / os.path.expanduser(source)):
        return [file]
    names = benchmark_names(source)
    if names or not any(wildcard in source for wildcard in "*?["):
        return list(names) or [source]  # `read` explains an unknown name
    matches = sorted(glob.glob(os.path.expanduser(source), root_dir=folder))
    files = [folder / name for name in matches if (folder / name).is_file()]
    if not files:
        raise InputError(f"no benchmark name and no file matches {source!r}; a pattern looks like 'Ta03?_[23]'")
    return files
