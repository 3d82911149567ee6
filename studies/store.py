"""The SQLite file of a study. Each run is one transaction, so a crash or a full disk loses that run at most."""

import json
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from ..framework.errors import InputError

FILE = "study.sqlite"
FORMAT = 1
WITHOUT = "without "  # starts the setting of a part that an ablation left out, as in "without IOA"
Row = dict[str, Any]

_SCHEMA = f"""
BEGIN;
CREATE TABLE study (seed TEXT NOT NULL, title TEXT);
CREATE TABLE algorithms (
    algorithm TEXT PRIMARY KEY, wiring TEXT NOT NULL, code TEXT NOT NULL, budget TEXT NOT NULL,
    wanted INTEGER, tolerance REAL NOT NULL, family TEXT, settings TEXT NOT NULL
);
CREATE TABLE instances (
    instance TEXT PRIMARY KEY, hash TEXT NOT NULL, problem TEXT NOT NULL, criterion TEXT NOT NULL,
    jobs INTEGER NOT NULL, factories INTEGER NOT NULL, machines INTEGER, best_known NUMERIC
);
CREATE TABLE runs (
    algorithm TEXT NOT NULL, instance TEXT NOT NULL, replication INTEGER NOT NULL, seed INTEGER NOT NULL,
    status TEXT NOT NULL, objective NUMERIC, lower_bound NUMERIC, time_limit REAL, seconds REAL, iterations INTEGER,
    stopped TEXT, optima INTEGER, spread REAL, cpu_share REAL, error TEXT, versions TEXT,
    schedule TEXT, alternatives TEXT, trace TEXT, statistics TEXT,
    PRIMARY KEY (algorithm, instance, replication)
);
PRAGMA user_version = {FORMAT};
COMMIT;
"""

COLUMNS = (
    *("algorithm", "instance", "replication", "seed", "objective", "status", "best_known", "deviation"),
    *("lower_bound", "problem", "criterion", "jobs", "factories", "machines", "time_limit", "seconds"),
    *("iterations", "stopped", "optima", "spread", "cpu_share", "error", "budget", "wiring", "hash"),
)
JSON_COLUMNS = ("versions", "schedule", "alternatives", "trace", "statistics")

# What must not change under a name that has results, and how to say that it did.
_FIXED = {
    "algorithm": {
        "wiring": "the wiring {old}, not {new}",
        "budget": "the budget {old}, not {new}",
        "wanted": "alternatives={old}, not {new}",
        "tolerance": "tolerance={old}, not {new}",
        "code": "other code or constants in its own operators (or another version of Python)",
    },
    "instance": {
        "problem": "the problem {old}, not {new}",
        "criterion": "the objective {old}, not {new}",
        "factories": "{old} factories, not {new}",
        "hash": "other data, or other code in its problem class",
    },
}


