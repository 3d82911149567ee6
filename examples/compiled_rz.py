"""RZ as a user would write it. It gives the built-in one's schedules, in the same time."""

from harmoflow import read, solve
from harmoflow.algorithms import IOHS
from harmoflow.framework import CompiledOperator
from harmoflow.operators import IOA, PE, RZ


class MyRZ(CompiledOperator):
    """One pass in which each job moves to its best place."""

    role = "improve"
    across: bool = True

    def run(self, draft):
        for job in draft.focused_jobs():  # all of them, or the one that an enclosing IOA is at
            move = draft.best_move(job, self.across)
            if move.gain > 0:
                draft.make(move)


if __name__ == "__main__":
    for rz in (RZ(), MyRZ()):
        print(rz, solve(read("Ta051_3"), IOHS(improve=IOA(rz, PE())), iterations=5, seed=1))
