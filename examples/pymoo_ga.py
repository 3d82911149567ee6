"""pymoo's own GA on the DPFSP, through a permutation with delimiters."""

from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.optimize import minimize

from harmoflow import read
from harmoflow.framework import DelimitedPermutation, DuplicateSchedules, ScheduleSampling

problem = read("Ta001_2").represented(DelimitedPermutation())
algorithm = GA(
    pop_size=40,
    sampling=ScheduleSampling(),
    crossover=OrderCrossover(),
    mutation=InversionMutation(),
    eliminate_duplicates=DuplicateSchedules(problem),
)
result = minimize(problem, algorithm, ("n_gen", 30), seed=1)
print(problem.decode(result.X))
