"""Descent through a factory's whole insertion neighbourhood."""

from ..framework import CompiledOperator, Draft, register


@register()
class Polish(CompiledOperator):
    """In each factory that has changed, make the best single move of 32 jobs at a time, until none improves.

    With `sideways`, a best move that gains nothing is made too, so that the search drifts across plateaus.
    """

    role = "improve"
    sideways: bool = True

    def run(self, draft: Draft) -> None:
        for factory in range(draft.factories):
            is_wanted = draft.focus_factory < 0 or draft.focus_factory == factory
            if is_wanted and not draft.settled(factory) and draft.size(factory) > 1:
                self.descend(draft, factory)
                draft.settle(factory)

    def descend(self, draft: Draft, factory: int) -> None:
        groups = (draft.size(factory) - 1) // draft.lanes + 1
        group, failures = draft.rng.below(groups), 0
        while failures < groups:
            move = draft.best_move_among(factory, group * draft.lanes)
            failures = 0 if move.gain > 0 else failures + 1
            if move.gain > 0 or (self.sideways and move.gain == 0):
                draft.make(move)
            group = group + 1 if group + 1 < groups else 0
