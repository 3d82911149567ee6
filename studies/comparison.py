"""The runs of a study that can be compared fairly, and their deviations."""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from . import statistics
from .rows import AlgorithmRow

SIZES = ["jobs", "factories", "machines"]


class Comparison:
    """Keeps the replications that every algorithm finished, so that all are judged on the same instances and seeds.

    Attributes:
        runs: Those runs. `rpd` is the deviation in percent from the best run on the instance (the paper's
            equation 10), `(objective - best) / unit`.
        table: The mean `rpd`, with a row for each instance and a column for each algorithm.
        notes: What was left out or done differently, in words.
    """

    def __init__(self, runs: pd.DataFrame, algorithms: Sequence[AlgorithmRow]) -> None:
        done = runs[runs["status"] == "done"]
        present = set(done["algorithm"])
        self.algorithms = [row for row in algorithms if row["algorithm"] in present]
        self.labels = [row["algorithm"] for row in self.algorithms]
        self.notes = [
            f"{row['algorithm']} has no finished run and is left out."
            for row in algorithms
            if row["algorithm"] not in present
        ]
        objectives = done.groupby("instance")["objective"]
        best = objectives.transform("min").astype(float)
        self.measure, unit = "ARPD", best
        if (best <= 0).any():
            self.measure, unit = "ARDI", (objectives.transform("max") - best).replace(0, 1)
            self.notes.append(
                "A best value is 0 or less, so no percentage of it exists. Deviations are the relative deviation "
                "index (ARDI) instead: 0 is the best run on an instance and 100 the worst."
            )
        done = done.assign(best=best, unit=unit / 100, rpd=100 * (done["objective"] - best) / unit)
        paired = done.groupby(["instance", "replication"])["algorithm"].transform("size") == len(self.labels)
        self.runs = done[paired]
        if not paired.all():
            self.notes.append(
                f"Finished runs that are left out because another algorithm lacks the same run: {(~paired).sum()}."
            )
        self.table = self.per_instance("rpd")
        self.sizes = self.runs.groupby("instance")[SIZES].first().reindex(self.table.index)

    def per_instance(self, column: str, how: str = "mean") -> pd.DataFrame:
        values = self.runs[column].astype(float).groupby([self.runs["instance"], self.runs["algorithm"]]).agg(how)
        return values.unstack().reindex(columns=self.labels)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each algorithm, the best first."""
        known = self.per_instance("deviation").dropna()
        rows = [(*statistics.interval(self.table[label]), *statistics.interval(known[label])) for label in self.labels]
        columns = ["arpd", "low", "high", "known", "known_low", "known_high"]
        summary = pd.DataFrame(rows, index=pd.Index(self.labels, name="algorithm"), columns=columns, dtype=float)
        summary["rank"] = statistics.mean_ranks(self.table)
        rounded = self.table.round(statistics.DIGITS)
        summary["best_on"] = rounded.eq(rounded.min(axis=1), axis=0).sum()
        summary["objective"] = self.per_instance("objective").mean()
        summary["best_run"] = self.per_instance("objective", "min").mean()
        for column in ("seconds", "iterations", "work", "optima", "spread"):
            summary[column] = self.per_instance(column).mean()
        summary["instances"] = len(self.table)
        return summary.sort_values("arpd", kind="stable")

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """Each algorithm against each one with a higher mean."""
        return self.tested(list(combinations(self.summary.index, 2)))

    def tested(self, pairs: Sequence[tuple[str, str]]) -> pd.DataFrame:
        """The first of each pair against the second, corrected as one family of tests."""
        tests = statistics.paired_tests([self.table[one] - self.table[other] for one, other in pairs])
        return pd.concat([pd.DataFrame(pairs, columns=["algorithm", "against"]), tests], axis=1)

    def leading(self, most: int) -> list[str]:
        """The `most` best algorithms, in the order of the study."""
        best = set(self.summary.index[:most])
        return [label for label in self.labels if label in best]

    def by(self, factors: Sequence[str], column: str = "rpd") -> pd.DataFrame:
        """The mean of `column` and its interval, for each algorithm at each level of the size factors."""
        values = self.per_instance(column)
        rows = [
            (*level, label, len(group), *statistics.interval(np.asarray(group[label])))
            for level, group in values.groupby([self.sizes[factor] for factor in factors], dropna=False)
            for label in self.labels
        ]
        return pd.DataFrame(rows, columns=[*factors, "algorithm", "instances", "mean", "low", "high"])
