"""A new neighbourhood: move blocks of consecutive jobs, which suits setups and blocking."""

from harmoflow import read, solve
from harmoflow.algorithms import BSIG
from harmoflow.framework import CompiledOperator, check_operator
from harmoflow.operators import RZ, VND


class BlockInsertion(CompiledOperator):
    """One pass in which each block of 2 to `longest` jobs moves to its best place."""

    role = "improve"
    longest: int = 3

    def run(self, draft):
        for length in range(2, self.longest + 1):
            for job in draft.jobs():
                if draft.position_of(job) + length <= draft.size(draft.factory_of(job)):
                    move = draft.best_block_move(job, length)
                    if move.gain > 0:
                        draft.make(move)


if __name__ == "__main__":
    print(check_operator(BlockInsertion))
    result = solve(read("Ta051_3"), BSIG(improve=VND(RZ(), BlockInsertion())), time=0.3, seed=1)
    for row in result.statistics:
        print(f"{row.part:24} {row.calls:5} calls {row.improvements:5} improvements")
