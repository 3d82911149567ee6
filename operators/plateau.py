"""Walk among the best schedules, to find others that are as good."""

from math import inf, log
from typing import ClassVar

from ..framework import CompiledOperator, Draft, Run, register


@register()
class Plateau(CompiledOperator):
    """Accept each schedule that is as good as the best, or within the run's tolerance of it.

    In between, anneal on the excess, at up to about `temperature` and for up to `patience` steps. A trip that finds
    no good schedule goes back to the last one.
    """

    role = "accept"
    ranges: ClassVar = {"temperature": (0, inf), "patience": (1, inf)}
    temperature: float = 3.0
    patience: int = 2000

    def prepare(self, run: Run) -> None:
        self.last_good, self.steps_left, self.trip_length, self.heat = run.draft(), 0.0, 0.0, 0.0

    def run(self, draft: Draft) -> bool:
        if draft.objective <= draft.good_enough:
            self.last_good.copy_from(draft)
        elif self.steps_left > 0:
            self.steps_left -= 1
            rise, cooling = excess(draft) - excess(draft.current), 0.2 + 0.8 * self.steps_left / self.trip_length
            return rise <= -self.heat * cooling * log(1.0 - draft.rng.uniform())
        elif self.last_good.placed and self.last_good.objective <= draft.good_enough:
            draft.copy_from(self.last_good)
        elif draft.best.placed:
            draft.copy_from(draft.best)
        self.plan_trip(draft)
        return True

    def plan_trip(self, draft: Draft) -> None:
        """Most trips are short and cool, and stay close. A few are long and hot: those are restarts."""
        reach = draft.rng.uniform()
        self.steps_left = self.trip_length = self.patience**reach + 1
        self.heat = self.temperature * (0.1 + reach * reach) * draft.typical_change / 10
        draft.set_slack(0.3 * draft.rng.uniform())


def excess(draft: Draft) -> float:
    """How far a draft is from the plateau, less a small reward for the room that its factories have left."""
    if draft.summed or draft.coupled:
        return max(0.0, draft.objective - draft.good_enough)
    value = 0.0
    for factory in range(draft.factories):
        over = draft.cost(factory) - draft.good_enough
        value += max(over, draft.slack * over)
    return value
