"""The skeleton of a search along a single trajectory. Its loop is `native/walk.py`."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from .algorithm import Algorithm
from .engine import compiled
from .errors import whole
from .native.state import OPERATOR, Node
from .native.walk import walk
from .operator import Part
from .run import TIES, Run
from .schedule import Schedule


class TrajectorySearch(Algorithm):
    """Build a schedule with `start`, and `improve` it. In each step, `perturb` and `improve` a copy of the current
    schedule, and move on from the result if `accept` says so. One iteration is `steps` steps.
    """

    slots = ("start", "perturb", "improve", "accept")
    optional = ("perturb", "improve")
    options = ("steps",)
    #: Whether every iteration hands equally good schedules to the archive, at some cost in time.
    collects = False
    _offers = True

    def __init__(
        self, *, start: Part, accept: Part, perturb: Part | None = None, improve: Part | None = None, steps: int = 100
    ) -> None:
        self.start, self.perturb, self.improve, self.accept, self.steps = start, perturb, improve, accept, steps
        super().__init__()

    def check(self) -> None:
        super().check()
        whole(f"{type(self).__name__}'s steps", self.steps, 1)

    def propose(self, run: Run) -> list[Schedule]:
        if not self.members:
            first = run.best or self.apply("start", run)  # a best so early is a warm start
            run._offer(first)
            first = self.apply("improve", run, first)
            run._offer(first)
            return [first]
        children = np.array([self._slot(slot, run).node.address for slot in self.slots[1:]], np.int64)
        settings = np.array([self.steps, self._pace / self.steps])
        candidate = self._slot("perturb", run).sheet
        candidate.write(self.members[0])
        run._current.write(self.members[0])
        loop = Node(settings=settings.ctypes.data, children=children.ctypes.data, spare=candidate.address)
        if run.archive.full:  # each newcomer now costs a distance to each member
            run._core.tie_room = self.collects or run.iteration % 64 == 0
        else:
            run._core.tie_room = TIES if self.collects else 1
        run._core.epoch += 1
        run._engine.enter(compiled(walk, OPERATOR), loop.address, run._current.address)
        if candidate.starts[-1] < run.problem.jobs and not run.expired:
            run._completed(candidate.read(), self._slot("perturb" if self.perturb else "improve", run))
        run._collect()
        return [run._current.read()]

    def adopt(self, candidates: list[Schedule], run: Run) -> None:
        self.members = [min(candidates, key=lambda schedule: schedule.objective)]

    def share(self, peers: Sequence[Self], runs: Sequence[Run]) -> None:
        """All go on from the best of their current schedules."""
        leader = min((m for peer in peers for m in peer.members), key=lambda m: (m.objective, sum(m.costs)))
        for peer in peers:
            peer.members = [leader]

    def _prepare(self, run: Run) -> None:
        super()._prepare(run)
        compiled(walk, OPERATOR)
