"""One solve on two workers for a time T, beside one worker for T and for 1.7 T."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from harmoflow import read, solve
from harmoflow.framework import prepare
from harmoflow.problems.benchmarks import benchmark_names, best_known


def deviation(name, workers, share):
    problem = read(name)
    result = solve(problem, time=share * problem.jobs * problem.machines / 2000, workers=workers, seed=1)
    return 100 * (result.objective / best_known(problem) - 1)


if __name__ == "__main__":
    names = benchmark_names("Ta0[4-9][34]_*")
    prepare(read(names[0]))
    two = np.array([deviation(name, 2, 1) for name in names])
    print(f"{len(names)} instances, T = J x M x 0.5 ms. Two workers for T: {two.mean():+.3f}% from best known")
    for share in (1, 1.7):
        with ThreadPoolExecutor(2) as pool:  # two single-worker solves at once, so that both cores are busy throughout
            one = np.array(list(pool.map(deviation, names, [1] * len(names), [share] * len(names))))
        error = (one - two).std(ddof=1) / len(names) ** 0.5
        print(f"One worker for {share} T: {one.mean():+.3f}%, a difference of {(one - two).mean():+.3f} ± {error:.3f}")
