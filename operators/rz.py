"""RZ, the paper's select-insert operation."""

from ..framework import CompiledOperator, Draft, register


@register()
class RZ(CompiledOperator):
    """One pass in which each job moves to its best position: in any factory, or without `across` in its own.

    A move between two factories counts if it lowers the larger of their costs, or the sum for a summed objective.
    """

    role = "improve"
    across: bool = True

    def run(self, draft: Draft) -> None:
        across = self.across and draft.focus_factory < 0
        for job in draft.focused_jobs():
            move = draft.best_move(job, across)
            if move.gain > 0:
                draft.make(move)
