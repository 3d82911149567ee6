"""Whether ten minutes of tuning beat the paper's settings: python benchmarks/tuning.py [operators|parameters]

It needs two idle cores, and resumes when repeated. IOHS is tuned on 72 generated instances of the paper's 24 sizes with
60 and 150 jobs, at 0.1 s a run, and tested on 72 others. `parameters` keeps its operators as they are.
"""

import argparse
from pathlib import Path

from harmoflow.algorithms import IOHS
from harmoflow.operators import IOA, RZ, Chain, Improvise, PitchAdjustment, Polish, RandomMove, Rebuild
from harmoflow.studies import tune

SPACES = {
    "parameters": None,
    "operators": {
        "size": (2, 30, "log"),
        "vary": [Improvise(), None],
        "vary.memory_rate": (0.5, 1),
        "perturb": [PitchAdjustment(), RandomMove(), Rebuild()],
        "perturb.rate": (0.005, 0.5, "log"),
        "perturb.count": (1, 8),
        "perturb.remove.count": (2, 12),
        "improve": [IOA(), IOA(RZ()), Chain(Polish(), IOA())],
    },
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("space", nargs="?", choices=SPACES, default="operators")
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--out", type=Path, default=Path("results"))
    options = parser.parse_args()
    tuning = tune(
        IOHS(),
        ["P60_*_[2-4]", "P150_*_[2-4]"],
        options.out / f"tuning-{options.space}",
        vary=SPACES[options.space],
        held_out=["P60_*_[7-9]", "P150_*_[7-9]"],
        minutes=options.minutes,
        time=0.1,
    )
    print(tuning)
