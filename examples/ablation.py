"""IOA against plain harmony search: the 2 x 2 of IOHS's start and its local search, in about a minute."""

from harmoflow.algorithms import IOHS
from harmoflow.studies import Study, ablation

algorithms = ablation(IOHS(), ["start", "improve"], factorial=True)  # with both left out, it is HS
study = Study(algorithms, ["P60_*_1", "P150_*_1"], time=1)  # 24 instances of the paper's sizes
results = study.run("results/ablation")  # running it again resumes

print(results)
print("The report is", results.folder / "report.html")
