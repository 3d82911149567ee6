"""What a study shows, in words. It claims only what passed the corrected tests."""

from collections.abc import Sequence

import pandas as pd

from .comparison import Comparison
from .effects import AVERAGED
from .statistics import ALPHA, fewest_instances

_NAMED = 4


def verdict(comparison: Comparison) -> str:
    count, width = comparison.table.shape
    if not width:
        return "No verdict: no run has finished."
    if not count:
        return "No verdict: there is no instance that every algorithm has finished."
    if width == 1:
        return "No verdict: there is only one algorithm."
    pairs, summary = comparison.pairs, comparison.summary
    instances = f"{count} instance{'s' * (count != 1)}"
    untied = int((pairs["wins"] + pairs["losses"]).max())
    if not untied:
        return f"No verdict: there are only ties, on {instances}. Try harder instances or a smaller budget."
    needed = fewest_instances(len(pairs))
    if untied < needed and not pairs["significant"].any():
        have = f"this study has {count}" if count < needed else f"all but {untied} of the {count} here are ties"
        return (
            f"No verdict: too few instances. Telling {width} algorithms apart takes at least {needed} instances on "
            f"which they differ, and {have}. More runs of the same instances do not help."
        )
    first = summary.index[0]
    own = pairs[pairs["algorithm"] == first]
    beaten = list(own["against"][own["significant"] & (own["effect"] < 0)])
    stronger = list(own["against"][own["significant"] & (own["effect"] > 0)])
    level = list(own["against"][~own["significant"]])
    mean = f"{comparison.measure} ({summary['arpd'].iloc[0]:.2f}%) on {instances}"
    test = f"paired Wilcoxon tests with Holm's correction, at the {ALPHA:.0%} level"
    if len(beaten) == len(own):
        return f"{first} is best. It has the lowest {mean}, and is significantly better than {_named(beaten)} ({test})."
    sentences = [f"No single winner. {first} has the lowest {mean}."]
    if beaten:
        sentences.append(f"It is significantly better than {_named(beaten)}.")
    if stronger:
        sentences.append(f"Instance by instance it is still significantly worse than {_named(stronger)}.")
    if level:
        sentences.append(f"The tests show no difference between it and {_named(level)} ({test}).")
    return " ".join(sentences)


def findings(comparison: Comparison, contributions: pd.DataFrame) -> list[str]:
    """A sentence for each part's contribution, the largest first."""
    if len(comparison.table) < fewest_instances(len(contributions)):
        return []
    sentences = []
    for row in contributions.sort_values("difference", key=abs, ascending=False).itertuples():
        change = f"{row.change} in {_quoted(row.context)}"
        if not row.significant or row.difference * row.effect <= 0:
            sentences.append(f"No effect is shown for {change} ({row.difference:+.2f} points).")
        else:
            change = change.replace("leaving", "Leaving", 1) if change.startswith("leaving ") else f"Setting {change}"
            sentences.append(
                f"{change} {'costs' if row.difference > 0 else 'gains'} {abs(row.difference):.2f} points of "
                f"{comparison.measure} (worse on {row.losses} instances, better on {row.wins})."
            )
    return sentences


def _quoted(label: str) -> str:
    return f'"{label}"' if " " in label and not label.endswith(AVERAGED) else label


def _named(labels: Sequence[str]) -> str:
    if len(labels) > _NAMED:
        return f"{len(labels)} others"
    quoted = list(map(_quoted, labels))
    return " and ".join(filter(None, [", ".join(quoted[:-1]), quoted[-1]]))
