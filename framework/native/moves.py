"""Reading and changing a plan: the vocabulary of compiled operators."""

from .compiler import inline, jit
from .questions import cheapest, cost, insertions
from .runtime import INFINITY, below, look_at_clock, uniform
from .state import Core, Node, Plan
from .structs import Floats, Ints, at, copy, invoke

#: Marks of a factory: no single job has a better place in it; `Polish` is done with it.
STABLE, POLISHED = 1, 2
#: The one mark that survives a change: the current rebuild has taken jobs from this factory.
OPENED = 4
#: Costs closer than this share of their size are equal, so that rounding never passes for progress.
ROUNDING = 1e-12


@inline
def size(plan: Plan, factory: int) -> int:
    return plan.starts[factory + 1] - plan.starts[factory]


@inline
def sequence(plan: Plan, factory: int) -> Ints:
    return at(plan.order, plan.starts[factory])


@inline
def placed(plan: Plan) -> int:
    """How many jobs are in factories. The next to be placed is plan.order[placed(plan)]."""
    return plan.starts[plan.factories]


@inline
def allows(core: Core, job: int, factory: int) -> bool:
    return not core.restricted or core.allowed[job * core.factories + factory] != 0


@inline
def better(new: float, old: float) -> bool:
    return new < old * (1.0 - ROUNDING)


@inline
def joint(core: Core, a: float, b: float) -> float:
    """What two factories of these costs contribute to the objective."""
    return a + b if core.summed else max(a, b)


@jit
def objective(core: Core, plan: Plan) -> float:
    value = 0.0
    for factory in range(plan.factories):
        value = joint(core, value, plan.costs[factory])
    return value


@jit
def total(plan: Plan) -> float:
    value = 0.0
    for factory in range(plan.factories):
        value += plan.costs[factory]
    return value


@jit
def index_of(items: Ints, count: int, job: int) -> int:
    """Where `job` stands among the items, or -1."""
    for index in range(count):
        if items[index] == job:
            return index
    return -1


@jit
def factory_at(plan: Plan, index: int) -> int:
    """The factory of the job plan.order[index]."""
    factory = 0
    while plan.starts[factory + 1] <= index:
        factory += 1
    return factory


@jit
def critical(core: Core, plan: Plan) -> int:
    """A random one of the factories with jobs whose cost counts in the objective: the costliest, or any for a sum."""
    chosen, ties, highest = 0, 0, -INFINITY
    for factory in range(plan.factories):
        value = 0.0 if core.summed else plan.costs[factory]
        if size(plan, factory) and value >= highest:
            ties = ties + 1 if value == highest else 1
            highest = value
            if ties == 1 or below(core, ties) == 0:
                chosen = factory
    return chosen


@jit
def pick_factory(core: Core, plan: Plan, share: float) -> int:
    """The critical factory with probability `share`, and otherwise that of a random job."""
    return critical(core, plan) if uniform(core) < share else factory_at(plan, below(core, placed(plan)))


@jit
def same_sequence(a: Plan, b: Plan, factory: int) -> bool:
    ours, theirs, n, index = sequence(a, factory), sequence(b, factory), size(a, factory), 0
    if n != size(b, factory):
        return False
    while index < n and ours[index] == theirs[index]:
        index += 1
    return index == n


@jit
def critical_jobs(core: Core, plan: Plan, jobs: Ints) -> int:
    """List the jobs that can lower the objective by moving, and count them: a critical factory's, or all for a sum."""
    if core.summed:
        copy(jobs, plan.order, placed(plan))
        return placed(plan)
    factory = critical(core, plan)
    copy(jobs, sequence(plan, factory), size(plan, factory))
    return size(plan, factory)


@inline
def settle(plan: Plan, factory: int, new_cost: float) -> None:
    """Record that a factory has changed, and what it costs now."""
    plan.costs[factory] = new_cost
    plan.marks[factory] &= OPENED


@jit
def reprice(core: Core, plan: Plan, factory: int) -> None:
    settle(plan, factory, cost(core, factory, sequence(plan, factory), size(plan, factory)))


@jit
def shift(items: Ints, source: int, target: int) -> None:
    """Move one item so that it ends at index `target`."""
    job = items[source]
    if source < target:
        copy(at(items, source), at(items, source + 1), target - source)
    else:
        copy(at(items, target + 1), at(items, target), source - target)
    items[target] = job


@jit
def take(plan: Plan, factory: int, position: int) -> None:
    """Make a job the next unplaced one. The caller reprices the factory."""
    shift(plan.order, plan.starts[factory] + position, placed(plan) - 1)
    for later in range(factory + 1, plan.factories + 1):
        plan.starts[later] -= 1


@jit
def put(plan: Plan, factory: int, position: int, new_cost: float) -> None:
    """Place the next unplaced job."""
    shift(plan.order, placed(plan), plan.starts[factory] + position)
    for later in range(factory + 1, plan.factories + 1):
        plan.starts[later] += 1
    settle(plan, factory, new_cost)


@jit
def without(plan: Plan, factory: int, position: int, shorter: Ints) -> int:
    """Write a factory's sequence less one job to `shorter`, and return its length."""
    n = size(plan, factory) - 1
    copy(shorter, sequence(plan, factory), position)
    copy(at(shorter, position), at(sequence(plan, factory), position + 1), n - position)
    return n


@jit
def best_place(core: Core, factory: int, jobs: Ints, n: int, job: int, random_ties: bool, row: Floats) -> int:
    """The best position for `job` in a sequence; its cost is left in row[position]."""
    insertions(core, factory, jobs, n, job, row)
    return cheapest(row, n + 1, below(core, n + 1) if random_ties else 0)


@jit
def assign(target: Plan, source: Plan) -> None:
    copy(target.order, source.order, source.jobs)
    for factory in range(source.factories):
        target.starts[factory + 1] = source.starts[factory + 1]
        target.costs[factory] = source.costs[factory]
        target.marks[factory] = source.marks[factory]


@jit
def progressed(core: Core, plan: Plan, before: Floats) -> bool:
    """Whether the plan beats the costs `before`. With equal makespans in two factories, lowering one is progress."""
    old, new = 0.0, 0.0
    for factory in range(plan.factories):
        if better(plan.costs[factory], before[factory]) or better(before[factory], plan.costs[factory]):
            old, new = joint(core, old, before[factory]), joint(core, new, plan.costs[factory])
    return better(new, old)


@jit
def call(core: Core, node: Node, plan: Plan) -> int:
    """Apply an operator, and keep its counters. An empty slot does nothing."""
    if not node.entry:
        return 0
    began, whole, before = core.now, placed(plan) == plan.jobs, objective(core, plan)
    answer = invoke(node.entry, (core, node, plan))
    look_at_clock(core)
    node.calls += 1
    node.nanoseconds += core.now - began
    after = objective(core, plan)
    if whole and placed(plan) == plan.jobs and better(after, before):
        node.improvements += 1
        node.gain += before - after
    return answer


def call_from_python(core: Core, node: Node, plan: Plan) -> int:
    look_at_clock(core)
    return call(core, node, plan)
