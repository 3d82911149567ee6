"""Iterative beam search (Libralesso, Focke, Secardin and Jost 2022): the part that is the same for each objective.

A node is a partial sequence. Each level places one more job, drops the children whose bound reaches the best cost so
far, and keeps those with the lowest guide. A pass costs O(width x n² x M), with 16 children in the lanes of a vector.
"""

from abc import abstractmethod
from math import inf
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...framework import CompiledOperator, Draft, InputError, Problem, Run, unchecked
from ..flowshop import Flowshop, own
from ..kernels.sixteen import LANES, Floats, below, each, size, taken
from .arrays import fill_from

Indices = NDArray[np.int64]
#: Up to here, 32-bit floats hold whole numbers exactly.
EXACT = 2**24


class Level(NamedTuple):
    states: Floats  # [node, item]
    unplaced: NDArray[np.uint16]  # [node, block]: the set of its columns whose jobs have no place yet


class Children(NamedTuple):
    guides: Floats
    origins: Indices  # the parent, the column of the job, and the side: see `origin`
    tally: NDArray[np.int32]  # scratch space of `select`


class Beam(CompiledOperator):
    """Sequence anew each factory that has changed, in passes of growing width.

    It ends at `width`, when a pass would need more than `memory` megabytes, or when the share `until` of the budget is
    used. If a pass drops no node for lack of width, the sequence is optimal, and with one factory the result says so.
    """

    role = "improve"
    ranges: ClassVar = {"width": (1, inf), "until": (0, 1), "memory": (1, inf)}
    width: int = 100
    until: float = 1.0
    memory: float = 200.0

    #: The objectives that the search knows.
    objectives: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def begin(self, root: Floats, count: int) -> None:
        """Write the state of the empty sequence."""

    @abstractmethod
    def expand(self, state: Floats, unplaced: NDArray[np.uint16], depth: int, count: int, best: float) -> int:
        """For each column, write to `self.guides`, and to `self.alive` whether its child's bound is below the best.
        Returns the side of the sequence, 0 or 1, at which the children grow."""

    @abstractmethod
    def extend(self, state: Floats, child: Floats, column: int, side: int, guide: float) -> float:
        """Write the state of a child, and return its bound. For a whole sequence that is the cost."""

    def applies_to(self, problem: Problem) -> bool:
        is_plain = isinstance(problem, Flowshop) and problem.entry_jobs is None and problem.choice_options() is None
        return (
            is_plain and problem.objective in self.objectives and not problem.shop.release.any() and not problem.coupled
        )

    def prepare(self, run: Run) -> None:
        """A subclass sets `state_size`, and `is_exact` if its recurrence is the problem's."""
        if not isinstance(problem := run.problem, Flowshop) or not self.applies_to(problem):
            wanted = " or ".join(self.objectives)
            raise InputError(
                f"{type(self).__name__} works on a flowshop's {wanted} without release dates, not on {problem!r}"
            )
        self.shop, self.scale, self.machines = problem.shop, float(problem.scale), problem.machines
        self.buffers = vars(type(problem)).get("buffers", "")  # a subclass may have other rules
        self.stride = -(-problem.jobs // LANES) * LANES
        self.times = np.zeros((self.machines + 1) * self.stride, np.float32)  # [machine, column], and the sums
        self.jobs, self.alive = np.zeros(self.stride, np.int64), np.zeros(self.stride // LANES, np.uint16)
        self.guides = np.zeros(self.stride, np.float32)
        longest = problem.shop.times.sum(axis=(1, 2)).max() * (problem.jobs if problem.summed else 1)
        self.can_prove = problem.factories == 1 and problem.whole and longest < EXACT
        self.columns, self.dropped, self.state_size, self.is_exact = 0, False, 0, False

    @unchecked
    def run(self, draft: Draft) -> None:
        for factory in range(draft.factories):
            if draft.size(factory) > 1 and not draft.settled(factory):
                share = (self.until - draft.progress) / (draft.factories - factory)
                self.widen(draft, factory, draft.progress + share)
                draft.settle(factory)

    def widen(self, draft: Draft, factory: int, until: float) -> None:
        """The width triples, until the next pass can take all the budget that is left."""
        count, width = draft.size(factory), 1.0
        room = self.memory * 2**20 / (8 * (count + self.state_size) + count / 4 + 30)
        while not draft.spend(0):
            began = draft.progress
            self.try_width(draft, factory, int(width))
            if not self.dropped:
                if self.can_prove and self.is_exact and draft.placed == len(self.shop.release):
                    draft.prove(draft.objective)
                return
            affordable = 0.85 * width * (until - draft.progress) / max(1e-12, draft.progress - began)
            widest = min(self.width, room, affordable)
            if widest < 1.3 * width + 0.5:
                return
            width = widest if widest < 9 * width else 3 * width

    def try_width(self, draft: Draft, factory: int, width: int) -> None:
        before, old = draft.jobs(factory), draft.cost(factory)
        transport = self.shop.transport[factory] * (len(before) if draft.summed else 1)
        self.tabulate(before, own(self.shop.times, factory))
        found = np.empty(len(before), np.int64)
        if self.search(draft, width, old * self.scale - transport - 1e-6, found):
            draft.arrange(factory, found)
            if draft.cost(factory) > old:  # by rounding, or since the problem has rules of its own
                draft.arrange(factory, before)

    def tabulate(self, jobs: Indices, table: int) -> None:
        self.columns = len(jobs)
        for column, job in enumerate(jobs):
            self.jobs[column], total = job, 0.0
            for machine in range(self.machines):
                self.times[machine * self.stride + column] = self.shop.times[table, job, machine]
                total += self.shop.times[table, job, machine]
            self.times[self.machines * self.stride + column] = total

    def search(self, draft: Draft, width: int, best: float, found: Indices) -> bool:
        """One pass. Says whether it has found a sequence below the best."""
        count, nodes, room = len(found), 1, 2 * width + self.stride
        level, following = self.new_level(width), self.new_level(width)
        children = Children(
            np.empty(room, np.float32), np.empty(room, np.int64), np.empty(min(room + 200, 4096), np.int32)
        )
        history, least, winner = np.empty((count, width), np.int64), inf, -1
        self.begin(level.states[0], count)
        for block in range(level.unplaced.shape[1]):
            level.unplaced[0, block] = 2 ** min(LANES, count - block * LANES) - 1
        self.dropped = False
        for depth in range(count):
            nodes = self.breed(draft, level, nodes, children, width, depth, count, best)
            for node in range(nodes):
                parent, column, side = parts_of(children.origins[node])
                bound = self.extend(level.states[parent], following.states[node], column, side, children.guides[node])
                fill_from(following.unplaced[node], level.unplaced[parent])
                following.unplaced[node, column // LANES] ^= 1 << column % LANES
                history[depth, node] = origin(parent, self.jobs[column], side)
                if depth == count - 1 and bound < least:
                    least, winner = bound, node
            if not nodes:
                return False
            level, following = following, level
            self.drop_placed(level, nodes)
        retrace(history, winner, found)
        return True

    def new_level(self, width: int) -> Level:
        unplaced = np.empty((width, -(-self.columns // LANES)), np.uint16)
        return Level(np.empty((width, self.state_size), np.float32), unplaced)

    def breed(
        self,
        draft: Draft,
        level: Level,
        nodes: int,
        children: Children,
        width: int,
        depth: int,
        count: int,
        best: float,
    ) -> int:
        """Leave the best children at the front, and return how many. None are left if the time is up."""
        born, limit, blocks = 0, inf, -(-self.columns // LANES)
        for node in range(nodes):
            if node % 256 == 0 and draft.spend(min(256, nodes - node) * (count - depth)):
                self.dropped = True
                return 0
            side = self.expand(level.states[node], level.unplaced[node, :blocks], depth, count, best)
            for block in range(blocks):
                chosen = self.alive[block] & below(taken(self.guides, block * LANES), each(limit))
                while chosen:
                    column = block * LANES + size((chosen & -chosen) - 1)
                    children.guides[born], children.origins[born] = self.guides[column], origin(node, column, side)
                    born, chosen = born + 1, chosen & (chosen - 1)
            if born > 2 * width or (born > width and node == nodes - 1):
                limit = select(children.guides, children.origins, born, width, children.tally)
                born, self.dropped = width, True
        return born

    def drop_placed(self, level: Level, nodes: int) -> None:
        """A job that all the nodes have placed needs no lane any more, so the last column takes its place."""
        for block in range((self.columns - 1) // LANES, -1, -1):
            wanted = 0
            for node in range(nodes):
                wanted |= level.unplaced[node, block]
            for column in range(min(self.columns, (block + 1) * LANES) - 1, block * LANES - 1, -1):
                if not wanted >> column % LANES & 1:
                    last = self.columns = self.columns - 1
                    self.jobs[column] = self.jobs[last]
                    for row in range(self.machines + 1):
                        self.times[row * self.stride + column] = self.times[row * self.stride + last]
                    for node in range(nodes):
                        bit = level.unplaced[node, last // LANES] >> last % LANES & 1
                        level.unplaced[node, last // LANES] ^= bit << last % LANES
                        level.unplaced[node, block] |= bit << column % LANES


def origin(parent: int, column: int, side: int) -> int:
    return parent << 32 | column << 1 | side


def parts_of(packed: int) -> tuple[int, int, int]:
    return packed >> 32, (packed >> 1) % 2**31, packed & 1


def retrace(history: Indices, node: int, found: Indices) -> None:
    """The job of the last level stands where the two sides meet."""
    fronts, path = 0, np.empty(len(found), np.int64)
    for depth in range(len(found) - 1, -1, -1):
        path[depth] = history[depth, node]
        node = parts_of(path[depth])[0]
    for depth in range(len(found)):
        _, job, side = parts_of(path[depth])
        found[len(found) - 1 - (depth - fronts) if side else fronts] = job
        fronts += 1 - side


def select(guides: Floats, origins: Indices, count: int, width: int, tally: NDArray[np.int32]) -> float:
    """Bring `width` of the lowest guides to the front, and return one that no better child has.

    Guides are sorted into bins, and those of the last bin that is needed count as equal. That takes no branch that a
    CPU must guess, and it keeps the children in the order of their parents, which are then read in turn.
    """
    low = high = guides[0]
    for child in range(count):
        low, high = min(low, guides[child]), max(high, guides[child])
    scale, last, room, kept = (len(tally) - 1) / max(high - low, 1e-9), 0, width, 0
    tally[:] = 0
    for child in range(count):
        tally[np.uint32((guides[child] - low) * scale)] += 1
    while tally[last] < room:
        room, last = room - tally[last], last + 1
    for child in range(count):
        place = np.uint32((guides[child] - low) * scale)
        guides[np.uint32(kept)], origins[np.uint32(kept)] = guides[child], origins[child]
        is_last = (place == last) & (room > 0)
        kept, room = kept + ((place < last) | is_last), room - is_last
    return low + (last + 0.5) / scale
