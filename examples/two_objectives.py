"""The front of makespan and flowtime, by the default solver and by pymoo's NSGA-II. It writes front.png."""

from matplotlib.figure import Figure

from harmoflow import read, solve
from harmoflow.reports import plot_front

problem = read("Ta011_2", objective="makespan,flowtime")
axes = Figure(figsize=(6, 4), layout="constrained").subplots()
for algorithm in ("default", "nsga2"):
    result = solve(problem, algorithm, time=0.5, seed=1)
    print(algorithm, [point.objectives for point in result.front])
    plot_front(result, ax=axes, label=algorithm)
axes.legend()
axes.figure.savefig("front.png", dpi=120)
