"""PE, the paper's pairwise exchange."""

from ..framework import CompiledOperator, Draft, register


@register()
class PE(CompiledOperator):
    """One pass in which each job swaps places with its best partner: in any factory, or without `across` in its own."""

    role = "improve"
    across: bool = True

    def run(self, draft: Draft) -> None:
        across = self.across and draft.focus_factory < 0
        for job in draft.focused_jobs():
            swap = draft.best_swap(job, across)
            if swap.gain > 0:
                draft.swap(job, swap.partner)
