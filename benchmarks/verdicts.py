"""How often a study finds an effect where there is none: python benchmarks/verdicts.py [--trials 2000]

Each trial makes up the objectives of a 2 x 2 ablation of the parts A and B, and puts them through the statistics of a
real study. Neither part has an effect on average. Each test should be wrong in about 5% of the trials or fewer.
"""

import argparse
import re

import numpy as np
import pandas as pd

from harmoflow.studies import effects, statistics
from harmoflow.studies.comparison import Comparison
from harmoflow.studies.verdict import verdict

SETTINGS = {
    "whole": {},
    "no A": {"A": "without A"},
    "no B": {"B": "without B"},
    "neither": {"A": "without A", "B": "without B"},
}
WITHOUT_A, WITHOUT_B = np.array([0, 1, 0, 1]), np.array([0, 0, 1, 1])


def noise(random, count):
    return random.normal(0, 3, (count, 4))


#: What is added to an objective of 1000, with a row for each instance and a column for each algorithm.
WORLDS = {
    "noise alone": noise,
    "ties": lambda random, count: random.integers(0, 2, (count, 4)),
    "A varies by instance": lambda random, count: noise(random, count) + random.normal(0, 15, (count, 1)) * WITHOUT_A,
    "A varies, with ties": lambda random, count: (
        (random.random((count, 4)) < 0.2) + random.integers(-1, 2, (count, 1)) * WITHOUT_A
    ),
    "A gives -1 or 1": lambda random, count: random.choice([-1, 1], (count, 1)) * WITHOUT_A,
    "A varies, heavy tails": lambda random, count: (
        noise(random, count) + 5 * random.standard_t(3, (count, 1)) * WITHOUT_A
    ),
}


def compared(additions, ablation):
    """The comparison of four algorithms, as an ablation or as strangers, on instances of two sizes."""
    instance, column = np.indices(additions.shape).reshape(2, -1)
    runs = pd.DataFrame({"algorithm": np.array(list(SETTINGS))[column], "instance": instance}).assign(
        objective=1000.0 + additions.ravel(), jobs=20 + 30 * (instance % 2), status="done", stopped="iterations"
    )
    runs = runs.assign(criterion="makespan", front=None, hypervolume=np.nan)
    ones = ["replication", "factories", "machines", "seconds", "iterations", "work", "optima", "spread", "deviation"]
    algorithms = [
        {"algorithm": label, "family": ablation and "made", "settings": settings, "interpreted": []}
        for label, settings in SETTINGS.items()
    ]
    return Comparison(runs.assign(**dict.fromkeys(ones, 1)), algorithms)


def claims(text):
    """Whether a verdict says that one algorithm is better than another on average."""
    return bool(re.search(r"significantly (better|worse) than [^.]* by (less than )?\d", text))


def findings(additions):
    """Whether each test finds an effect."""
    ablation, strangers = compared(additions, True), compared(additions, False)
    ranks = statistics.friedman(ablation.table)
    terms = effects.anova(ablation).dropna(subset="p")
    return {
        "verdict of a comparison": claims(verdict(strangers)),
        "verdict of an ablation": claims(verdict(ablation)),
        "any pair": strangers.pairs["significant"].any(),
        "any contribution": effects.contributions(ablation)["significant"].any(),
        "Friedman": ranks is not None and ranks[1] < statistics.ALPHA,
        **{f"ANOVA, {term}": p < statistics.ALPHA for term, p in zip(terms["term"], terms["p"], strict=True)},
    }


def rates(world, trials, count=24, seed=1):
    """The percentage of trials in which each test finds an effect."""
    random = np.random.default_rng(seed)
    return 100 * pd.DataFrame([findings(world(random, count)) for _ in range(trials)]).eq(True).mean()


def with_real_b(random, count):
    return WORLDS["A varies by instance"](random, count) + 3 * WITHOUT_B


def skewed(random, count):
    """Leaving A out helps a little on most instances and harms much on a few, which the rank tests see."""
    return noise(random, count) + 15 * (random.exponential(1, (count, 1)) - 1) * WITHOUT_A


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=2000)
    parser.add_argument("--instances", type=int, default=24)
    options = parser.parse_args()
    worlds = WORLDS | {"A is skewed": skewed, "B has a real effect": with_real_b}
    table = pd.DataFrame({name: rates(world, options.trials, options.instances) for name, world in worlds.items()})
    print(f"Percent of {options.trials} trials with a finding, on {options.instances} instances:")
    print(table.round(1).to_string())