class Store:
    """The results in a study folder. The caller holds the folder's lock while it writes."""

    def __init__(self, folder: Path, create: bool = False) -> None:
        self.path = folder / FILE
        if not create and not self.path.is_file():
            raise InputError(f"{folder} holds no study ({FILE} is missing); give the folder that a study wrote")
        with self._guarded():
            self._db = sqlite3.connect(self.path, timeout=60)
        try:
            self._open(create)
        except BaseException:
            self._db.close()
            raise

    def _open(self, create: bool) -> None:
        self._db.row_factory = sqlite3.Row
        version = self._select("PRAGMA user_version")[0]["user_version"]
        if create and not self._select("SELECT name FROM sqlite_master"):
            with self._guarded():
                self._db.executescript(_SCHEMA)
        elif version != FORMAT:
            mend = "upgrade harmoflow" if version > FORMAT else "choose another folder"
            raise InputError(f"{self.path} has format {version}, and this harmoflow reads format {FORMAT}; {mend}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._db.close()

    def declare(self, seed: int, title: str | None, algorithms: Sequence[Row], instances: Sequence[Row]) -> None:
        """Adds a study's algorithms and instances: all of them, or none if one contradicts stored results."""
        with self._guarded(), self._db:
            before = self.study()
            if before and before["seed"] != str(seed) and self.finished():
                raise InputError(
                    f"{self.path.parent} holds runs with the study seed {before['seed']}, not {seed}; "
                    "use that seed, or a new folder"
                )
            self._db.execute("DELETE FROM study")
            self._db.execute("INSERT INTO study VALUES (?, ?)", (str(seed), title or before.get("title")))
            self._declare("algorithm", algorithms, self.algorithms())
            self._declare("instance", instances, self.instances())

    def _declare(self, kind: str, rows: Sequence[Row], stored: Sequence[Row]) -> None:
        known = {row[kind]: row for row in stored}
        used = {row[kind] for row in self._select(f"SELECT DISTINCT {kind} FROM runs WHERE status = 'done'")}
        for row in rows:
            name = row[kind]
            for column, difference in _FIXED[kind].items():
                if name in used and known[name][column] != row[column]:
                    raise InputError(
                        f"{self.path.parent} holds runs of the {kind} {name!r} with "
                        f"{difference.format(old=known[name][column], new=row[column])}; "
                        "give the changed one a new label, or use a new folder"
                    )
            if kind == "algorithm" and name in known and row["family"] is None and name in used:
                continue  # it keeps its place in the ablation that it came from
            self._write(f"{kind}s", row, key=kind)

    def add(self, run: Row) -> None:
        """Stores a run, in place of an earlier failure of it."""
        with self._guarded(), self._db:
            key = (run["algorithm"], run["instance"], run["replication"])
            self._db.execute("DELETE FROM runs WHERE algorithm = ? AND instance = ? AND replication = ?", key)
            self._write("runs", run, key="algorithm, instance, replication")

    def _write(self, table: str, row: Mapping[str, Any], key: str) -> None:
        values = [json.dumps(v, separators=(",", ":")) if isinstance(v, list | dict) else v for v in row.values()]
        update = ", ".join(f"{column} = excluded.{column}" for column in row)
        self._db.execute(
            f"INSERT INTO {table} ({', '.join(row)}) VALUES ({', '.join('?' * len(row))}) "
            f"ON CONFLICT ({key}) DO UPDATE SET {update}",
            values,
        )

    def study(self) -> Row:
        return next(iter(self._select("SELECT * FROM study")), {})

    def algorithms(self) -> list[Row]:
        rows = self._select("SELECT * FROM algorithms ORDER BY rowid")
        return [row | {"settings": json.loads(row["settings"])} for row in rows]

    def instances(self) -> list[Row]:
        return self._select("SELECT * FROM instances ORDER BY rowid")

    def finished(self) -> set[tuple[str, str, int]]:
        """The algorithm, instance and replication of each run that has a result."""
        rows = self._select("SELECT algorithm, instance, replication FROM runs WHERE status = 'done'")
        return {(row["algorithm"], row["instance"], row["replication"]) for row in rows}

    def runs(self, details: bool = False) -> list[Row]:
        """All runs, in an order that does not depend on when they ended."""
        nested = JSON_COLUMNS if details else ()
        deviation = "100.0 * (objective - best_known) / best_known AS deviation"
        columns = ", ".join(COLUMNS + nested).replace("deviation", deviation)
        rows = self._select(
            f"SELECT {columns} FROM runs JOIN algorithms USING (algorithm) "
            "JOIN instances USING (instance) ORDER BY instances.rowid, algorithms.rowid, replication"
        )
        for row in rows:
            row.update({column: json.loads(row[column]) for column in nested if row[column] is not None})
        return rows

    def _select(self, query: str) -> list[Row]:
        with self._guarded():
            return [dict(row) for row in self._db.execute(query)]

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            raise InputError(
                f"cannot use {self.path}: {error}. The stored runs are safe; free some space or mend the folder's "
                "permissions, then repeat the command to go on"
            ) from None
        except sqlite3.DatabaseError as error:
            raise InputError(f"{self.path} is not a study's store ({error}); choose another folder") from None
