"""PyJobShop beside the default solver, each on one core and for the same time: needs `pip install pyjobshop`.

python benchmarks/beside_pyjobshop.py DATA   DATA is as for published.py. Building PyJobShop's model is off the clock.
"""

import sys
from itertools import pairwise
from math import inf
from pathlib import Path
from statistics import fmean

from published import cases
from pyjobshop import Model

from harmoflow import solve

#: The sets, and which of their instances are taken.
SAMPLES = {
    "job-shop-la": slice(3, None, 6),
    "job-shop-ta": slice(1, None, 10),
    "open-shop": slice(1, None, 10),
    "hybrid": slice(0, None, 9),
}


def by_pyjobshop(shop, seconds):
    """A stage is one resource with room for several jobs, which serves CP-SAT better than a choice of machines."""
    model = Model()
    stations = [model.add_machine() if size == 1 else model.add_renewable(int(size)) for size in shop.station_sizes()]
    for route, times in zip(shop.stations().tolist(), shop.times.tolist(), strict=True):
        job, itself = model.add_job(), [] if shop.ordered else [model.add_machine()]
        tasks = [model.add_task(job) for _ in route]
        for task, station, time in zip(tasks, route, times, strict=True):
            demands = [int(shop.station_sizes()[station] > 1)] + [0] * len(itself)
            model.add_mode(task, [stations[station], *itself], time, demands)
        for first, second in pairwise(tasks if shop.ordered else ()):
            model.add_end_before_start(first, second)
    return model.solve(time_limit=seconds, display=False, num_workers=1).objective


def main(data):
    print("| Set | Instances | harmoflow | PyJobShop | Without a schedule |\n" + "| --- " * 5 + "|")
    for name, sample in SAMPLES.items():
        ours, theirs = [], []
        for _, shop, published, seconds in list(cases(Path(data), name))[sample]:
            ours.append(100 * (solve(shop, time=seconds, seed=1).objective / published - 1))
            theirs.append(100 * (by_pyjobshop(shop, seconds) / published - 1))
        found = [deviation for deviation in theirs if deviation < inf]
        means = f"{fmean(ours):+.2f}% | {fmean(found or [inf]):+.2f}%"
        print(f"| {name} | {len(ours)} | {means} | {len(theirs) - len(found)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
