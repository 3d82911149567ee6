"""How many of the true optima a search for alternatives returns, and how many IOHS holds in its final memory."""

import itertools
from statistics import fmean

from pymoo.optimize import minimize

from harmoflow import read, solve
from harmoflow.algorithms import IOHS
from harmoflow.problems import DPFSP
from harmoflow.problems.benchmarks import benchmark_names, best_known, generate


def optima(problem):
    """The keys of all best schedules, from the cost of each order of each set of jobs."""
    jobs, orders = range(problem.jobs), {}
    for size in range(problem.jobs + 1):
        for order in itertools.permutations(jobs, size):
            orders.setdefault(frozenset(order), []).append((problem.cost(order, 0), order))
    splits = [
        [frozenset(job for job in jobs if homes[job] == factory) for factory in range(problem.factories)]
        for homes in itertools.product(range(problem.factories), repeat=problem.jobs)
    ]
    best = min(max(min(orders[part])[0] for part in split) for split in splits)
    choices = ([[order for cost, order in orders[part] if cost <= best] for part in split] for split in splits)
    return {problem.key(problem.schedule(chosen)) for lists in choices for chosen in itertools.product(*lists)}


def against_enumeration():
    found = possible = short = 0
    sizes = list(itertools.product((6, 7, 8), (2, 3, 5), (1, 2, 3)))
    for seed, (jobs, machines, factories) in enumerate(sizes, 1):
        problem = DPFSP(generate(jobs, machines, seed=1_000_003 * seed, high=(99, 20)[seed % 2]), factories)
        true, returned = optima(problem), solve(problem, time=1, alternatives=20, seed=1).alternatives
        keys = {problem.key(schedule) for schedule in returned}
        assert len(keys) == len(returned)
        found, possible = found + len(keys & true), possible + min(20, len(true))
        short += len(keys & true) < 0.95 * min(20, len(true))
    print(f"{found} of {possible} possible optima on {len(sizes)} instances; {short} of them below 95%")


def final_memory():
    """On the instances and at the time of plans/alternatives.toml."""
    counts, spreads, deviations = [], [], []
    for name in benchmark_names("Ta0[3-8]2_*"):
        problem = read(name)
        members = minimize(problem, IOHS(), ("time", problem.jobs * problem.machines / 1000), seed=1).algorithm.members
        best = min(member.objective for member in members)
        distinct = {problem.key(member): member for member in members if member.objective == best}
        counts.append(len(distinct))
        spreads.append(fmean([problem.distance(*pair) for pair in itertools.combinations(distinct.values(), 2)] or [0]))
        deviations.append(100 * (best / best_known(problem) - 1))
    print(f"IOHS's memory: {fmean(deviations):+.2f}%, {fmean(counts):.1f} best schedules, {fmean(spreads):.1f} apart")


if __name__ == "__main__":
    against_enumeration()
    final_memory()
