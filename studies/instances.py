"""The instances of a study, from problems, benchmark names, patterns and files."""

import glob
import logging
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ..formats.options import Options
from ..formats.reading import read_instance
from ..formats.text import printable
from ..framework import InputError, Problem
from ..problems.benchmarks import benchmark_names, best_known
from .identity import code_digest
from .store import Row
from .worker import plain

FILES_READ = logging.getLogger("harmoflow.studies")  # how each file was read; benchmarks need no such line


def named_instances(sources: Any, reading: Mapping[str, Any], folder: Path | None = None) -> dict[str, Problem]:
    """The problems by name. `reading` holds keywords for `read`, and files are looked for in `folder`."""
    if isinstance(sources, Mapping):
        named = {}
        for name, source in sources.items():
            found = list(_problems(source, reading, folder))
            if len(found) != 1:
                raise InputError(f"the name {name!r} is for one instance, but {source!r} gives {len(found)}")
            named[printable(name)] = found[0]
        return named
    if isinstance(sources, str | os.PathLike) or not isinstance(sources, Iterable):
        sources = [sources]
    problems = (problem for source in sources for problem in _problems(source, reading, folder))
    return merged((printable(one.label or f"instance-{one.fingerprint()[:8]}"), one) for one in problems)


def merged(pairs: Iterable[tuple[str, Problem]]) -> dict[str, Problem]:
    """Each instance once, since one that counted twice would inflate the evidence."""
    named: dict[str, Problem] = {}
    for name, problem in pairs:
        first = named.setdefault(name, problem)
        if first is not problem and first.fingerprint() != problem.fingerprint():
            raise InputError(
                f"two different instances are named {name!r}; rename one (in a plan, give its group a suffix)"
            )
    return named


def by_round(instances: Mapping[str, Problem], per_size: int | None) -> dict[str, Problem]:
    """The first instance of every size, then the second, and so on up to `per_size`."""
    met: Counter[tuple] = Counter()
    rounds = {}
    for name, problem in instances.items():
        size = (type(problem), problem.objective, problem.jobs, problem.factories, getattr(problem, "machines", None))
        met[size] += 1
        if per_size is None or met[size] <= per_size:
            rounds[name] = met[size]
    return {name: instances[name] for name in sorted(rounds, key=rounds.__getitem__)}


def instance_row(name: str, problem: Problem) -> Row:
    code = code_digest(problem)
    return {
        "instance": name,
        "hash": problem.fingerprint() + (f"-{code}" if code else ""),
        "problem": type(problem).__name__,
        "criterion": str(problem.objective),
        "jobs": int(problem.jobs),
        "factories": int(problem.factories),
        "machines": plain(getattr(problem, "machines", None)),
        "best_known": plain(best_known(problem)),
    }


def _problems(source: Any, reading: Mapping[str, Any], folder: Path | None) -> Iterator[Problem]:
    if isinstance(source, Problem):
        yield source
    elif isinstance(source, str | os.PathLike):
        for one in _expanded(os.fspath(source), folder or Path()):
            instance = read_instance(one, Options.of(dict(reading)))
            yield instance.build()
            if isinstance(one, Path):
                FILES_READ.info("%s", instance.describe())
    else:
        raise InputError(f"{source!r} is not an instance; give a problem, a file, or a benchmark name or pattern")


def _expanded(source: str, folder: Path) -> list[Any]:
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
