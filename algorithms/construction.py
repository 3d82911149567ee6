"""A construction with no search after it."""

from ..framework import Algorithm, Part, Run, Schedule, register
from ..operators import DNEH


@register("dneh")
class Construction(Algorithm):
    """One pass of D-NEH, or of another construction. The run ends there, whatever its budget."""

    slots = ("start",)

    def __init__(self, *, start: Part = DNEH()) -> None:
        self.start = start
        super().__init__()

    def propose(self, run: Run) -> list[Schedule]:
        return self.members or [self.apply("start", run)]

    def adopt(self, candidates: list[Schedule], run: Run) -> None:
        self.members, self.finished = candidates, True
