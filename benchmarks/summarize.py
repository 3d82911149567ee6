"""Print the tables of docs/benchmarks.md from study folders, and write its plot and data files.

Usage: python benchmarks/summarize.py results
"""

import csv
import lzma
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from harmoflow.studies import Results

HERE = Path(__file__).parent


def markdown(table):
    table = table.reset_index()
    for row in (table.columns, ["---"] * table.shape[1], *table.itertuples(index=False)):
        print("|", " | ".join(map(str, row)), "|")
    print()


def runs_of(folder, *names):
    found = [Results(folder / name).runs for name in names if (folder / name).exists()]
    runs = pd.concat(found, ignore_index=True) if found else None
    return runs if runs is None else runs.assign(rate=(1000 * runs.time_limit / runs.jobs / runs.machines).round(2))


def against_table(runs, *by):
    """The mean deviation, and how many runs are better than, equal to and worse than the published value."""

    def cells(group):
        counts = " / ".join(str((np.sign(group.deviation) == sign).sum()) for sign in (-1, 0, 1))
        return pd.Series({"deviation": f"{group.deviation.mean():+.3f}%", "better / equal / worse": counts})

    markdown(runs.groupby(list(by)).apply(cells))


def keep_improved(runs):
    """Merge the runs that beat the table into improved.csv.xz."""
    path, kept = HERE / "improved.csv.xz", {}
    if path.exists():
        with lzma.open(path, "rt") as file:
            kept = {row[0]: row for row in list(csv.reader(file))[1:]}
    for run in runs[runs.deviation < 0].itertuples():
        if run.instance not in kept or run.objective < int(kept[run.instance][1]):
            text = ";".join(" ".join(map(str, sequence)) for sequence in run.schedule)
            kept[run.instance] = [run.instance, int(run.objective), int(run.best_known), text]
    with lzma.open(path, "wt", newline="") as file:
        csv.writer(file).writerows([["instance", "makespan", "best_known", "schedule"], *sorted(kept.values())])
    print(f"{len(kept)} improved schedules in {path.name}\n")


def deviation_at(runs, rate):
    """The mean deviation that the runs' traces had reached after J x M x rate ms."""
    reached = [
        min(
            (value for seconds, _, value in run.trace if seconds <= rate * run.jobs * run.machines / 1000),
            default=np.nan,
        )
        for run in runs.itertuples()
    ]
    return np.mean(100 * (np.array(reached) / runs.best_known.to_numpy() - 1))


def compare(rivals, default):
    default = default[default.instance.isin(rivals.instance)].groupby("rate").filter(lambda runs: len(runs) == 72)
    figure = Figure(figsize=(7.5, 4.6), layout="constrained")
    axis, table = figure.subplots(), {}
    ends = default.groupby("rate").deviation.mean()
    curves = {}
    for name, runs in rivals.groupby("algorithm"):
        rates = np.geomspace(0.1, runs.rate.max(), 25)
        curves[name] = pd.Series([deviation_at(runs, rate) for rate in rates], rates)
        table[name] = {runs.rate.max(): runs.deviation.mean()}
    for name, curve in sorted({**curves, "default": ends}.items(), key=lambda item: -item[1].iloc[-1]):
        style = {"color": "black", "marker": "o"} if name == "default" else {}
        axis.plot(curve.index, curve, label=name, **style)
    axis.legend(loc="upper right", frameon=False)
    axis.axhline(0, color="grey", linewidth=0.8)
    axis.set_yscale("symlog", linthresh=1, linscale=1.5)
    axis.set(
        xscale="log",
        xlim=(0.09, 9),
        ylim=(-0.65, 30),
        xlabel="Time, in J x M ms",
        ylabel="Mean deviation from best known, % (log scale above 1)",
    )
    axis.set_xticks(ticks := [0.1, 0.3, 1, 2, 5], map(str, ticks))
    axis.set_yticks(ticks := [-0.5, -0.25, 0, 0.25, 0.5, 1, 2, 5, 10, 20], map(str, ticks))
    axis.grid(alpha=0.25)
    axis.spines[["top", "right"]].set_visible(False)
    figure.savefig(HERE.parent / "docs" / "images" / "quality.png", dpi=130)
    markdown(pd.DataFrame({"default": ends, **table}).sort_index().T.round(3))


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    large = runs_of(folder, "large-0.1", "large-1", "large-5")
    if large is not None:
        against_table(large, "rate")
        against_table(large[large.rate >= 1], "rate", "jobs", "machines")
        by_instance = large[large.rate >= 1].pivot_table("objective", ["instance", "best_known"], "rate").astype(int)
        by_instance.rename(columns="at_{:g}_ms".format).to_csv(HERE.parent / "docs/data/large.csv")
        keep_improved(large)
        if (rivals := runs_of(folder, "rivals")) is not None:
            compare(rivals, large)
    if (runs := runs_of(folder, "small")) is not None:
        print(f"Small instances (lower bounds above the optimum: {(runs.lower_bound > runs.best_known).sum()})")
        against_table(runs, "problem")
    if (runs := runs_of(folder, "alternatives")) is not None:
        markdown(runs.groupby("algorithm")[["deviation", "optima", "spread"]].mean().round(3))
