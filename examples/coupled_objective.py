"""A cost of the whole schedule: one truck collects from the factories in turn, and leaves each when it is done.

No factory has a cost of its own, since what its finish is worth depends on when the truck gets there.
"""

from harmoflow import read, solve
from harmoflow.framework import check_problem
from harmoflow.problems import DPFSP

DRIVE = 60  # from one factory to the next, and from the last to the customer


class MilkRun(DPFSP):
    def whole_cost(self, sequences):
        truck = 0
        for factory, jobs in enumerate(sequences):
            truck = max(truck, self.cost(jobs, factory)) + DRIVE
        return truck


if __name__ == "__main__":
    problem = MilkRun(read("Ta001").times[:12], factories=3)
    check_problem(problem)
    result = solve(problem, time=0.5, seed=1)
    print(result.objective, [problem.cost(jobs, factory) for factory, jobs in enumerate(result.schedule)])
