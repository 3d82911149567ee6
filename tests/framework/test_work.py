"""A budget of priced moves."""

import pytest

from harmoflow import read, solve
from harmoflow.algorithms import BSIG, IOHS
from harmoflow.operators import IOA, PE, RZ

PROBLEM = read("Ta011_3")


def python_rz(schedule, run):
    """RZ on the problem's own questions, with no bound and no memory."""
    problem, lists, costs = run.problem, list(schedule), list(schedule.costs)
    for job in schedule.order.tolist() if run.focus[0] is None else [run.focus[0]]:
        home = next(factory for factory, jobs in enumerate(lists) if job in jobs)
        rest = [other for other in lists[home] if other != job]
        left, most, best = problem.cost(rest, home), 0, None
        for factory in range(problem.factories):
            prices = problem.insertions(rest if factory == home else lists[factory], job, factory)
            after = prices.min() if factory == home else max(left, prices.min())
            if max(costs[home], costs[factory]) - after > most:
                most, best = max(costs[home], costs[factory]) - after, (factory, prices.argmin(), prices.min())
        if best:
            lists[home], costs[home] = rest, left
            lists[best[0]].insert(best[1], job)
            costs[best[0]] = best[2]
    return run.schedule(lists)


@pytest.mark.parametrize("wiring", [lambda rz: BSIG(improve=rz), lambda rz: IOHS(improve=IOA(rz, PE()))])
@pytest.mark.parametrize("seed", range(3))
def test_rz_and_a_python_copy_of_it_tie_exactly(wiring, seed):
    fast, slow = (solve(PROBLEM, wiring(rz), work=12_000, seed=seed) for rz in (RZ(), python_rz))
    assert (fast.alternatives, fast.work, fast.iterations) == (slow.alternatives, slow.work, slow.iterations)
    assert fast.stopped == "work" and 12_000 <= fast.work < 16_000


@pytest.mark.parametrize("name", ["default", "hs", "ig2s", "jaya", "ga", "alns", "memetic"])
@pytest.mark.parametrize("options", [{}, {"workers": 2, "alternatives": 3}])
def test_a_run_repeats_under_a_budget_of_work(name, options):
    work = 200 if name in ("hs", "ga") else 30_000
    one, other = (solve(PROBLEM, name, work=work, seed=1, **options) for _ in range(2))
    assert (one.alternatives, one.work, one.stopped) == (other.alternatives, other.work, "work")
    assert one.work >= work * options.get("workers", 1)


def test_the_schedules_that_a_python_operator_has_priced_count():
    def sampling(schedule, run):
        return min((run.schedule(list(schedule)) for _ in range(10)), key=lambda one: one.objective)

    def idle(schedule, run):
        return schedule

    busy, free = (
        solve(PROBLEM, BSIG(perturb=op, improve=None, steps=1), iterations=2, work=10**6) for op in (sampling, idle)
    )
    assert busy.work - free.work == 10 and solve(PROBLEM, iterations=1).work is None
