"""Makespan and flowtime at once, under pymoo's NSGA-II. It writes the front to front.png."""

import numpy as np
from matplotlib.figure import Figure
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mutation import Mutation
from pymoo.core.problem import ElementwiseProblem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.optimize import minimize

from harmoflow import read, solve
from harmoflow.framework import DelimitedPermutation, DuplicateSchedules

encoding = DelimitedPermutation()
views = [read("Ta001_2", objective=name).represented(encoding) for name in ("makespan", "flowtime")]


class Both(ElementwiseProblem):
    def __init__(self):
        super().__init__(n_var=views[0].n_var, n_obj=2, xl=views[0].xl, xu=views[0].xu, vtype=int)

    def _evaluate(self, x, out):
        out["F"] = [view.decode(x).objective for view in views]


class MoveOne(Mutation):
    def _do(self, problem, X, random_state, **kwargs):
        moves = random_state.integers(problem.n_var, size=(len(X), 2))
        return np.array([np.insert(np.delete(x, a), b, x[a]) for x, (a, b) in zip(X, moves, strict=True)])


# NSGA-II has no local search, so it starts from short searches for each objective alone.
starts = [solve(view, "bsig", iterations=2, seed=seed).schedule for view in views for seed in range(15)]
algorithm = NSGA2(
    pop_size=30,
    sampling=np.array([encoding.encode(views[0], schedule) for schedule in starts]),
    crossover=OrderCrossover(prob=0.2),
    mutation=MoveOne(),
    eliminate_duplicates=DuplicateSchedules(views[0]),
)
front = np.unique(minimize(Both(), algorithm, ("n_gen", 50), seed=1).F, axis=0)
print(front.astype(int).tolist())

figure = Figure(figsize=(5, 3.5), layout="constrained")
axes = figure.subplots()
axes.step(*front.T, "o-", where="post")
axes.set(xlabel="Makespan", ylabel="Total flowtime", title="Ta001 with 2 factories: the front of NSGA-II")
figure.savefig("front.png", dpi=120)
