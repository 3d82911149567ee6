"""What a reader must know before trusting the tables."""

import pandas as pd

from ..contents import Contents

_BUSY = 0.85
_UNEVEN = 1.1


def caveats(contents: Contents) -> list[str]:
    notes = list(contents.comparison.notes)
    if len(failures := contents.failures):
        first = failures.iloc[0]
        cause = first["error"].partition("\n")[0][:300]
        notes.insert(
            0,
            f"{len(failures)} of {len(contents.runs)} runs failed, and running the study again retries them. The first "
            f"is {first['algorithm']} on {first['instance']}: {cause}",
        )
    if len({row["budget"] for row in contents.comparison.algorithms}) > 1:
        notes.append("The algorithms had different budgets.")
    else:
        notes += _uneven_work(contents.comparison.runs)
    timed = contents.runs[contents.runs["stopped"] == "time"].dropna(subset="cpu_share")
    if len(timed) and (share := (timed["cpu_share"] * timed["seconds"]).sum() / timed["seconds"].sum()) < _BUSY:
        notes.append(f"The timed runs got only {share:.0%} of a core on average: the machine was busy with other work.")
    if timed["cpu"].nunique() > 1:
        notes.append("The timed runs were on different processors, so equal times need not be equal budgets.")
    if len(environments(contents)) > 1:
        notes.append("The runs come from different versions of the software or different systems.")
    return notes


def _uneven_work(runs: pd.DataFrame) -> list[str]:
    """A run finishes the step in which its work runs out, which matters if the budget is only a few steps."""
    spent = runs[runs["stopped"] == "work"].pivot_table("work", "instance", "algorithm").dropna().sum()
    if spent.empty or spent.max() <= _UNEVEN * spent.min():
        return []
    return [
        f"Runs end only between steps, so {spent.idxmax()} priced {spent.max() / spent.min() - 1:.0%} more moves than "
        f"{spent.idxmin()}. A larger budget of work evens that out."
    ]


def environments(contents: Contents) -> list[str]:
    distinct = {tuple(versions.items()) for versions in contents.runs["versions"].dropna()}
    return sorted(", ".join(f"{name} {version}" for name, version in items) for items in distinct)
