"""The three structures that every kernel sees: a schedule under change, an operator, and the run."""

from typing import Annotated, Any

from numba import types

from .structs import Flags, Floats, Ints, Struct, StructPointer, shared

PLAN, NODE, CORE = StructPointer("Plan"), StructPointer("Node"), StructPointer("Core")
_INTS, _FLOATS, _INT = types.CPointer(types.int32), types.CPointer(types.float64), types.int64

#: (core, node, plan) -> whether to accept; every other role changes the plan in place and returns 0.
OPERATOR = _INT(CORE, NODE, PLAN)
#: (core, factory, sequence, length, a, b, jobs, count, costs, positions); `questions.py` says what each means.
QUESTION = _INT(CORE, _INT, _INTS, _INT, _INT, _INT, _INTS, _INT, _FLOATS, _INTS)

#: How many removed jobs one question about reinsertions covers at most: the lanes of a vector.
BLOCK = 32


@shared
class Plan(Struct):
    """A schedule under change. Factory f holds order[starts[f]:starts[f + 1]]; any jobs after those wait."""

    jobs: int
    factories: int
    order: Ints
    starts: Ints
    costs: Floats
    marks: Ints  # what is known of each factory; a change to the factory wipes it
    focus_job: int  # if not -1, an enclosing operator asks for moves of this job only
    focus_factory: int  # if not -1, it asks for moves within this factory only


@shared
class Node(Struct):
    """One operator in the tree of an algorithm's wiring, with scratch space of its own and its counters."""

    entry: int  # 0 for a slot that is left empty
    number: int
    settings: Floats
    children: Annotated[Any, types.CPointer(NODE)]
    child_count: int
    spare: Annotated[Any, PLAN]
    jobs: Ints  # these four are as long as jobs + factories + BLOCK
    places: Ints
    costs: Floats
    more_costs: Floats
    table: Floats
    calls: int
    nanoseconds: int
    improvements: int
    gain: float


@shared
class Core(Struct):
    """The state of one run. Costs are in the problem's ticks."""

    summed: int  # whether the objective adds the factories' costs up, or takes the largest
    restricted: int
    allowed: Flags  # [job, factory], if restricted
    factories: int
    least: Floats  # the least that each job adds to a factory's cost
    priority: Ints  # the order in which a construction takes the jobs
    typical: float  # a typical change of cost, the unit of temperatures

    wide: int  # whether asking about a block of reinsertions is much cheaper than asking about each
    data: int
    work: int
    ask_cost: int
    ask_advance: int
    ask_insertions: int
    ask_reinsertions: int
    ask_placements: int
    ask_replacements: int
    ask_swaps: int
    states: Floats  # scratch of the generic answers
    state_size: int
    trial: Ints
    shorter: Ints
    row: Floats
    single: Floats

    random: int
    epoch: int  # counts the calls from Python, which no kernel's memory may outlast
    effort: int
    now: int
    began: int
    deadline: int
    next_poll: int
    stopped: int
    failed: int  # a Python exception is on its way out
    progress: float
    clock_weight: float

    current: Annotated[Any, PLAN]
    best: Annotated[Any, PLAN]
    best_objective: float
    best_time: int
    best_changed: int
    goal: float
    tolerance: float
    slack: float  # what a unit of slack is worth; see `operators.pressure`
    ties: Annotated[Any, types.CPointer(PLAN)]
    tie_room: int
    tie_count: int

    read_clock: int
    release_python: int
    acquire_python: int
    call_python: int
    drop_reference: int
    thread: int
    callback: int
    request: int
    arguments: Annotated[Any, types.CPointer(_INT)]
